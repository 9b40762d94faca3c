// The integrator on conservation laws.
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <atomic>
#include <cmath>

#include <algorithm>

namespace afsbp::test {
namespace {

template <class T> class LawSteps : public testing::Test {};
TYPED_TEST_SUITE(LawSteps, Precisions);

// A System keeps a vector for each stage, and is itself held against the reference.
template <Real T>
void check_relaxed(const Method& method, const Mass& mass, const ConservationLaw& law, double cfl,
                   int threads) {
    const Grid& grid = law.grid;
    const StepOptions options{.dt = cfl * grid.dx(), .relax = true, .mass = mass};
    const System<T> system{
        grid, [&](double, std::span<const T> u, std::span<T> du) { right_hand_side(law, u, du); }};
    auto expected = random_state<T>(grid.cells());
    const Progress end = Integrator<T>(system, method.tableau, options).steps(expected, 2);
    for (const Execution& execution : every_isa(threads)) {
        SCOPED_TRACE(method.name + ", " + std::to_string(grid.cells()) + " cells, " +
                     describe(execution));
        const Guarded<T> u(random_state<T>(grid.cells()), 3);
        const Progress progress =
            Integrator<T>(law, method.tableau, options, execution).steps(u.span(), 2);
        ASSERT_TRUE(u.guards_intact());
        ASSERT_EQ(progress.retries, end.retries);
        // As for plain steps, whose slopes are cubic in u; γ is a ratio of sums of such slopes.
        const Number size =
            std::max({T{1}, std::ranges::max(expected), -std::ranges::min(expected)});
        const Number tolerance = 4 * epsilon<T> * (size + 48 * 2 * cfl * size * size * size);
        ASSERT_TRUE(near(progress.gamma, end.gamma, tolerance));
        ASSERT_TRUE(near(u.span(), widen(expected), tolerance));
    }
}

TYPED_TEST(LawSteps, OfEachKernelRelaxAsASystemDoes) {
    for (const std::size_t cells : {2, 7, 401}) {
        const Grid grid = skewed_grid(cells);
        const Mass wide =
            mass_banded(grid, {.m_v = 1, .m_p = 0.4, .m_vv = 0.05, .m_vvp = 0.02, .m_vvv = 0.01});
        for (const Mass& mass : {mass_upwind_definite(grid), mass_radau(grid), wide}) {
            for (const LawCase& one : all_laws(grid)) {
                ASSERT_NO_FATAL_FAILURE(
                    check_relaxed<TypeParam>(built_in_methods().front(), mass, one.law, 0.1, 1));
            }
        }
    }
}

TYPED_TEST(LawSteps, OfEveryMethodRelaxAsASystemDoesAroundTileAndThreadBoundaries) {
    for (const Method& method : all_methods()) {
        for (const std::size_t cells :
             method.can_relax_upwind ? law_boundaries<TypeParam>() : Sizes{}) {
            const Grid grid = skewed_grid(cells);
            ASSERT_NO_FATAL_FAILURE(check_relaxed<TypeParam>(
                method, mass_upwind(grid), {grid, Flux::burgers()}, 0.1, boundary_threads));
        }
    }
}

TEST(LawRelaxation, HalvesAStepAsASystemDoes) {
    const Grid grid = skewed_grid(300);
    const ConservationLaw law{grid, Flux::burgers()};
    auto u = random_state<double>(grid.cells());
    EXPECT_GT(
        Integrator<double>(law, rdpk35(), {.dt = 4 * grid.dx(), .relax = true}).steps(u, 1).retries,
        0);
    check_relaxed<double>(built_in_methods().front(), mass_upwind(grid), law, 4, 1);
}

TYPED_TEST(LawSteps, OfALinearFluxAreThoseOfAdvection) {
    const Grid grid = skewed_grid(301);
    const auto start = random_state<TypeParam>(grid.cells());
    for (const Setting& setting : settings(built_in_methods(), {1.3, -0.8})) {
        const double speed = setting.speed;
        const ConservationLaw law{
            grid,
            Flux::pointwise([=](double u) { return speed * u; }, [=](double) { return speed; }),
            setting.scheme};
        auto u = start;
        Integrator<TypeParam>(law, setting.method.tableau,
                              {.cfl = setting.method.cfl, .relax = setting.relax})
            .steps(u, 5);
        auto expected = start;
        setting.integrator<TypeParam>(grid).steps(expected, 5);
        const auto bound = take_steps(setting.problem(grid, epsilon<TypeParam>), widen(start), 5);
        EXPECT_TRUE(near(u, widen(expected), bound.state_tolerance)) << setting.name();
    }
}

TYPED_TEST(LawSteps, ConserveTheIntegralThroughAShock) {
    const Grid grid = circle(200);
    const auto initial = [](double x) { return 0.8 + std::sin(x) / 4; };
    for (const Flux& flux : {Flux::burgers(), cubic_flux()}) {
        const ConservationLaw law{grid, flux};
        Vector<TypeParam> u = project<TypeParam>(grid, initial);
        const double before = integral(grid, u);
        const auto steps = Integrator<TypeParam>(law, rdpk35(), {.cfl = 0.3})
                               .advance_to(u, 2 * shock_time(law, initial))
                               .steps;
        // Each step rounds each average once, and the errors are independent.
        EXPECT_TRUE(near(integral(grid, u), before,
                         epsilon<TypeParam> * before * std::sqrt(static_cast<double>(steps))));
    }
}

TEST(Burgers, ErrorsAreThoseOfTheTable) {
    struct Row {
        double mean;
        double amplitude;
        double time;
        double errors[3];
    };
    for (const Row& row : {Row{1, 0.5, 1, {4.942978e-06, 6.245319e-07, 7.837448e-08}},
                           Row{0.5, 1, 0.5, {3.580962e-06, 4.593266e-07, 5.798125e-08}}}) {
        const auto initial = [&](double x) { return row.mean + row.amplitude * std::sin(x); };
        for (int level = 0; level < 3; ++level) {
            const int cells = 160 << level;
            const ConservationLaw law{circle(cells), Flux::burgers()};
            Vector<double> u = project(law.grid, initial);
            Integrator<double> integrator(law, rdpk35(), {.dt = row.time / cells});
            EXPECT_EQ(integrator.advance_to(u, row.time).steps, cells);
            const Vector<double> exact = project(law.grid, exact_solution(law, initial, row.time));
            double error = 0;
            for (std::size_t i = 1; i < u.size(); i += 2) {
                error += law.grid.dx() * std::abs(u[i] - exact[i]);
            }
            EXPECT_TRUE(near(error, row.errors[level], 1e-5 * row.errors[level]));
        }
    }
}

TEST(LawFailure, CallbackThatThrowsLeavesTheLastWholeStep) {
    const Grid grid = circle(threaded_stepping_cells());
    std::atomic<int> calls_left = 0;
    const Flux flux([&, cubic = cubic_flux()](auto u, auto f, auto speed) {
        if (--calls_left == 0) {
            throw std::domain_error("enough");
        }
        cubic(u, f, speed);
    });
    for (const bool relax : {false, true}) {
        const StepOptions options{.cfl = 0.2, .relax = relax};
        auto u = random_state<double>(grid.cells());
        auto expected = u;
        Integrator<double> integrator({grid, flux}, rdpk35(), options, {.threads = 5});
        calls_left = static_cast<int>(grid.cells() / 8); // a few steps' worth
        EXPECT_THROW(integrator.steps(u, 1000), std::domain_error);
        EXPECT_GT(integrator.progress().steps, 0);
        integrator.steps(u, 1);
        Integrator<double>({grid, cubic_flux()}, rdpk35(), options)
            .steps(expected, integrator.progress().steps);
        EXPECT_TRUE(same_bits(u, expected)) << "relax " << relax;
    }
}

TEST(LawFailure, BlowUpEndsTheRunWhateverSetsTheStep) {
    const ConservationLaw law{circle(50), Flux::burgers()};
    for (const StepOptions& options : {StepOptions{.cfl = 3}, StepOptions{.dt = 1}}) {
        Vector<double> u = project(law.grid, wave);
        EXPECT_THROW(Integrator<double>(law, rdpk35(), options).advance_to(u, 100), StepError);
    }
}

TEST(LawStepSize, FollowsTheFastestPointAndIsCflDxAtRest) {
    const ConservationLaw law{Grid{0.0, 2.0, 2}, Flux::burgers()};
    Integrator<double> integrator(law, rdpk35());
    std::vector<double> u{1, 9, -4, 0};
    EXPECT_EQ(integrator.steps(u, 1).time, 0.125);
    EXPECT_EQ(integrator.dt(), 0.125);
    u.assign(4, 0);
    EXPECT_EQ(integrator.steps(u, 1).time, 0.625);
}

} // namespace
} // namespace afsbp::test
