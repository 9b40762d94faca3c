#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

using Rows = std::vector<std::vector<double>>;

TEST(Tableau, BuiltInMethodsHaveThePublishedCoefficients) {
    for (const Method& method : built_in_methods()) {
        SCOPED_TRACE(method.name);
        const std::size_t stages = method.butcher.b.size();
        ASSERT_EQ(method.tableau.stages(), stages);
        ASSERT_EQ(method.tableau.a().size(), stages);
        // Correct rounding of numbers up to 1.
        EXPECT_TRUE(near(method.tableau.b(), method.butcher.b, epsilon<double> / 4));
        for (std::size_t i = 0; i < stages; ++i) {
            State row = method.butcher.a[i];
            row.resize(stages);
            EXPECT_TRUE(near(method.tableau.a()[i], row, epsilon<double> / 4));
        }
    }
}

TEST(Tableau, RowsMayLeaveOutZerosFromTheDiagonalOn) {
    const Rows square{{0, 0, 0}, {1, 0, 0}, {0.25, 0.25, 0}};
    for (const Rows& a : {square, Rows{{0}, {1, 0}, {0.25, 0.25, 0}}, Rows{{}, {1}, {0.25, 0.25}},
                          Rows{{0, 0}, {1, 0}, {0.25, 0.25}}}) {
        EXPECT_EQ(Tableau(a, {0.25, 0.25, 0.5}).a(), square);
    }
}

TEST(Tableau, HasSixteenStagesAtMost) {
    const auto euler_with = [](std::size_t stages) {
        std::vector<double> b(stages);
        b.front() = 1;
        return Tableau(Rows(stages, std::vector<double>(stages)), b);
    };
    EXPECT_EQ(euler_with(16).stages(), 16U);
    EXPECT_TRUE(refuses([&] { euler_with(17); }, {"16", "17"}));
}

TEST(Tableau, MustBeExplicitConsistentFiniteAndWellShaped) {
    const auto is_refused = [](const Rows& a, const std::vector<double>& b) {
        return refuses([&] { Tableau(a, b); });
    };
    EXPECT_TRUE(is_refused({}, {}));
    EXPECT_TRUE(is_refused({{0.5}}, {1}));
    EXPECT_TRUE(is_refused({{0, 0.5}, {1, 0}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1}}, {0.5, 0.6}));
    EXPECT_TRUE(is_refused({{}, {1}}, {1}));
    EXPECT_TRUE(is_refused({{}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1, 0, 0}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {not_a_number<double>}}, {0.5, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1}}, {not_a_number<double>, 0.5}));
    EXPECT_TRUE(is_refused({{}, {1}}, {infinity, -infinity}));
}

Tableau as_printed(const Tableau& exact, int decimals) {
    const auto round_all = [unit = std::pow(10.0, decimals)](std::vector<double> entries) {
        for (double& entry : entries) {
            entry = std::round(entry * unit) / unit;
        }
        return entries;
    };
    Rows a;
    for (const auto& row : exact.a()) {
        a.push_back(round_all(row));
    }
    return {a, round_all(exact.b())};
}

Tableau merson() {
    return {{{}, {1.0 / 3}, {1.0 / 6, 1.0 / 6}, {0.125, 0, 0.375}, {0.5, 0, -1.5, 2}},
            {1.0 / 6, 0, 0, 2.0 / 3, 1.0 / 6}};
}

Tableau dormand_prince() {
    return {{{},
             {1.0 / 5},
             {3.0 / 40, 9.0 / 40},
             {44.0 / 45, -56.0 / 15, 32.0 / 9},
             {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
             {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656}},
            {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
}

TEST(PrintedTableau, HasTheOrderAndTheLimitsOfTheExactOne) {
    EXPECT_TRUE(near(cfl_limit(merson(), Scheme::central), std::sqrt(12.0L) / 4, 1e-9));
    // A second-order method lets central waves grow, however it is rounded.
    const Tableau ralston({{}, {2.0 / 3}}, {0.25, 0.75});
    const std::pair<Tableau, int> methods[] = {{ralston, 2}, {ssprk33(), 3}, {rdpk35(), 3},
                                               {rk4(), 4},   {merson(), 4},  {dormand_prince(), 5}};
    for (const auto& [exact, exact_order] : methods) {
        for (const int decimals : {6, 7, 8, 10, 15}) {
            SCOPED_TRACE(testing::Message() << exact.stages() << " stages, order " << exact_order
                                            << ", " << decimals << " decimals");
            const Tableau printed = as_printed(exact, decimals);
            EXPECT_EQ(order(printed), exact_order);
            for (const Scheme scheme : {Scheme::central, Scheme::upwind}) {
                const double limit = cfl_limit(exact, scheme);
                EXPECT_TRUE(near(cfl_limit(printed, scheme), limit, 1e-3 * limit));
            }
        }
    }
}

TEST(PrintedTableau, KeepsItsEntriesAndConvergesLikeTheExactOne) {
    const std::vector<double> weights{0.166667, 0.166667, 0.666667};
    const Tableau printed({{}, {1}, {0.25, 0.25}}, weights);
    EXPECT_EQ(printed.b(), weights);
    // At 1e-8, the error lies far below the weights' own.
    const Advection problem{circle(2000)};
    const auto error = [&](const Tableau& tableau) {
        Vector<double> u = project(problem.grid, wave);
        Integrator<double>(problem, tableau, {.cfl = 0.3, .relax = false}).advance_to(u, 1);
        return error_l2(problem.grid, u, exact_solution(problem, wave, 1));
    };
    EXPECT_TRUE(near(error(printed) / error(ssprk33()), 1, 1e-3));
}

TEST(PrintedTableau, WithAWrongDigitIsRefusedOrLosesItsOrder) {
    EXPECT_TRUE(refuses([] { as_printed(ssprk33(), 4); }, {"1.0001", "six decimals"}));
    EXPECT_TRUE(refuses([] { Tableau({{}, {1}, {0.25, 0.25}}, {0.166667, 0.166677, 0.666667}); }));
    EXPECT_EQ(order(Tableau(rk4().a(), {0.166767, 0.333233, 0.333333, 0.166667})), 1);
}

} // namespace
} // namespace afsbp::test
