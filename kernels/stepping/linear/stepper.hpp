#pragma once

#include "domain/local_domain.hpp"
#include "stepping/linear/tile_kernels.hpp"
#include "stepping/stepper.hpp"

#include <memory>

namespace afsbp::detail {

// Steps du/dt = A u in place, relaxed if there is a Gram kernel.
template <class T>
std::unique_ptr<Stepper<T>> linear_stepper(const LocalDomain& domain, TileKernels<T> kernels,
                                           const Tableau& tableau, double dt,
                                           const Execution& execution);

} // namespace afsbp::detail
