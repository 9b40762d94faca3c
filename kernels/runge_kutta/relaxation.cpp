#include "runge_kutta/relaxation.hpp"

#include "runge_kutta/order_conditions.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/checks.hpp"
#include "scheme/coefficients.hpp"
#include "scheme/stencil_algebra.hpp"

namespace afsbp::detail {
namespace {

// Rounded entries, in sums whose terms are up to six times as large.
constexpr double mass_tolerance = 64 * std::numeric_limits<double>::epsilon();

} // namespace

void require_relaxable(const Tableau& tableau, bool upwind) {
    const std::vector<double> c = step_polynomial(tableau);
    const double second_order_sum = c.size() > 2 ? c[2] : 0;
    if (!meets_condition(tableau, 2, second_order_sum, 0.5)) {
        reject("relaxation needs a method of order 2 or more, but the sum of b_i c_i is ",
               second_order_sum, ", not 0.5");
    }
    for (std::size_t i = 0; upwind && i < tableau.stages(); ++i) {
        if (tableau.b()[i] < 0) {
            reject("relaxation of the upwind scheme needs weights that are not negative, but b_",
                   i + 1, " is ", tableau.b()[i]);
        }
    }
}

void require_sbp(const Mass& mass, Scheme scheme) {
    const bool central = scheme == Scheme::central;
    const Stencil& plus = central ? coefficients::central : coefficients::plus;
    const Stencil& minus = central ? coefficients::central : coefficients::minus;
    const double size = largest_entry(mass.stencil());
    for (const int row : {0, 1}) {
        for (int offset = -2 * reach; offset <= 2 * reach; ++offset) {
            // (D-ᵀ M)_ij = (M D-)_ji.
            const auto residual =
                static_cast<double>(product_entry(mass.stencil(), plus, row, offset) +
                                    product_entry(mass.stencil(), minus, row + offset, -offset));
            if (!(std::abs(residual) <= mass_tolerance * size)) {
                reject("the ", central ? "central" : "upwind",
                       " scheme has no energy law in this mass: ",
                       central ? "M D + D^T M" : "M D+ + D-^T M", " has an entry ", residual / size,
                       " times the largest of M / dx");
            }
        }
    }
}

bool relax_alike(const Mass& a, const Mass& b) {
    const double ratio = largest_entry(a.stencil()) / largest_entry(b.stencil());
    for (const int row : {0, 1}) {
        for (int offset = 0; offset <= reach; ++offset) {
            const double gap =
                entry(a.stencil(), row, offset) - ratio * entry(b.stencil(), row, offset);
            if (!(std::abs(gap) < mass_tolerance * largest_entry(a.stencil()))) {
                return false;
            }
        }
    }
    return true;
}

} // namespace afsbp::detail
