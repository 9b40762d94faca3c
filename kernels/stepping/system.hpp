#pragma once

#include "domain/local_domain.hpp"
#include "stepping/stepper.hpp"

#include <memory>
#include <optional>

namespace afsbp::detail {

// Steps with a vector for each stage, relaxed if there is a mass.
template <class T>
std::unique_ptr<Stepper<T>>
system_stepper(const LocalDomain& domain, const System<T>& system, const Tableau& tableau,
               double dt, const std::optional<Mass>& relax_in, const Execution& execution);

} // namespace afsbp::detail
