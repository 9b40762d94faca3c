#pragma once

#include <string_view>

namespace afsbp::bench {

// Solves "vortex", "shu-osher" or "sod" on one thread, on so many cells along each axis, and writes
// the cell averages of the density. "sod-exact" gives those of the exact solution.
void solve_gas_problem(std::string_view name, int cells, double* density);

} // namespace afsbp::bench
