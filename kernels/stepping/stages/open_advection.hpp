#pragma once

#include "stepping/linear/stepper.hpp"

#include <afsbp/transport.hpp>

namespace afsbp::detail {

// The ends of equal cells at a constant speed, for the stepper of advection.
template <class T>
std::unique_ptr<OpenEnds<T>> open_ends(const LocalDomain& domain, const Transport& problem,
                                       const Tableau& tableau, const Execution& execution);

} // namespace afsbp::detail
