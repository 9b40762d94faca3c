// Figures from an independent implementation of the scheme in NumPy, and problems with known
// answers.
#include "support/compare.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace afsbp::test {
namespace {

using std::numbers::pi;

const Sides outflows{Boundary::outflow(), Boundary::outflow()};
const Sides walls{Boundary::wall(), Boundary::wall(), Boundary::wall(), Boundary::wall()};

std::array<double, 3> gas(double rho, double u, double p, double gamma = 1.4) {
    return {rho, rho * u, p / (gamma - 1) + rho * u * u / 2};
}

std::array<double, 4> gas_2d(double rho, double u, double v, double p) {
    return {rho, rho * u, rho * v, p / 0.4 + rho * (u * u + v * v) / 2};
}

std::vector<double> first_averages(const BalanceLaw& problem, std::span<const double> u) {
    std::vector<double> averages = cell_averages(problem, u);
    averages.resize(problem.box().cells());
    return averages;
}

double mean_distance(const std::vector<double>& a, const std::vector<double>& b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                                 [](double x, double y) { return std::abs(x - y); }) /
           static_cast<double>(a.size());
}

// After so many steps up to t, against the initial-value rule on the exact solution.
template <class Exact>
double error_after(const BalanceLaw& problem, const Exact& exact, double t, int steps) {
    const FieldFunction solution = FieldFunction::with_time(exact);
    Vector<double> u = initial_state(problem, solution);
    Vector<double> expected = u;
    initial_state(problem, problem.box().whole(), solution, t, expected);
    EXPECT_EQ(Integrator<double>(problem, ssprk43(), {.dt = t / steps}).steps(u, steps).retries, 0);
    const Box& box = problem.box();
    return mean_distance(first_averages(problem, u), first_averages(problem, expected)) *
           box.grid(0).length() * (box.dimensions() == 2 ? box.grid(1).length() : 1);
}

testing::AssertionResult matches(double found, double figure) {
    return near(found, figure, 1e-5 * figure);
}

TEST(BalanceValues, BurgersHasTheSlopesOfTheSecondImplementation) {
    const Equation burgers(Flux::burgers());
    const auto slopes = [](const BalanceLaw& problem) {
        std::vector<double> u{1, 2, 4, 7, 11, 16, 22, 29};
        u.resize(problem.size());
        std::vector<double> du = u;
        right_hand_side(problem, 0, u, du);
        return du;
    };
    const Box circle(Grid(0, 4, 4));
    EXPECT_TRUE(near(slopes({burgers, circle}),
                     {1368, -7.5, -16.5, -52.5, -96.5, -181.5, -437, 241.5}, 1e-12));
    EXPECT_TRUE(near(
        slopes({burgers, circle, Scheme::upwind, Limiter{}}),
        {2136.934243, 348.733826, -18.656225, -52.859371, -96.5, -181.5, -437, -114.374455}, 1e-6));
    const Box open(Grid(0, 3, 3),
                   {Boundary::given([](double, double) { return 3.0; }), Boundary::outflow()});
    EXPECT_TRUE(near(slopes({burgers, open}),
                     {33.375, -2.5, -16.5, -52.5, -96.5, -191.265625, -348.96875}, 1e-12));
}

TEST(BalanceValues, EulersVortexHasItsErrors) {
    const auto vortex = [](double t, double x, double y) {
        x -= t;
        y -= t;
        const double e = 5 * std::exp((1 - x * x - y * y) / 2) / (2 * pi);
        const double temperature = 1 - e * e / 7;
        return gas_2d(std::pow(temperature, 2.5), 1 - e * y, 1 + e * x, std::pow(temperature, 3.5));
    };
    const auto error = [&](int n, std::optional<Limiter> limiter) {
        const Grid grid(-10, 10, n);
        return error_after({euler(2), Box(grid, grid), Scheme::upwind, limiter}, vortex, 0.5,
                           n / 2);
    };
    EXPECT_TRUE(matches(error(64, {}), 6.005708e-03));
    EXPECT_TRUE(matches(error(128, {}), 7.571747e-04));
    EXPECT_LE(error(64, Limiter{}), 1.1 * 6.05e-03);
    EXPECT_TRUE(matches(error(128, Limiter{}), 7.571747e-04));
}

TEST(BalanceValues, AcousticsBetweenWallsHasItsErrors) {
    const auto standing = [](double t, double x, double y) {
        const double phase = std::numbers::sqrt2 * pi * t;
        const double velocity = std::sin(phase) / std::numbers::sqrt2;
        return std::array{std::cos(phase) * std::cos(pi * x) * std::cos(pi * y),
                          velocity * std::sin(pi * x) * std::cos(pi * y),
                          velocity * std::cos(pi * x) * std::sin(pi * y)};
    };
    const auto error = [&](int n, Scheme scheme) {
        return error_after({acoustics(2), Box(Grid(0, 1, n), Grid(0, 1, n), walls), scheme},
                           standing, 1, 4 * n);
    };
    EXPECT_TRUE(matches(error(16, Scheme::upwind), 8.043975e-05));
    EXPECT_TRUE(matches(error(32, Scheme::upwind), 9.512546e-06));
    EXPECT_TRUE(matches(error(16, Scheme::central), 1.295264e-03));
    EXPECT_TRUE(matches(error(32, Scheme::central), 3.240285e-04));
}

TEST(BalanceValues, BurgersWithAnInflowHasItsErrors) {
    const auto exact = [](double t, double x) {
        double u = 1;
        for (int sweep = 0; sweep < 60; ++sweep) {
            u = 1 + std::sin(2 * pi * (x - u * t)) / 10;
        }
        return u;
    };
    const auto error = [&](int n, std::optional<Limiter> limiter) {
        const Box box(Grid(0, 1, n), {Boundary::given(exact), Boundary::outflow()});
        return error_after({Equation(Flux::burgers()), box, Scheme::upwind, limiter}, exact, 0.7,
                           3 * n);
    };
    EXPECT_TRUE(matches(error(80, {}), 2.474955e-06));
    EXPECT_TRUE(matches(error(160, {}), 3.234449e-07));
    EXPECT_LE(error(80, Limiter{}), 1.1 * 3.18e-05);
    EXPECT_LE(error(160, Limiter{}), 1.1 * 7.99e-06);
}

TEST(BalanceValues, AnAcousticVortexStaysOnlyWithTheMatrix) {
    const Equation with_matrix = acoustics(2);
    const Equation without(with_matrix.traits(), {with_matrix.functions<double>().flux});
    const auto kept = [](const Equation& equation, std::initializer_list<double> times) {
        const BalanceLaw problem(equation, Box(Grid(-0.5, 0.5, 50), Grid(-0.5, 0.5, 50)));
        Vector<double> u = initial_state(problem, [](double x, double y) {
            const double size = std::exp(-50 * (x * x + y * y));
            return std::array{0.0, -y * size, x * size};
        });
        const auto squares = [&] {
            const std::vector<double> a = cell_averages(problem, u);
            return std::inner_product(a.begin(), a.end(), a.begin(), 0.0);
        };
        const double start = squares();
        Integrator<double> rk(problem, rdpk35(), {.cfl = 0.8});
        std::vector<double> shares;
        for (const double t : times) {
            rk.advance_to(u, t);
            shares.push_back(squares() / start);
        }
        return shares;
    };
    const std::vector<double> settled = kept(with_matrix, {10, 100});
    EXPECT_NEAR(settled[0], 0.9949, 5e-5);
    EXPECT_NEAR(settled[1], 0.99358, 5e-6);
    EXPECT_NEAR(kept(without, {10})[0], 0.984, 5e-4);
}

struct Tube {
    std::array<double, 3> left;
    std::array<double, 3> right;
    double gamma;
    double t;
    std::array<double, 3> errors;
    double variation;
};

double variation_of(const std::vector<double>& a) {
    return std::transform_reduce(a.begin() + 1, a.end(), a.begin(), 0.0, std::plus(),
                                 [](double x, double y) { return std::abs(x - y); });
}

TEST(BalanceValues, ShockTubesHaveTheirErrorsAndVariations) {
    for (const Tube& tube :
         {Tube{{1, 0, 1}, {0.125, 0, 0.1}, 1.4, 0.2, {3.28e-3, 1.83e-3, 8.81e-4}, 1.043},
          {{0.445, 0.698, 3.528}, {0.5, 0, 0.571}, 1.4, 0.13, {9.30e-3, 4.24e-3, 2.19e-3}, 1.020},
          {{1, -2, 0.4}, {1, 2, 0.4}, 1.4, 0.15, {6.27e-3, 3.27e-3, 2.03e-3}, 1.010},
          {{1, 0, 1.0 / 15},
           {1e-3, 0, 2e-10 / 3},
           5.0 / 3,
           0.5,
           {3.10e-3, 2.07e-3, 1.03e-3},
           1.012}}) {
        const FieldFunction exact = shock_tube(tube.left, tube.right, 0.5, tube.gamma);
        for (std::size_t level = 0; level < 3; ++level) {
            const Grid grid(0, 1, 100 << level);
            SCOPED_TRACE(testing::Message()
                         << "t = " << tube.t << ", " << grid.cells() << " cells");
            const BalanceLaw problem(euler(1, tube.gamma), Box(grid, outflows), Scheme::upwind,
                                     Limiter{});
            Vector<double> u = initial_state(problem, exact);
            EXPECT_EQ(Integrator<double>(problem, ssprk43()).advance_to(u, tube.t).retries, 0);
            const Vector<double> projected = project(grid, [&](double x) {
                std::array<double, 3> fields{};
                exact(tube.t, {&x, 1}, {}, fields);
                return fields[0];
            });
            const std::vector<double> expected =
                cell_averages({Equation(Flux::burgers()), Box(grid)}, projected);
            const std::vector<double> found = first_averages(problem, u);
            // The figures are rounded, and a wrong exact solution could not come so close.
            EXPECT_NEAR(mean_distance(found, expected), tube.errors[level],
                        0.1 * tube.errors[level]);
            if (level == 2) {
                EXPECT_NEAR(variation_of(found) / variation_of(expected), tube.variation, 0.02);
            }
        }
    }
}

TEST(BalanceValues, TheBlastWavesPeakWhereTheyShould) {
    const Grid grid(0, 1, 400);
    const BalanceLaw problem(euler(1), Box(grid, {Boundary::wall(), Boundary::wall()}),
                             Scheme::upwind, Limiter{});
    Vector<double> u = initial_state(problem, [](double x) {
        return gas(1, 0, x < 0.1 ? 1000 : x < 0.9 ? 0.01 : 100);
    });
    EXPECT_EQ(Integrator<double>(problem, ssprk43()).advance_to(u, 0.038).retries, 0);
    const std::vector<double> density = first_averages(problem, u);
    const auto peak = std::ranges::max_element(density);
    EXPECT_NEAR(*peak, 5.97, 0.02);
    EXPECT_NEAR((static_cast<double>(peak - density.begin()) + 0.5) * grid.dx(), 0.784, grid.dx());
}

TEST(BalanceValues, ABlastIntoAlmostNoPressureNeedsNoHalving) {
    const BalanceLaw problem(euler(2), Box(Grid(0, 1, 40), Grid(0, 1, 40), walls), Scheme::upwind,
                             Limiter{});
    Vector<double> u = initial_state(problem, [](double x, double y) {
        return gas_2d(1, 0, 0, std::hypot(x, y) < 0.1 ? 100 : 1e-9);
    });
    EXPECT_EQ(Integrator<double>(problem, ssprk43()).advance_to(u, 0.1).retries, 0);
    EXPECT_GT(std::ranges::max(first_averages(problem, u)), 3);
}

TEST(BalanceValues, FourQuadrantsStaySymmetricAboutTheDiagonal) {
    constexpr std::size_t n = 40;
    const Boundary open = Boundary::outflow();
    const BalanceLaw problem(euler(2), Box(Grid(0, 1, n), Grid(0, 1, n), {open, open, open, open}),
                             Scheme::upwind, Limiter{});
    Vector<double> u = initial_state(problem, [](double x, double y) {
        const int lower = int{x < 0.8} + int{y < 0.8};
        return gas_2d(std::array{1.5, 0.5323, 0.138}[lower], x < 0.8 ? 1.206 : 0,
                      y < 0.8 ? 1.206 : 0, std::array{1.5, 0.3, 0.029}[lower]);
    });
    EXPECT_EQ(Integrator<double>(problem, ssprk43()).advance_to(u, 0.3).retries, 0);
    const std::vector<double> density = first_averages(problem, u);
    std::vector<double> mirrored(n * n);
    for (std::size_t i = 0; i < n * n; ++i) {
        mirrored[i] = density[i % n * n + i / n];
    }
    // To the bit: a shared θ would magnify any difference in rounding.
    EXPECT_TRUE(same_bits(density, mirrored));
}

TEST(BalanceValues, ZalesaksDiscStaysWithinItsBounds) {
    const BalanceLaw problem(advection_in([](double x, double y) {
                                 return std::array{0.5 - y, x - 0.5};
                             }),
                             Box(Grid(0, 1, 50), Grid(0, 1, 50)), Scheme::upwind, Limiter{0, 1});
    Vector<double> u = initial_state(problem, [](double x, double y) {
        return std::hypot(x - 0.5, y - 0.75) < 0.15 && (std::abs(x - 0.5) > 0.025 || y > 0.85)
                   ? 1.0
                   : 0.0;
    });
    const Vector<double> start = u;
    EXPECT_EQ(Integrator<double>(problem, ssprk43()).advance_to(u, 2 * pi).retries, 0);
    EXPECT_GE(std::ranges::min(u), 0);
    EXPECT_LE(std::ranges::max(u), 1);
    EXPECT_NEAR(integrals(problem, u)[0], integrals(problem, start)[0], 1e-15);
    EXPECT_LE(mean_distance(cell_averages(problem, u), cell_averages(problem, start)), 0.025);
}

TEST(BalanceValues, ADamBreakConvergesOnAWetBedAndOnANearlyDryOne) {
    for (const double depth : {0.2, 1e-10}) {
        const auto error = [&](int n) {
            const BalanceLaw problem(shallow_water(1), Box(Grid(0, 1, n), outflows), Scheme::upwind,
                                     Limiter{});
            const FieldFunction exact = dam_break({1, 0}, {depth, 0}, 0.5);
            Vector<double> u = initial_state(problem, exact);
            Vector<double> expected = u;
            initial_state(problem, problem.box().whole(), exact, 0.05, expected);
            // After 400 steps on the dry bed, a thin sheet runs fast enough for a rare halving.
            EXPECT_LE(Integrator<double>(problem, ssprk43()).advance_to(u, 0.05).retries,
                      n > 100 && depth < 0.1 ? 5 : 0);
            return mean_distance(first_averages(problem, u), first_averages(problem, expected));
        };
        const double coarse = error(100);
        EXPECT_LE(coarse, 5e-3);
        EXPECT_LE(error(800), coarse / 4);
    }
}

// From a jump, the entropy solution is the u that minimises or maximises f(u) - u x/t (Osher).
TEST(BalanceValues, FluxesThatAreNotConvexConverge) {
    struct Riemann {
        Function f;
        double left;
        double right;
        double t;
    };
    for (const auto& [f, left, right, t] :
         {Riemann{[](double u) { return u * u * u; }, 1, -1, 0.4},
          {[](double u) { return (u * u - 1) * (u * u - 4) / 4; }, 2, -2, 0.3},
          {[](double u) { return std::sin(u); }, pi / 4, 3.5 * pi, 1},
          {[](double u) { return u * u / (u * u + (1 - u) * (1 - u) / 2); }, 1, 0, 0.7}}) {
        const auto exact = [&, f = f, left = left, right = right, t = t](double x) {
            const auto cost = [&](double u) {
                return (left < right ? 1 : -1) * (f(u) - u * x / t);
            };
            double best = left;
            for (int i = 0; i <= 2000; ++i) {
                best = std::min(best, std::lerp(left, right, i / 2000.0),
                                [&](double a, double b) { return cost(a) < cost(b); });
            }
            return best;
        };
        const auto error = [&, f = f, left = left, right = right, t = t](int n) {
            const BalanceLaw problem(Equation(Flux::pointwise(f)), Box(Grid(-2, 2, n), outflows),
                                     Scheme::upwind, Limiter{});
            Vector<double> u =
                initial_state(problem, [&](double x) { return x < 0 ? left : right; });
            Integrator<double>(problem, ssprk43()).advance_to(u, t);
            return mean_distance(cell_averages(problem, u),
                                 cell_averages(problem, initial_state(problem, exact)));
        };
        const double fine = error(400);
        EXPECT_LE(fine, error(50) / 4) << left << " to " << right;
        EXPECT_LE(fine, 3e-3 * std::abs(right - left)) << left << " to " << right;
    }
}

} // namespace
} // namespace afsbp::test
