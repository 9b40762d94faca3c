// The derivatives and the named masses, from which every kernel and operator takes its numbers.
// Barsukow, Klingenberg, Lechner, Nordström, Ortleb, Ranocha, arXiv:2507.11068, sections 2 and 3.
#pragma once

#include <afsbp/operators.hpp>

namespace afsbp::detail {

inline constexpr int reach = Stencil::reach;

namespace coefficients {

// Times 1/dx.
inline constexpr Stencil::Row flux_difference{0, 0, 0, -1, 0, 1, 0, 0, 0};
inline constexpr Stencil central{{0, 0, 1, -3, 0, 3, -1, 0, 0}, flux_difference};
inline constexpr Stencil minus{{0, 0, 2, -6, 4, 0, 0, 0, 0}, flux_difference};
inline constexpr Stencil plus{{0, 0, 0, 0, -4, 6, -2, 0, 0}, flux_difference};

// Times dx.
inline constexpr Stencil mass_diagonal{{0, 0, 0, 0, 0.25, 0, 0, 0, 0},
                                       {0, 0, 0, 0, 0.75, 0, 0, 0, 0}};

// Times dx / upwind_denominator: whole numbers keep the row sums at exactly zero.
inline constexpr double upwind_denominator = 6;
inline constexpr Stencil mass_upwind{{0, 0, 1, -3, 4, -3, 1, 0, 0}, {0, 0, 0, -3, 6, -3, 0, 0, 0}};

// Times dx / radau_denominator, for a positive speed: a² + (p_after - a)²/3 in each cell.
inline constexpr double radau_denominator = 3;
inline constexpr Stencil mass_radau{{0, 0, 0, -1, 1, 0, 0, 0, 0}, {0, 0, 0, 0, 4, -1, 0, 0, 0}};

consteval double tap(const Stencil::Row& row, int offset) {
    const int index = Stencil::reach + offset;
    return row[static_cast<std::size_t>(index)];
}

} // namespace coefficients

// For an average a and the point q after it:

// The upwind point row is upwind_gap (q - a) - upwind_slope (q - q_before).
inline constexpr double upwind_gap = -coefficients::tap(coefficients::minus.point, -1);
inline constexpr double upwind_slope = coefficients::tap(coefficients::minus.point, -2);

// The central point row is central_jump (a_after - a) - (q_after - q_before).
inline constexpr double central_jump = coefficients::tap(coefficients::central.point, 1);
static_assert(coefficients::tap(coefficients::central.point, 2) == -1);

} // namespace afsbp::detail
