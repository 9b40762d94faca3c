#include "runtime/checks.hpp"
#include "scheme/coefficients.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/operators.hpp>

namespace afsbp {

using namespace detail;

Mass mass_diagonal(const Grid& grid) {
    return Mass({grid, coefficients::mass_diagonal, grid.dx()});
}

Mass mass_upwind(const Grid& grid) {
    return Mass({grid, coefficients::mass_upwind, grid.dx() / coefficients::upwind_denominator});
}

// (dx Σ a)² / length = Σ_i a_i dx mean(a).
Mass mass_upwind_definite(const Grid& grid) {
    const Mass upwind = mass_upwind(grid);
    return Mass({grid, upwind.stencil(), upwind.scale(), grid.dx()});
}

Mass mass_radau(const Grid& grid, double speed) {
    require_finite("speed", speed);
    return Mass({grid, speed < 0 ? mirrored(coefficients::mass_radau) : coefficients::mass_radau,
                 grid.dx() / coefficients::radau_denominator});
}

Mass mass_banded(const Grid& grid, const MassParameters& parameters) {
    const auto [m_v, m_p, m_vv, m_vvp, m_vvv] = parameters;
    require_finite("m_v", m_v);
    require_finite("m_p", m_p);
    require_finite("m_vv", m_vv);
    require_finite("m_vvp", m_vvp);
    require_finite("m_vvv", m_vvv);

    // With one rounding, so that the diagonal member has exact zeros beside its diagonal.
    const double excess = std::fma(3, m_p, -m_v);
    const double m_pv = -excess / 2;
    const double m_pp = (excess + 2 * (m_vv - m_vvp)) / 6;
    const double m_ppp = (m_vvv - m_vvp) / 3;
    const Stencil stencil{
        .point = {m_ppp, m_vvp, m_pp, m_pv, m_p, m_pv, m_pp, m_vvp, m_ppp},
        .average = {m_vvv, m_vvp, m_vv, m_pv, m_v, m_pv, m_vv, m_vvp, m_vvv},
    };
    return Mass({grid, stencil, grid.dx()});
}

Mass normalise(const Mass& mass) {
    const double stencil_sum =
        CoefficientSum{}.add(mass.stencil().point).add(mass.stencil().average).value();
    const double per_cell =
        CoefficientSum{}.add(mass.scale() * stencil_sum).add(mass.mean_weight()).value();
    if (per_cell == 0) {
        reject("this mass cannot be normalised: its entries add up to zero");
    }
    const double factor = mass.grid().dx() / per_cell;
    return Mass({mass.grid(), mass.stencil(), factor * mass.scale(), factor * mass.mean_weight()});
}

} // namespace afsbp
