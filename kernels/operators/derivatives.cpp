#include "runtime/checks.hpp"
#include "scheme/banded.hpp"
#include "scheme/coefficients.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/operators.hpp>

namespace afsbp {

using namespace detail;

Operator derivative_central(const Grid& grid) {
    return {grid, coefficients::central, 1 / grid.dx()};
}

Operator derivative_minus(const Grid& grid) {
    return {grid, coefficients::minus, 1 / grid.dx()};
}

Operator derivative_plus(const Grid& grid) {
    return {grid, coefficients::plus, 1 / grid.dx()};
}

Operator dissipation(const Grid& grid) {
    // Each factor reaches two places, so the product fits a stencil; their dx and 1/dx cancel.
    const Banded product = Banded(coefficients::mass_upwind) *
                           (Banded(coefficients::plus) + Banded(coefficients::minus, -1));
    Stencil stencil;
    for (const int row : {0, 1}) {
        for (int offset = -reach; offset <= reach; ++offset) {
            entry(stencil, row, offset) = static_cast<double>(product.at(row, offset));
        }
    }
    return {grid, stencil, 1 / coefficients::upwind_denominator};
}

Operator jacobian(const Advection& problem) {
    detail::require_finite("speed", problem.speed);
    const Operator d = problem.scheme == Scheme::central ? derivative_central(problem.grid)
                       : problem.speed > 0               ? derivative_minus(problem.grid)
                                                         : derivative_plus(problem.grid);
    return {problem.grid, d.stencil(), -problem.speed * d.scale()};
}

} // namespace afsbp
