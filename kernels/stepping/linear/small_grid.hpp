#pragma once

#include "stepping/stepper.hpp"

#include <memory>

namespace afsbp::detail {

// Relaxed advection in the scheme's own mass, on a whole grid of up to tuning::small_grid_cells.
template <class T>
std::unique_ptr<Stepper<T>> small_grid_stepper(const Advection& problem, const Tableau& tableau,
                                               double dt, const Execution& execution);

} // namespace afsbp::detail
