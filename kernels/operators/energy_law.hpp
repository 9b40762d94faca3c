// What du/dt = A u does to the energy of a mass, on every grid: its rate is uᵀ(M A + AᵀM) u.
#pragma once

#include <afsbp/conservation_law.hpp>
#include <afsbp/operators.hpp>

#include <string_view>

namespace afsbp::detail {

enum class EnergyLaw { conserved, dissipated };

// Throws, naming the problem as `subject`, unless the mass is positive semidefinite and its energy
// cannot grow.
EnergyLaw require_energy_law(std::string_view subject, const Operator& op, const Mass& mass);

// Whether the scheme's derivatives are summation-by-parts operators in the mass.
[[nodiscard]] bool gives_sbp(const Mass& mass, Scheme scheme);

// Whether one stencil is a positive multiple of the other.
[[nodiscard]] bool are_proportional(const Stencil& a, const Stencil& b);

[[nodiscard]] bool conserves_integral(const Operator& op);

} // namespace afsbp::detail
