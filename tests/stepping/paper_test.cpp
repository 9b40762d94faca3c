// Known results: the paper's experiment, orders of convergence and stability limits.
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

struct Row {
    Scheme scheme;
    std::size_t cells;
    bool relax;
    std::int64_t steps;
    double initial_energy;
    double energy_change;
    double first_gamma;
    double final_point;
};

void check_row(const Row& row) {
    const auto relative = [](double actual, double expected) {
        return near(actual, expected, 1e-9 * std::abs(expected));
    };
    for (const Execution& execution : every_isa(1)) {
        SCOPED_TRACE(describe(execution));
        const Grid grid = circle(row.cells);
        Vector<double> u = sample(grid, wave);
        Integrator<double> integrator{
            {grid, 1, row.scheme}, rdpk35(), {.cfl = 0.5, .relax = row.relax}, execution};
        const double initial_energy = energy(integrator.mass(), u, execution);
        const double initial_integral = integral(grid, u, execution);
        EXPECT_TRUE(relative(initial_energy, row.initial_energy));
        EXPECT_TRUE(relative(integrator.steps(u, 1).gamma, row.first_gamma));

        const Progress progress = integrator.advance_to(u, 80);
        EXPECT_EQ(progress.steps, row.steps);
        EXPECT_EQ(progress.time, 80);
        EXPECT_EQ(progress.retries + progress.fallbacks, 0);
        EXPECT_TRUE(relative(u[0], row.final_point));
        const double change = energy(integrator.mass(), u, execution) - initial_energy;
        EXPECT_TRUE(row.energy_change == 0 ? near(change, 0, 5e-14)
                                           : relative(change, row.energy_change));
        // Each step rounds each average once more.
        EXPECT_NEAR(integral(grid, u, execution), initial_integral,
                    static_cast<double>(row.steps) * epsilon<double> * initial_integral);
    }
}

TEST(Paper, RelaxedCentralRunKeepsItsEnergy) {
    check_row(
        {Scheme::central, 10, true, 254, 14.32305877371483, 0, 1.003514144566, 2.310709543382});
}

TEST(Paper, PlainCentralRunLosesTheTabulatedEnergy) {
    check_row({Scheme::central, 10, false, 255, 14.32305877371483, -3.37910435330e-01, 1,
               2.271324603577});
}

TEST(Paper, RelaxedUpwindRunLosesTheTabulatedEnergy) {
    check_row({Scheme::upwind, 50, true, 1274, 0.006593769113263957, -1.34672537059e-04,
               0.9485038944544, 2.682427684197});
}

TEST(Paper, PlainUpwindRunLosesTheTabulatedEnergy) {
    check_row({Scheme::upwind, 50, false, 1274, 0.006593769113263957, -1.43945977115e-04, 1,
               2.681304950854});
}

// The values are the output of the authors' own code (doi:10.5281/zenodo.15861045) under
// Julia 1.12. It starts from samples of exp(-sin x) on 50 cells, and relaxes.
TEST(Paper, RunsEndWhereTheAuthorsCodeEnds) {
    struct Result {
        Scheme scheme;
        double energy;
        double first_point;
    };
    for (const Result& authors :
         {Result{Scheme::central, 14.323056878100509, 0.3729616988978139},
          Result{Scheme::upwind, 0.006459096576205643, 0.3678917168876465}}) {
        for (const Execution& execution : every_isa(1)) {
            SCOPED_TRACE(describe(execution));
            const Grid grid = circle(50);
            Vector<double> u = sample(grid, [](double x) { return wave(-x); });
            Integrator<double> integrator{
                {grid, 1, authors.scheme}, rdpk35(), {.cfl = 0.5, .relax = true}, execution};
            EXPECT_EQ(integrator.advance_to(u, 80).steps, 1274);
            // Each step may round a clock that is a plain sum by an ulp of 80, or 1.4e-14.
            const double tolerance = 1274 * 1.4e-14;
            EXPECT_TRUE(near(u[0], authors.first_point, tolerance));
            EXPECT_TRUE(near(energy(integrator.mass(), u, execution), authors.energy,
                             tolerance * authors.energy));
        }
    }
}

double observed_order(Scheme scheme, double speed, bool relax) {
    const auto error = [&](std::size_t cells) {
        const Grid grid = circle(cells);
        Vector<double> u = project(grid, wave);
        Integrator<double>{{grid, speed, scheme}, rdpk35(), {.cfl = 0.5, .relax = relax}}
            .advance_to(u, 1);
        return error_l2(grid, u, [speed](double x) { return wave(x - speed); });
    };
    return std::log2(error(320) / error(640));
}

TEST(Convergence, UpwindSchemeIsOfThirdOrderAndCentralOfSecond) {
    for (const double speed : {1, -1}) {
        for (const bool relax : {false, true}) {
            // Between 320 and 640 cells the next term of the error moves the order by O(dx).
            EXPECT_NEAR(observed_order(Scheme::upwind, speed, relax), 3, 0.02) << speed << relax;
            EXPECT_NEAR(observed_order(Scheme::central, speed, relax), 2, 0.02) << speed << relax;
        }
    }
}

TEST(CflLimit, MatchesTheTableToItsFiveDecimals) {
    EXPECT_NEAR(cfl_limit(rdpk35(), Scheme::central), 0.68483, 1e-5);
    EXPECT_NEAR(cfl_limit(ssprk33(), Scheme::central), 0.43301, 1e-5);
    EXPECT_NEAR(cfl_limit(rk4(), Scheme::central), 0.70711, 1e-5);
    EXPECT_NEAR(cfl_limit(rdpk35(), Scheme::upwind), 0.82138, 1e-5);
    EXPECT_NEAR(cfl_limit(ssprk33(), Scheme::upwind), 0.40959, 1e-5);
    EXPECT_NEAR(cfl_limit(rk4(), Scheme::upwind), 0.46422, 1e-5);
}

TEST(CflLimit, IsZeroWhereLongWavesAlwaysGrow) {
    // |R(iy)|² is 1 + y² for Euler and 1 + y⁴/4 for Heun; the upwind scheme damps only as y⁴.
    EXPECT_EQ(cfl_limit(forward_euler().tableau, Scheme::central), 0);
    EXPECT_EQ(cfl_limit(forward_euler().tableau, Scheme::upwind), 0);
    EXPECT_EQ(cfl_limit(Tableau({{}, {1}}, {0.5, 0.5}), Scheme::central), 0);
}

TEST(CflLimit, SeparatesBoundedRunsFromGrowingOnes) {
    const Grid grid = circle(120);
    for (const Method& method : built_in_methods()) {
        for (const Scheme scheme : {Scheme::central, Scheme::upwind}) {
            const auto growth = [&](double fraction) {
                const double cfl = fraction * cfl_limit(method.tableau, scheme);
                std::vector<double> u = random_state<double>(grid.cells());
                Integrator<double>{{grid, 1, scheme}, method.tableau, {.cfl = cfl, .relax = false}}
                    .steps(u, 2000);
                return reference::max_norm(widen(u));
            };
            EXPECT_LT(growth(0.99), 10) << method.name;
            EXPECT_GT(growth(1.02), 1e6) << method.name;
        }
    }
}

} // namespace
} // namespace afsbp::test
