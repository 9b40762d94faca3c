// The schemes on a mesh as assembled matrices, entry by entry from their definitions.
#pragma once

#include "reference/runge_kutta.hpp"

#include <functional>
#include <map>

namespace reference {

/// The entries of each row, by column.
using SparseRows = std::vector<std::map<std::size_t, Number>>;

[[nodiscard]] State times(const SparseRows& matrix, const State& u);
[[nodiscard]] SparseRows transposed(const SparseRows& matrix);
/// The largest row sum of |entries|.
[[nodiscard]] Number norm(const SparseRows& matrix);

struct TransportProblem {
    std::vector<Number> edges;
    bool open;
    std::function<double(double)> speed;
    bool upwind;
    std::function<double(double)> inflow{};
};

/// du/dt = matrix u + forcing inflow(t), and the energy's mass.
struct TransportSystem {
    SparseRows matrix;
    State forcing;
    SparseRows mass;
    /// The values that the upwind scheme sets to the inflow.
    std::vector<std::size_t> imposed;
};

/// Without an inflow the ends get no boundary terms: then the matrix is minus a derivative.
[[nodiscard]] TransportSystem assemble(const TransportProblem& problem);

[[nodiscard]] State rates(const TransportProblem& problem, Number time, const State& u);

/// Fills `u`, `time` and `gammas`.
[[nodiscard]] Solution take_steps(const TransportProblem& problem, const Butcher& method, Number dt,
                                  bool relax, const State& u, int count);

} // namespace reference
