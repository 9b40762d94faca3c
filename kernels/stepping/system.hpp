#pragma once

#include "domain/local_domain.hpp"
#include "stepping/stepper.hpp"

#include <functional>
#include <memory>
#include <optional>

namespace afsbp::detail {

template <class T> using WaveSpeed = std::function<double(std::span<const T>)>;

// Steps with a vector for each stage, relaxed if there is a mass. `wave_speed` is asked only if the
// step size is not fixed.
template <class T>
std::unique_ptr<Stepper<T>>
system_stepper(const LocalDomain& domain, const System<T>& system, const Tableau& tableau,
               const StepSize& step_size, const WaveSpeed<T>& wave_speed,
               const std::optional<Mass>& relax_in, const Execution& execution);

} // namespace afsbp::detail
