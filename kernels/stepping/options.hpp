// What StepOptions mean, for every kind of problem. Each call throws for options that make no
// sense.
#pragma once

#include "runge_kutta/clock.hpp"

#include <afsbp/integrator.hpp>

#include <optional>

namespace afsbp::detail {

[[nodiscard]] std::optional<double> given_dt(const StepOptions& options);

// The given dt, or else the time that the fastest wave takes for cfl dx.
[[nodiscard]] StepSize step_size_for(const Grid& grid, Scheme scheme, const Tableau& tableau,
                                     const StepOptions& options);

// The given mass, or else the scheme's own.
[[nodiscard]] Mass mass_for(const Grid& grid, Scheme scheme, const StepOptions& options);

// The mass if there is relaxation, which the tableau must then allow.
[[nodiscard]] std::optional<Mass> relaxation_mass(bool relax, const Mass& mass,
                                                  const Tableau& tableau, bool dissipates);

} // namespace afsbp::detail
