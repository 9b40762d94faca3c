// Meshes and problems of transport to test on.
#pragma once

#include "reference/transport.hpp"

#include <afsbp/afsbp.hpp>

#include <string>
#include <vector>

namespace afsbp::test {

/// From -1 on, with widths from 0.25 to 1.75.
Mesh random_mesh(std::size_t cells, Ends ends);
std::vector<reference::Number> edges_of(const Mesh& mesh);

template <Real T> std::vector<T> random_state(const Mesh& mesh, unsigned seed = 1);

struct TransportCase {
    std::string name;
    Transport problem;
    reference::TransportProblem expected;
};

/// One for each kernel and each kind of end, with speeds and an inflow up to 1 in size.
std::vector<TransportCase> transport_cases(std::size_t cells);

} // namespace afsbp::test
