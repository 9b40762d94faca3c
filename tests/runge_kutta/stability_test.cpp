#include "support/compare.hpp"
#include "support/methods.hpp"

#include <numbers>

namespace afsbp::test {
namespace {

// Butcher's method, with six stages.
Tableau fifth_order() {
    return {{{},
             {1.0 / 4},
             {1.0 / 8, 1.0 / 8},
             {0, -1.0 / 2, 1},
             {3.0 / 16, 0, 0, 9.0 / 16},
             {-3.0 / 7, 2.0 / 7, 12.0 / 7, -12.0 / 7, 8.0 / 7}},
            {7.0 / 90, 0, 32.0 / 90, 12.0 / 90, 32.0 / 90, 7.0 / 90}};
}

TEST(Order, IsThePublishedOne) {
    EXPECT_EQ(order(forward_euler().tableau), 1);
    EXPECT_EQ(order(negative_weight().tableau), 2);
    EXPECT_EQ(order(rdpk35()), 3);
    EXPECT_EQ(order(ssprk33()), 3);
    EXPECT_EQ(order(rk4()), 4);
    EXPECT_EQ(order(fifth_order()), 5);
}

TEST(Order, CountsTheNonlinearConditionsToo) {
    // Horner's scheme has the polynomial of rk4.
    const Tableau horner({{}, {1.0 / 4}, {0, 1.0 / 3}, {0, 0, 1.0 / 2}}, {0, 0, 0, 1});
    for (const Tableau& tableau : {horner, rk4()}) {
        EXPECT_TRUE(near(stability_polynomial(tableau), State{1, 1, 0.5L, 1.0L / 6, 1.0L / 24},
                         epsilon<double>));
    }
    EXPECT_EQ(order(horner), 2);
}

TEST(CflLimit, HasTheKnownDigits) {
    const auto limits = [](Scheme scheme) {
        return State{cfl_limit(rdpk35(), scheme), cfl_limit(ssprk33(), scheme),
                     cfl_limit(rk4(), scheme)};
    };
    EXPECT_TRUE(near(limits(Scheme::central), {0.68483, 0.43301, 0.70711}, 5e-6));
    EXPECT_TRUE(near(limits(Scheme::upwind), {0.82138, 0.40959, 0.46422}, 5e-6));
}

TEST(StabilityBoundary, IsClosedCurvesOnWhichAStepKeepsTheSize) {
    std::vector<Method> methods = all_methods();
    // Chebyshev's 1 + z + z²/8, whose two lobes touch.
    methods.push_back({"touching", Tableau({{}, {0.125}}, {0, 1}), {}, 0});
    for (const Method& method : methods) {
        SCOPED_TRACE(method.name);
        const std::vector<double> c = stability_polynomial(method.tableau);
        // P winds once round the unit circle for each of its roots that a curve encloses.
        double turns = 0;
        for (const auto& curve : stability_boundary(method.tableau)) {
            EXPECT_EQ(curve.front(), curve.back());
            std::complex<double> before = 0;
            for (const std::complex<double> z : curve) {
                std::complex<double> p = 0;
                for (std::size_t j = c.size(); j-- > 0;) {
                    p = p * z + c[j];
                }
                ASSERT_TRUE(near(std::abs(p), 1, 1e-6)) << z;
                turns += before == 0.0 ? 0 : std::arg(p / before) / (2 * std::numbers::pi);
                before = p;
            }
        }
        EXPECT_TRUE(near(turns, c.size() - 1, 1e-6));
    }
}

} // namespace
} // namespace afsbp::test
