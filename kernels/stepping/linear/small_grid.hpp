#pragma once

#include "stepping/stepper.hpp"

#include <memory>

namespace afsbp::detail {

// Relaxed advection in the scheme's own mass, on a whole grid of up to tuning::small_grid_cells.
// `tiled` is a stepper for the same problem, and takes the steps whose sums need scaling.
template <class T>
std::unique_ptr<Stepper<T>> small_grid_stepper(const Advection& problem, const Tableau& tableau,
                                               std::unique_ptr<Stepper<T>> tiled,
                                               const Execution& execution);

} // namespace afsbp::detail
