// What a tableau says about its method. The CFL number that it allows is cfl_limit.
#pragma once

#include <afsbp/export.h>
#include <afsbp/tableau.hpp>

#include <complex>
#include <vector>

namespace afsbp {

/// The order for nonlinear problems: every condition up to it holds as closely as entries with
/// six decimals allow.
[[nodiscard]] AFSBP_API int order(const Tableau& tableau);

/// c_0, c_1, … of P(z) = Σ c_j z^j, by which a step multiplies u for u' = (z/dt) u. The last is
/// not zero.
[[nodiscard]] AFSBP_API std::vector<double> stability_polynomial(const Tableau& tableau);

/// The closed curves, fine enough to draw, that enclose the region |P(z)| ≤ 1. Each ends at its
/// first point.
[[nodiscard]] AFSBP_API std::vector<std::vector<std::complex<double>>>
stability_boundary(const Tableau& tableau);

} // namespace afsbp
