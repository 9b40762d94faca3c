// Fluxes, the right-hand side of a conservation law, and its exact solution.
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

template <Real T> void check_right_hand_side(std::size_t cells, int threads) {
    const Grid grid = skewed_grid(cells);
    const Guarded<T> u(random_state<T>(cells), cells % 7);
    for (const auto& [name, law, plain] : all_laws(grid)) {
        const State expected = reference::right_hand_side(plain, widen(u.span()));
        for (const Execution& execution : every_isa(threads)) {
            SCOPED_TRACE(name + ", " + describe(execution));
            const Guarded<T> out(grid.size(), cells % 19);
            right_hand_side(law, u.span(), out.span(), execution);
            // Terms that add up to 12/dx, each rounded about eight times by ε/2.
            ASSERT_TRUE(near(out.span(), expected, 48 * epsilon<T> / grid.dx()));
            ASSERT_TRUE(out.guards_intact());
            ASSERT_TRUE(near(max_wave_speed(law.flux, u.span(), execution),
                             reference::max_wave_speed(plain, widen(u.span())), epsilon<double>));
        }
    }
}

template <class T> class RightHandSide : public testing::Test {};
TYPED_TEST_SUITE(RightHandSide, Precisions);

TYPED_TEST(RightHandSide, MatchesPlainLoopsOnSmallGrids) {
    for (const std::size_t cells : small_sizes()) {
        ASSERT_NO_FATAL_FAILURE(check_right_hand_side<TypeParam>(cells, 1));
    }
}

TYPED_TEST(RightHandSide, MatchesPlainLoopsAcrossTilesAndThreads) {
    for (const std::size_t cells : apply_boundaries()) {
        ASSERT_NO_FATAL_FAILURE(check_right_hand_side<TypeParam>(cells, boundary_threads));
    }
}

TYPED_TEST(RightHandSide, RefusesWrongSizesAndOverlap) {
    const ConservationLaw law{circle(4), Flux::burgers()};
    std::vector<TypeParam> u(8);
    std::vector<TypeParam> shorter(6);
    EXPECT_TRUE(refuses([&] { right_hand_side(law, u, shorter); }, {"out", "6", "8"}));
    EXPECT_TRUE(refuses([&] { right_hand_side(law, u, u); }, {"overlaps"}));
    EXPECT_TRUE(
        refuses([&] { (void)max_wave_speed(law.flux, std::span(u).first(5)); }, {"5", "two"}));
}

TYPED_TEST(RightHandSide, WaveSpeedOfAStateThatIsNotFiniteIsNaN) {
    for (const auto& [name, law, plain] : all_laws(circle(37))) {
        for (std::size_t bad = 0; bad < law.grid.size(); ++bad) {
            std::vector<TypeParam> u = random_state<TypeParam>(37);
            u[bad] = not_a_number<TypeParam>;
            ASSERT_TRUE(std::isnan(max_wave_speed(law.flux, u))) << name << ", entry " << bad;
        }
    }
}

TEST(Flux, ExceptionReachesTheCallerFromAnyThread) {
    const Grid grid = circle(threaded_operator_cells());
    const auto picky = [](double u) { return u > 2 ? throw std::domain_error("too large") : u; };
    const ConservationLaw law{grid, Flux::pointwise(picky, picky)};
    std::vector<double> out(grid.size());
    for (const std::size_t cell : {std::size_t{0}, grid.cells() / 2, grid.cells() - 100}) {
        std::vector<double> u(grid.size());
        u[2 * cell] = 3;
        EXPECT_THROW(right_hand_side(law, u, out, {.threads = 5}), std::domain_error);
        EXPECT_THROW((void)max_wave_speed(law.flux, u, {.threads = 5}), std::domain_error);
    }
}

TEST(Flux, NeedsAFunction) {
    EXPECT_TRUE(refuses([] { (void)Flux(Flux::Callback{}); }, {"empty"}));
    EXPECT_TRUE(refuses([] { (void)Flux::pointwise({}); }, {"empty"}));
}

TEST(Flux, NumericalDerivativeHasEightDigitsAtAnyScale) {
    struct Pair {
        Function f;
        Function derivative;
        std::vector<double> at;
    };
    const std::vector<Pair> pairs{
        {[](double u) { return u * u * u / 3; }, [](double u) { return u * u; }, {-7, 1e-3, 1e9}},
        {[](double u) { return std::sin(u); }, [](double u) { return std::cos(u); }, {0, 1, 1e4}},
        {[](double u) { return std::exp(50 * u); },
         [](double u) { return 50 * std::exp(50 * u); },
         {-1, 0.3}},
        {[](double u) { return std::sqrt(u); },
         [](double u) { return 0.5 / std::sqrt(u); },
         {1e-9, 1e-3, 2, 1e12}},
        {[](double u) { return 1 - std::cos(u); }, [](double u) { return std::sin(u); }, {1e-3}},
        {[](double u) { return 1000 + u; }, [](double) { return 1.0; }, {0.1, 3}},
        {[](double u) { return u * std::abs(u); },
         [](double u) { return 2 * std::abs(u); },
         {-1e-4, 2e-3}},
        {[](double u) { return u + std::sin(512 * std::numbers::pi * u) / 4096; },
         [](double u) { return 1 + std::cos(512 * std::numbers::pi * u) * std::numbers::pi / 8; },
         {0}},
        // Buckley and Leverett's.
        {[](double u) { return u * u / (u * u + (1 - u) * (1 - u)); },
         [](double u) { return 2 * u * (1 - u) / std::pow(u * u + (1 - u) * (1 - u), 2); },
         {0.01, 0.5, 0.9}}};
    for (const auto& [f, derivative, at] : pairs) {
        std::vector<double> values(at.size());
        std::vector<double> speeds(at.size());
        Flux::pointwise(f)(at, values, speeds);
        for (std::size_t i = 0; i < at.size(); ++i) {
            EXPECT_EQ(values[i], f(at[i]));
            EXPECT_TRUE(near(speeds[i], derivative(at[i]), 1e-8 * std::abs(derivative(at[i]))))
                << "at " << at[i];
        }
    }
}

TEST(Characteristics, CrossAtTheInverseOfTheSteepestFallOfTheSpeed) {
    const ConservationLaw law{circle(10), Flux::burgers()};
    EXPECT_TRUE(near(shock_time(law, [](double x) { return 1 + std::sin(x + 0.3) / 2; }), 2, 1e-7));
    EXPECT_EQ(shock_time(law, [](double x) { return x > 1 && x < 2 ? 1.0 : 0.0; }), 0);
    EXPECT_EQ(shock_time(law, [](double x) { return x; }), 0) << "the wrap is a jump";
    EXPECT_EQ(shock_time(law, [](double) { return 3.0; }), infinity);
    const Flux linear = Flux::pointwise([](double u) { return 0.3 * u + 1e4; });
    EXPECT_EQ(shock_time({circle(10), linear}, wave), infinity);
    EXPECT_EQ(shock_time({circle(10), cubic_flux()}, [](double x) { return x < 3 ? -1.0 : 1.0; }),
              0)
        << "the speeds are equal on both sides of the jumps";
}

TEST(Characteristics, CrossOnAFineGridThoughTheWaveIsSmallBesideItsMean) {
    const ConservationLaw law{circle(131072), Flux::burgers()};
    EXPECT_TRUE(near(shock_time(law, [](double x) { return 300 + std::sin(x) / 20; }), 20, 1e-3));
}

TEST(Characteristics, CrossThoughTheWaveIsAMillionthOfItsMean) {
    for (const Flux& flux :
         {Flux::burgers(), Flux::pointwise([](double u) { return u * u / 2; })}) {
        for (const std::size_t cells : {100, 131072}) {
            const ConservationLaw law{circle(cells), flux};
            // Rounding is up to 1e-4 of the fall between two places, and more for a numerical f'.
            EXPECT_TRUE(
                near(shock_time(law, [](double x) { return 1 + 1e-6 * std::sin(x); }), 1e6, 2e3));
            EXPECT_TRUE(near(shock_time(law, [](double x) { return 1e6 + std::sin(x); }), 1, 2e-3));
        }
    }
    EXPECT_EQ(
        shock_time({circle(100), Flux::burgers()}, [](double x) { return x < 3 ? 1 + 1e-9 : 1.0; }),
        0);
}

TEST(Characteristics, CarryTheInitialValuesRoundTheDomain) {
    const auto initial = [](double x) { return 5 + std::sin(x) / 2; };
    const Function exact = exact_solution({circle(10), Flux::burgers()}, initial, 1.9);
    for (int i = 0; i < 100; ++i) {
        const double foot = 0.0628 * i;
        const double x = std::fmod(foot + 1.9 * initial(foot), 2 * std::numbers::pi);
        // x is rounded at about 16 ε, and the slope reaches 10 so near the shock.
        EXPECT_TRUE(near(exact(x), initial(foot), 400 * epsilon<double>)) << "from " << foot;
    }
}

TEST(Characteristics, FanOutFromARisingJump) {
    const auto ramp = [](double x) { return 0.5 - x; };
    const Function exact = exact_solution({Grid{0.0, 1.0, 10}, Flux::burgers()}, ramp, 0.5);
    EXPECT_TRUE(near(exact(0.1), 0.2, 1e-14));
    EXPECT_TRUE(near(exact(0.95), -0.1, 1e-14));
    EXPECT_TRUE(near(exact(0.4), 0.2, 1e-14));
}

} // namespace
} // namespace afsbp::test
