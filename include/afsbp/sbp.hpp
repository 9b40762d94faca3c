// The summation-by-parts property: measuring it, and finding the masses that give it.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/operators.hpp>

#include <map>
#include <string>
#include <vector>

namespace afsbp {

/// The largest entry of the symbols of M D + Dᵀ M on the grid, relative to ‖M‖ ‖D‖. It is a few ε
/// where the property holds.
[[nodiscard]] AFSBP_API double sbp_residual(const Mass& mass, const Operator& derivative,
                                            const Execution& execution = {});

/// Both are relative like sbp_residual, and a few ε for an upwind SBP pair.
struct UpwindResiduals {
    /// Of M D+ + D-ᵀ M.
    double adjoint = 0;
    /// The largest eigenvalue of the symmetric part of M (D+ - D-), or 0 if none is positive.
    double growth = 0;
};

[[nodiscard]] AFSBP_API UpwindResiduals upwind_residuals(const Mass& mass, const Operator& plus,
                                                         const Operator& minus,
                                                         const Execution& execution = {});

/// The member of a family in which one free parameter is 1 and the others are 0.
struct BasisMass {
    /// A parameter is an entry of the stencil. From the diagonal to the right, the point row holds
    /// m_p, m_pv, m_pp, m_ppv, m_ppp and the average row m_v, m_vp, m_vv, m_vvp, m_vvv.
    std::string parameter;
    Stencil stencil;
};

/// A basis of a linear space of symmetric stencils. Empty if that holds only zero.
using MassFamily = std::vector<BasisMass>;

/// All symmetric stencils of 1, 3, 5, 7 or 9 diagonals with M D + Dᵀ M = 0 on every grid, definite
/// or not. The derivative's entries must be right to about 13 digits.
[[nodiscard]] AFSBP_API MassFamily find_masses(const Stencil& derivative, int diagonals);
/// The same for M D+ + D-ᵀ M = 0.
[[nodiscard]] AFSBP_API MassFamily find_masses(const Stencil& plus, const Stencil& minus,
                                               int diagonals);

/// The member with these parameters, times dx. Free ones that are left out are 0. Throws if one
/// that is not free differs from the value that follows from the others.
[[nodiscard]] AFSBP_API Mass mass_from(const Grid& grid, const MassFamily& family,
                                       const std::map<std::string, double>& parameters);

} // namespace afsbp
