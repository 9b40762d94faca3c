#include "runge_kutta/factorisation.hpp"
#include "runge_kutta/polynomial.hpp"
#include "support/compare.hpp"

#include <numeric>

namespace afsbp::test {
namespace {

// Else their steps would be right, but take the slower kernel for any stencil.
TEST(Factorisation, OfEachBuiltInMethodIsItsPolynomial) {
    for (const Tableau& method : {rdpk35(), ssprk33(), ssprk43(), rk4()}) {
        const std::vector<double> c = detail::step_polynomial(method);
        const detail::Factorisation factors = detail::factorise(c).value();
        for (const Number z : {-3.0L, -0.5L, 1.0L}) {
            Number product = factors.scale * z;
            for (const double f : factors.linear) {
                product *= 1 + f * z;
            }
            for (const auto& [g, h] : factors.quadratic) {
                product *= 1 + g * z * (1 + h * z);
            }
            const Number sum =
                std::accumulate(c.rbegin(), c.rend(), 0.0L,
                                [z](Number total, double next) { return total * z + next; });
            EXPECT_TRUE(near(1 + product, sum, 16 * epsilon<double>));
        }
    }
}

TEST(Factorisation, IsRefusedWhereItsTermsWouldCancelOrOverflow) {
    EXPECT_FALSE(detail::factorise({1, 1, 0, 0.25}));
    EXPECT_FALSE(detail::factorise({1, 1, 1e-9, -0.25}));
    EXPECT_FALSE(detail::factorise({1, 0, 1}));
}

} // namespace
} // namespace afsbp::test
