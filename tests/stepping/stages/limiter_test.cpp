// The limited scheme: its right-hand side, its steps, and what it promises.
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace afsbp::test {
namespace {

ConservationLaw limited(const Grid& grid, const Flux& flux, const Limiter& limiter = {}) {
    return {grid, flux, Scheme::upwind, limiter};
}

Function box(double half_width, double inside, double outside) {
    return [=](double x) { return std::abs(x) <= half_width ? inside : outside; };
}

template <Real T> void check_limited_slopes(std::size_t cells, int threads) {
    const Grid grid = skewed_grid(cells);
    const Guarded<T> u(partly_smooth_state<T>(cells), cells % 7);
    for (const auto& [name, law, plain] : limited_laws(grid)) {
        const State expected = reference::right_hand_side(plain, widen(u.span()));
        for (const Execution& execution : every_isa(threads)) {
            SCOPED_TRACE(name + ", " + describe(execution));
            const Guarded<T> out(grid.size(), cells % 19);
            right_hand_side(law, u.span(), out.span(), execution);
            // Terms that add up to about 16/dx, each rounded about eight times by ε/2.
            ASSERT_TRUE(near(out.span(), expected, 64 * epsilon<T> / grid.dx()));
            ASSERT_TRUE(out.guards_intact());
        }
    }
}

template <class T> class LimitedLaw : public testing::Test {};
TYPED_TEST_SUITE(LimitedLaw, Precisions);

TYPED_TEST(LimitedLaw, HasTheHandValuesOnFourCells) {
    const std::vector<TypeParam> u{1, 2, 4, 7, 11, 16, 22, 29};
    std::vector<TypeParam> du(u.size());
    right_hand_side(limited({0.0, 4.0, 4}, Flux::burgers()), u, du);
    EXPECT_TRUE(near(du, {2040.4375, 418.5, -23.5, -58.5, -107.5, -181.5, -115.4375, -178.5}, 0));
}

// Quick enough for an emulator.
TYPED_TEST(LimitedLaw, OfEachKernelMatchesPlainLoops) {
    for (const std::size_t cells : {1, 7, 401}) {
        ASSERT_NO_FATAL_FAILURE(check_limited_slopes<TypeParam>(cells, 1));
    }
}

TYPED_TEST(LimitedLaw, MatchesPlainLoopsOnSmallGridsAndAroundTileAndThreadBoundaries) {
    for (const std::size_t cells : small_sizes()) {
        ASSERT_NO_FATAL_FAILURE(check_limited_slopes<TypeParam>(cells, 1));
    }
    for (std::size_t cells = 160; cells < 400; cells += cells == 200 ? 150 : 1) {
        ASSERT_NO_FATAL_FAILURE(check_limited_slopes<TypeParam>(cells, 1));
    }
    check_limited_slopes<TypeParam>(threaded_operator_cells(), boundary_threads);
}

TYPED_TEST(LimitedLaw, OnASubdomainHasTheBitsOfTheWholeGrid) {
    const Grid grid = circle(300);
    const auto u = partly_smooth_state<TypeParam>(grid.cells());
    const std::span<const TypeParam> values(u);
    for (const auto& [name, law, plain] : limited_laws(grid)) {
        std::vector<TypeParam> whole(u.size());
        right_hand_side(law, u, whole);
        const GhostWidth ghosts = ghost_width(law);
        for (const std::size_t cells : {1, 5, 250}) {
            std::vector<TypeParam> part(2 * cells);
            right_hand_side(law,
                            Ghosted<TypeParam>{values.first(46).last(2 * ghosts.left),
                                               values.subspan(46, 2 * cells),
                                               values.subspan(46 + 2 * cells, 2 * ghosts.right)},
                            part);
            EXPECT_TRUE(same_bits(part, std::span(whole).subspan(46, 2 * cells))) << name;
        }
    }
}

TYPED_TEST(LimitedLaw, KeepsBoundsAndIntegralOfRandomAndTwoValuedStates) {
    using T = TypeParam;
    const Grid grid = circle(211);
    const Flux root = Flux::pointwise([](double u) { return u * std::sqrt(u); },
                                      [](double u) { return 1.5 * std::sqrt(u); });
    for (const auto& [flux, lower] : {std::pair(Flux::burgers(), -1.0),
                                      {cubic_flux(), -1.0},
                                      {buckley_leverett(), 0.0},
                                      {root, 0.0}}) {
        for (unsigned seed = 1; seed <= 12; ++seed) {
            std::vector<T> u = random_state<T>(grid.cells(), seed);
            for (T& value : u) {
                value = seed % 2 == 0 ? (value > 0 ? T{1} : static_cast<T>(lower))
                        : lower < 0   ? value
                                      : std::abs(value);
            }
            const double before = integral(grid, u);
            Integrator<T> rk(limited(grid, flux, {lower, 1}), ssprk33(),
                             {.cfl = seed <= 6 ? Limiter::max_cfl : 0.2});
            const auto is_within = [&, least = lower](const Progress&) {
                return std::ranges::all_of(u, [&](T value) {
                    return value >= least - 4 * epsilon<T> && value <= 1 + 4 * epsilon<T>;
                });
            };
            ASSERT_EQ(rk.steps(u, 101, is_within).steps, 101) << "seed " << seed;
            EXPECT_TRUE(near(integral(grid, u), before, 4 * epsilon<T> * grid.length()));
        }
    }
}

TYPED_TEST(LimitedLaw, RefusesAStateOutsideItsBoundsAndLeavesItAlone) {
    const Grid grid = circle(500);
    for (const StepOptions& options : {StepOptions{}, StepOptions{.dt = 1e-4}}) {
        for (const std::size_t index : {0, 1, 346, 999}) {
            for (const int steps : {0, 1}) {
                auto u = random_state<TypeParam>(grid.cells());
                u[index] = index % 2 == 0 ? 1.25 : -1.25;
                const auto before = u;
                Integrator<TypeParam> rk(limited(grid, Flux::burgers(), {-1, 1}), ssprk33(),
                                         options);
                EXPECT_TRUE(refuses([&] { rk.steps(u, steps); }, {"1.25", "outside", "[-1, 1]"}));
                EXPECT_TRUE(same_bits(u, before));
            }
        }
    }
    std::vector<TypeParam> rounded(grid.size(), static_cast<TypeParam>(0.1));
    EXPECT_EQ(Integrator<TypeParam>(limited(grid, Flux::burgers(), {0, 0.1}), ssprk33())
                  .steps(rounded, 1)
                  .steps,
              1);
}

TYPED_TEST(LimitedLaw, FailsOnAStateOrAFluxThatIsNotFinite) {
    const Grid grid = circle(40);
    const Flux partial = Flux::pointwise(
        [](double u) { return u > 0.5 ? not_a_number<double> : u; }, [](double) { return 1.0; });
    for (const StepOptions& options : {StepOptions{}, StepOptions{.dt = 1e-4}}) {
        for (const std::size_t index : {6, 7}) {
            std::vector<TypeParam> u(grid.size());
            u[index] = 1;
            EXPECT_THROW(
                Integrator<TypeParam>(limited(grid, partial), ssprk33(), options).steps(u, 1),
                StepError);
            u[index] = not_a_number<TypeParam>;
            EXPECT_THROW(Integrator<TypeParam>(limited(grid, Flux::burgers()), ssprk33(), options)
                             .steps(u, 1),
                         StepError);
        }
    }
}

TYPED_TEST(LimitedLaw, KeepsBoundsUnderALargeOrASteepFlux) {
    const Flux large =
        Flux::pointwise([](double u) { return 1000 + u * u; }, [](double u) { return 2 * u; });
    const Flux steep = Flux::pointwise(
        [](double u) { return std::tanh(2000 * (u - 0.502)); },
        [](double u) { return 2000 * (1 - std::pow(std::tanh(2000 * (u - 0.502)), 2)); });
    EXPECT_TRUE(near(wave_speeds(steep, 0, 1).largest, 2000, 20));
    for (const Flux& flux : {large, steep}) {
        std::vector<TypeParam> u = box_state<TypeParam>(100);
        Integrator<TypeParam>(limited(circle(100), flux, {0, 1}), ssprk33()).steps(u, 50);
        // f itself is rounded, at the size of 1000.
        const double rounding = 4 * epsilon<TypeParam> + 1000 * epsilon<double>;
        EXPECT_GE(std::ranges::min(u), -rounding);
        EXPECT_LE(std::ranges::max(u), 1 + rounding);
    }
}

TEST(LimiterOptions, ThatDoNotSuitAreRefused) {
    const Grid grid = circle(4);
    const auto make = [](const ConservationLaw& law, const StepOptions& options) {
        return [=] { (void)Integrator<double>(law, ssprk33(), options); };
    };
    EXPECT_TRUE(refuses(make({grid, Flux::burgers(), Scheme::central, Limiter{}}, {}),
                        {"limiter", "upwind"}));
    EXPECT_TRUE(
        refuses(make(limited(grid, Flux::burgers()), {.relax = true}), {"relaxation", "limiter"}));
    EXPECT_TRUE(refuses(make(limited(grid, Flux::burgers(), {1, 0}), {}), {"lower bound 1"}));
    EXPECT_TRUE(refuses(make(limited(grid, Flux::burgers(), {.upper = not_a_number<double>}), {}),
                        {"bound"}));
}

TEST(LimiterOptions, StepCoversAveragesMidpointsAndTheValuesBetween) {
    const auto first_dt = [](const Flux& flux, std::vector<double> u) {
        Integrator<double> rk(limited({0.0, 6.0, 6}, flux), ssprk33());
        rk.steps(u, 0);
        return rk.dt();
    };
    EXPECT_TRUE(near(first_dt(Flux::burgers(), {0, 0, 0, 0, 0, -2, 0, 0, 0, 0, 0, 0}), 0.1, 1e-16));
    // The three middle second differences are -2, so the bounds widen to 6.
    EXPECT_TRUE(
        near(first_dt(Flux::burgers(), {0, 0, 0, 3, 0, 4, 0, 3, 0, 0, 0, 0}), 0.2 / 6, 1e-16));
    // f' is 0 at both values, and 2.3320 in between.
    EXPECT_TRUE(near(first_dt(buckley_leverett(), {0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0}),
                     0.2 / 2.3320, 1e-5));
}

TEST(SspCoefficient, IsThatOfTheLiterature) {
    EXPECT_EQ(ssp_coefficient(ssprk33()), 1);
    EXPECT_EQ(ssp_coefficient(Tableau({{}}, {1})), 1);
    EXPECT_EQ(ssp_coefficient(Tableau({{}, {1}, {0.25, 0.25}}, {0.166667, 0.166667, 0.666667})), 1);
    EXPECT_EQ(ssp_coefficient(Tableau({{}, {0.5}, {0.5, 0.5}, {1.0 / 6, 1.0 / 6, 1.0 / 6}},
                                      {1.0 / 6, 1.0 / 6, 1.0 / 6, 0.5})),
              2);
    EXPECT_TRUE(near(ssp_coefficient(rdpk35()), 0.12, 0.005));
    EXPECT_EQ(ssp_coefficient(rk4()), 0);
    EXPECT_EQ(ssp_coefficient(Tableau({{}, {0.5}}, {0, 1})), 0);
}

// The expected errors are those of an independent model of the scheme.
double limited_error(const ConservationLaw& law, const Function& initial, double time,
                     const Function& exact, const StepOptions& options = {}) {
    Vector<double> u = project(law.grid, initial);
    Integrator<double>(law, ssprk33(), options).advance_to(u, time);
    return error_l1(law.grid, u, exact);
}

TEST(LimitedErrors, AreOfThirdOrderOnSmoothData) {
    const auto initial = [](double x) { return 1 + std::sin(x) / 2; };
    for (const auto& [cells, error] :
         {std::pair(160, 7.090083e-06), {320, 9.173486e-07}, {640, 1.166545e-07}}) {
        const ConservationLaw law = limited(circle(cells), Flux::burgers());
        EXPECT_TRUE(near(
            limited_error(law, initial, 1, exact_solution(law, initial, 1), {.dt = 0.5 / cells}),
            error, 1e-5 * error));
    }
}

TEST(LimitedErrors, FallOnTheSquareWave) {
    for (const auto& [cells, error] : {std::pair(200, 3.5e-3), {400, 1.7e-3}, {800, 8.4e-4}}) {
        const ConservationLaw law = limited({-1.0, 1.0, cells}, Flux::burgers());
        const Function initial = box(0.2, 2, -1);
        EXPECT_TRUE(near(limited_error(law, initial, 0.5, entropy_solution(law, initial, 0.5),
                                       {.dt = 0.2 / cells}),
                         error, 0.2 * error));
    }
}

TEST(LimitedErrors, FallOnATransonicRarefactionAndAStandingShock) {
    for (const auto& [cells, error] : {std::pair(200, 5.5e-3), {400, 2.7e-3}, {800, 1.4e-3}}) {
        const auto exact = [](double x) {
            return x > 1 ? -1 : std::clamp((x + 1) / 0.8, -1.0, 1.0);
        };
        EXPECT_TRUE(near(limited_error(limited({-2.0, 2.0, cells}, Flux::burgers(), {-1, 1}),
                                       box(1, 1, -1), 0.8, exact),
                         error, 0.2 * error));
    }
}

TEST(LimitedErrors, FallForBuckleyAndLeverett) {
    // Each jump opens into a fan, which ends in a shock where a chord of f touches it.
    const auto exact = [](double x) {
        const auto reach = [](double u) {
            return 0.4 * 8 * u * (1 - u) / std::pow(4 * u * u + (1 - u) * (1 - u), 2);
        };
        const bool is_left = x < 1;
        const double distance = is_left ? x + 1 : x - 1;
        double slow = is_left ? 0 : 1;
        double fast = is_left ? 1 - 2 / std::sqrt(5.0) : 1 / std::sqrt(5.0);
        if (distance > reach(fast)) {
            return 1 - slow;
        }
        for (int n = 0; n < 52; ++n) {
            (reach((slow + fast) / 2) < distance ? slow : fast) = (slow + fast) / 2;
        }
        return slow;
    };
    for (const auto& [cells, error] : {std::pair(200, 2.4e-2), {400, 9.9e-3}, {800, 4.4e-3}}) {
        const ConservationLaw law = limited({-2.0, 2.0, cells}, buckley_leverett(), {0, 1});
        EXPECT_TRUE(near(limited_error(law, box(1, 1, 0), 0.4, exact), error, 0.2 * error));
    }
}

TEST(LimitedErrors, OfThePointValuesBesideAStandingShockFall) {
    const auto initial = [](double x) { return std::sin(x); };
    for (const std::size_t cells : {100, 400}) {
        const ConservationLaw law = limited(circle(cells), Flux::burgers());
        Vector<double> u = project(law.grid, initial);
        Integrator<double>(law, ssprk33()).advance_to(u, 2);
        // The shock stands on point cells/2, and its height is the root of u = sin 2u.
        EXPECT_TRUE(near(u[cells - 2], 0.94775, law.grid.dx())) << cells;
        EXPECT_TRUE(near(u[cells + 2], -0.94775, law.grid.dx())) << cells;
    }
}

TEST(LimitedErrors, ShockIntoAStateOfZeroSpeedMoves) {
    const Grid grid(-2.0, 2.0, 400);
    const auto exact = [](double x) { return x > 1.5 ? 0 : std::clamp(x + 1, 0.0, 1.0); };
    EXPECT_LT(limited_error(limited(grid, Flux::burgers()), box(1, 1, 0), 1, exact), grid.dx());
}

} // namespace
} // namespace afsbp::test
