#pragma once

#include "domain/local_domain.hpp"
#include "stepping/stepper.hpp"

#include <memory>

namespace afsbp::detail {

template <class T>
std::unique_ptr<Stepper<T>> advection_stepper(const LocalDomain& part, const Advection& problem,
                                              const Tableau& tableau, double dt, bool relax,
                                              const Execution& execution);

} // namespace afsbp::detail
