// The exact solution past a shock, and what goes with it.
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/states.hpp"

#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

TEST(EntropySolution, OfTheSquareWaveIsAFanUpToAShock) {
    const Flux concave =
        Flux::pointwise([](double u) { return -u * u / 2; }, [](double u) { return -u; });
    const double shock = -0.7 + std::sqrt(1.2);
    for (const double sign : {1, -1}) {
        const Function exact = entropy_solution(
            {{-1.0, 1.0, 10}, sign > 0 ? Flux::burgers() : concave},
            [=](double x) { return sign * (std::abs(x) <= 0.2 ? 2 : -1); }, 0.5);
        for (const double x :
             {-1.0, -0.71, -0.69, -0.2, 0.1, shock - 1e-10, shock + 1e-10, 0.7, 1.0}) {
            const double expected = sign * (x > -0.7 && x < shock ? (x + 0.2) / 0.5 : -1);
            EXPECT_TRUE(near(exact(x), expected, 1e-13)) << x;
            EXPECT_TRUE(near(exact(x + 4), expected, 1e-13)) << x;
        }
    }
}

TEST(EntropySolution, BeforeTheShockFollowsTheCharacteristics) {
    const ConservationLaw law{circle(10), Flux::burgers()};
    const auto initial = [](double x) { return 5 + std::sin(x) / 2; };
    for (const double time : {0.0, 0.3, 1.9}) {
        EXPECT_TRUE(near(error_l2(law.grid, project(law.grid, exact_solution(law, initial, time)),
                                  entropy_solution(law, initial, time)),
                         0, 1e-12));
    }
}

TEST(EntropySolution, KeepsTheIntegralThroughManyShocksAndPeriods) {
    const auto initial = [](double x) {
        return 2 + std::sin(3 * x) + std::cos(17 * x) / 2 + (x < 1 ? 0.5 : 0);
    };
    const Flux exponential =
        Flux::pointwise([](double u) { return std::exp(u); }, [](double u) { return std::exp(u); });
    for (const Flux& flux : {Flux::burgers(), exponential}) {
        for (const double time : {0.01, 0.2, 3.0, 1000.0}) {
            const Grid grid = circle(50);
            const Function exact = entropy_solution({grid, flux}, initial, time);
            EXPECT_TRUE(
                near(integral(grid, project(grid, exact)), 4 * std::numbers::pi + 0.5, 1e-9))
                << time;
        }
    }
}

TEST(EntropySolution, OfALinearFluxIsAShift) {
    const Flux linear =
        Flux::pointwise([](double u) { return -3 * u; }, [](double) { return -3.0; });
    const Function exact = entropy_solution(
        {{0.0, 1.0, 5}, linear}, [](double x) { return x; }, 2.1);
    EXPECT_TRUE(near(exact(0.2), 0.5, 1e-14));
    EXPECT_TRUE(near(exact(0.8), 0.1, 1e-14));
}

TEST(EntropySolution, NeedsAConvexOrConcaveFlux) {
    const ConservationLaw law{circle(10), cubic_flux()};
    EXPECT_TRUE(refuses(
        [&] {
            (void)entropy_solution(
                law, [](double x) { return std::sin(x); }, 1);
        },
        {"neither convex nor concave", "[-1, 1]"}));
    EXPECT_TRUE(refuses([&] { (void)entropy_solution(law, wave, -1); }, {"negative"}));
    EXPECT_TRUE(std::isfinite(entropy_solution(law, wave, 1)(1)));
}

TEST(WaveSpeeds, ShowAConvexOrConcaveFluxOnEitherSideOfAnInflection) {
    EXPECT_TRUE(wave_speeds(cubic_flux(), 0, 2).is_convex_or_concave);
    EXPECT_TRUE(wave_speeds(cubic_flux(), -2, 0).is_convex_or_concave);
    EXPECT_FALSE(wave_speeds(cubic_flux(), -0.1, 2).is_convex_or_concave);
    EXPECT_TRUE(wave_speeds(Flux::pointwise([](double u) { return 0.3 * u + 10; }), -1, 1)
                    .is_convex_or_concave);
    EXPECT_EQ(wave_speeds(cubic_flux(), -0.5, 0.5).largest, 0.25);
    EXPECT_EQ(wave_speeds(Flux::burgers(), -3, 2).largest, 3);
    EXPECT_TRUE(refuses([] { (void)wave_speeds(Flux::burgers(), 1, 0); }, {"interval"}));
}

TEST(ErrorL1, CountsTheAveragesAlone) {
    const std::vector<double> u{9, 1, 9, 1};
    EXPECT_TRUE(
        near(error_l1({0.0, 4.0, 2}, u, [](double x) { return x - 0.5; }), 2 * (0.5 + 1.5), 1e-14));
}

} // namespace
} // namespace afsbp::test
