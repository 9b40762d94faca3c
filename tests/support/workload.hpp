// A call of every kind, for tests of what holds across all of them.
#pragma once

#include <afsbp/afsbp.hpp>

#include <cstddef>
#include <vector>

namespace afsbp::test {

/// Runs each of the library's entry points that takes an Execution, and returns all that they
/// computed, one result after the other.
template <Real T> std::vector<double> run_everything(std::size_t cells, const Execution& execution);

} // namespace afsbp::test
