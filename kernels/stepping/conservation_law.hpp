#pragma once

#include "domain/local_domain.hpp"
#include "stepping/stepper.hpp"

#include <memory>

namespace afsbp::detail {

// Plain steps, with all stages fused into one pass over the state.
template <class T>
std::unique_ptr<Stepper<T>> law_stepper(const LocalDomain& domain, const ConservationLaw& law,
                                        const Tableau& tableau, const StepSize& step_size,
                                        const Execution& execution);

} // namespace afsbp::detail
