// Steps with a vector for each stage, for any right-hand side; and the choice of the mass.
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::test {
namespace {

template <Real T> System<T> advection_as_system(const Grid& grid, const Setting& setting) {
    const Operator op = setting.scheme == Scheme::central ? derivative_central(grid)
                        : setting.speed > 0               ? derivative_minus(grid)
                                                          : derivative_plus(grid);
    return {grid, [op, speed = setting.speed](double, std::span<const T> u, std::span<T> du) {
                apply(op, u, du, -speed);
            }};
}

template <class T> class Systems : public testing::Test {};
TYPED_TEST_SUITE(Systems, Precisions);

TYPED_TEST(Systems, MatchTheReferenceWithItsGammasAndRetries) {
    using T = TypeParam;
    for (const std::size_t cells : {5, 200, 1031}) {
        const Grid grid = skewed_grid(cells);
        for (Setting setting : settings(all_methods(), {-0.8})) {
            const bool needs_retries = cells == 200 && setting.method.name == "rk4";
            setting.method.cfl = needs_retries ? 0.4 : setting.method.cfl;
            std::vector<T> u = needs_retries ? box_state<T>(cells) : random_state<T>(cells);
            const auto expected = take_steps(setting.problem(grid, epsilon<T>), widen(u), 3);
            const Integrator<T> fused = setting.integrator<T>(grid);
            const Progress progress =
                Integrator<T>(advection_as_system<T>(grid, setting), setting.method.tableau,
                              {.dt = fused.dt(), .relax = setting.relax, .mass = fused.mass()})
                    .steps(u, 3);
            SCOPED_TRACE(setting.name() + ", " + std::to_string(cells) + " cells");
            ASSERT_TRUE(near(u, expected.u, expected.state_tolerance));
            ASSERT_TRUE(near(progress.gamma, expected.gammas.back(), expected.gamma_tolerance));
            ASSERT_EQ(progress.retries, expected.retries);
        }
    }
}

TEST(System, SeesTheTimeOfEachStage) {
    const System<double> cubic{circle(3), [](double t, auto, std::span<double> du) {
                                   std::fill(du.begin(), du.end(), 3 * t * t);
                               }};
    for (const Method& method : built_in_methods()) {
        std::vector<double> u(6);
        Integrator<double>(cubic, method.tableau, {.dt = 0.3}).advance_to(u, 2);
        EXPECT_TRUE(near(u, State(6, 8), 1e-13)) << method.name;
    }
}

// a' = 4 b and b' = -a keep a² + 4 b².
TEST(System, RelaxationKeepsTheWeightedEnergyOfAllFields) {
    const Grid grid = circle(7);
    const std::size_t size = grid.size();
    const auto rotate = [size](double, std::span<const double> u, std::span<double> du) {
        for (std::size_t i = 0; i < size; ++i) {
            du[i] = 4 * u[size + i];
            du[size + i] = -u[i];
        }
    };
    const auto change = [&](const StepOptions& options) {
        std::vector<double> u = random_state<double>(2 * grid.cells());
        const auto total = [&] {
            return energy(mass_diagonal(grid), std::span(u).first(size)) +
                   4 * energy(mass_diagonal(grid), std::span(u).last(size));
        };
        const double before = total();
        Integrator<double>(System<double>{grid, rotate, 2, {1, 4}}, ssprk33(), options)
            .steps(u, 100);
        return total() / before - 1;
    };
    EXPECT_TRUE(near(change({.dt = 0.1, .relax = true}), 0, 100 * epsilon<double>));
    EXPECT_LT(change({.dt = 0.1}), -1e-3) << "relaxation is off by default";
}

TEST(System, ThatThrowsLeavesTheLastWholeStep) {
    const auto decay = [](double t, std::span<const double> u, std::span<double> du) {
        if (t > 0.25) {
            throw std::domain_error("too late");
        }
        std::transform(u.begin(), u.end(), du.begin(), std::negate());
    };
    std::vector<double> u(4, 1.0);
    Integrator<double> integrator(System<double>{circle(2), decay}, rk4(), {.dt = 0.1});
    EXPECT_THROW(integrator.advance_to(u, 1), std::domain_error);
    EXPECT_EQ(integrator.progress().steps, 2);
    EXPECT_TRUE(near(u, State(4, std::exp(-0.2L)), 1e-6));
}

TEST(System, ThatStopsBeingFiniteFailsItsStep) {
    const System<double> singular{circle(2), [](double t, auto, std::span<double> du) {
                                      std::fill(du.begin(), du.end(), std::sqrt(0.25 - t));
                                  }};
    for (const bool relax : {false, true}) {
        std::vector<double> u(4, 1.0);
        Integrator<double> integrator(singular, rk4(), {.dt = 0.1, .relax = relax});
        EXPECT_THROW(integrator.advance_to(u, 1), StepError);
        EXPECT_GE(integrator.progress().steps, 2);
    }
}

TEST(System, BadDescriptionsAreRefused) {
    const Grid grid = circle(2);
    const auto rest = [](double, auto, auto) {};
    const auto make = [](const System<double>& system, const StepOptions& options) {
        return [=] { const Integrator<double> integrator(system, rk4(), options); };
    };
    EXPECT_TRUE(refuses(make({grid, {}}, {.dt = 1}), {"empty"}));
    EXPECT_TRUE(refuses(make({grid, rest}, {.cfl = 1}), {"needs dt"}));
    EXPECT_TRUE(refuses(make({grid, rest, 0}, {.dt = 1}), {"fields", "0"}));
    EXPECT_TRUE(refuses(make({grid, rest, 2, {1}}, {.dt = 1}), {"1 weights", "2 fields"}));
    EXPECT_TRUE(refuses(make({grid, rest, 1, {-1}}, {.dt = 1}), {"weight", "-1"}));
    EXPECT_TRUE(
        refuses(make({grid, rest}, {.dt = 1, .mass = mass_upwind(circle(3))}), {"3 cells"}));
    std::vector<double> u(4);
    Integrator<double> integrator(System<double>{grid, rest, 2}, rk4(), {.dt = 1});
    EXPECT_TRUE(refuses([&] { integrator.steps(u, 1); }, {"4", "8", "2 fields"}));
}

TEST(OtherMass, IsTheOneWhoseEnergyRelaxationControls) {
    const Grid grid = circle(40);
    const auto change = [&](Scheme scheme, const Mass& mass, const Mass& measure) {
        std::vector<double> u = random_state<double>(grid.cells());
        const double before = energy(measure, u);
        Integrator<double> integrator({grid, -1, scheme}, rdpk35(), {.mass = mass});
        EXPECT_EQ(integrator.mass().stencil(), mass.stencil());
        integrator.steps(u, 20);
        return energy(measure, u) / before - 1;
    };
    const Mass wide = mass_banded(grid, {1.3, 0.4, 0.11, -0.07, 0.05});
    EXPECT_TRUE(near(change(Scheme::central, wide, wide), 0, 100 * epsilon<double>));
    EXPECT_GT(std::abs(change(Scheme::central, mass_diagonal(grid), wide)), 1e-5);
    const Mass upwind = mass_banded(grid, {.m_v = 1, .m_p = 0.6, .m_vv = -0.2, .m_vvp = 0.1});
    EXPECT_LT(change(Scheme::upwind, upwind, upwind), -0.1);
}

TEST(OtherMass, ThatDiffersOnlyInScaleOrMeanGivesTheSameBits) {
    const Grid grid = circle(40);
    auto expected = random_state<double>(grid.cells());
    Integrator<double>({grid}, rdpk35()).steps(expected, 5);
    for (const Mass& mass : {mass_upwind_definite(grid), mass_banded(grid, {1, 2.0 / 3})}) {
        auto u = random_state<double>(grid.cells());
        Integrator<double>({grid}, rdpk35(), {.mass = mass}).steps(u, 5);
        EXPECT_TRUE(same_bits(u, expected));
    }
}

TEST(OtherMass, InWhichTheEnergyCanGrowIsRefused) {
    const Grid grid = circle(10);
    EXPECT_TRUE(refuses(
        [&] { const Integrator<double> rk({grid}, rdpk35(), {.mass = mass_diagonal(grid)}); },
        {"upwind", "energy law"}));
}

// Ketcheson's SSPRK(16,2). As a polynomial in D its step would magnify rounding a million times.
TYPED_TEST(Systems, ManyStagesAtALargeCflNumberKeepTheirDigits) {
    std::vector<std::vector<double>> a;
    reference::Butcher butcher{{}, State(16, 1.0L / 16)};
    for (std::size_t i = 0; i < 16; ++i) {
        a.emplace_back(i, 1.0 / 15);
        butcher.a.emplace_back(i, 1.0L / 15);
    }
    const Tableau tableau(a, std::vector<double>(16, 1.0 / 16));
    const double cfl = 0.9 * cfl_limit(tableau, Scheme::upwind);
    const Grid grid = circle(64);
    for (const bool relax : {false, true}) {
        const Setting setting{{"SSPRK(16,2)", tableau, butcher, cfl}, Scheme::upwind, 1, relax};
        auto u = random_state<TypeParam>(grid.cells());
        const auto expected = take_steps(setting.problem(grid, epsilon<TypeParam>), widen(u), 1);
        setting.integrator<TypeParam>(grid).steps(u, 1);
        // Sixteen stages, each rounded a few times.
        EXPECT_TRUE(near(u, expected.u, 64 * epsilon<TypeParam>)) << setting.name();
    }
}

} // namespace
} // namespace afsbp::test
