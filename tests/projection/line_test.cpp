// From functions to states and back.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numbers>
#include <stdexcept>
#include <thread>
#include <vector>

namespace afsbp::test {
namespace {

using Exact = std::function<Number(Number)>;

State exact_state(const Grid& grid, const Exact& f, const Exact& antiderivative) {
    State u;
    for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
        const Number left = grid.edge(cell);
        const Number right = grid.edge(cell + 1);
        u.push_back(f(left));
        u.push_back((antiderivative(right) - antiderivative(left)) / (right - left));
    }
    return u;
}

// f = F' for F = exp(sin kx) / k, whose Fourier series does not end.
template <class X> X ripple(X x, int k) {
    return std::cos(k * x) * std::exp(std::sin(k * x));
}

template <class T> class Projection : public testing::Test {};
TYPED_TEST_SUITE(Projection, Precisions);

TYPED_TEST(Projection, AveragesOfSmoothFunctionsAreExactToRounding) {
    for (const std::size_t cells : {10, 11, 13, 20, 50, 130, 1000}) {
        for (const int k : {1, 4}) {
            const Grid grid = circle(cells);
            const State expected = exact_state(
                grid, [k](Number x) { return ripple(x, k); },
                [k](Number x) { return std::exp(std::sin(k * x)) / k; });
            const Guarded<TypeParam> u(grid.size(), cells % 5);
            project(
                grid, [k](double x) { return ripple(x, k); }, u.span());
            // |f| < 2 is rounded a few times, and so is x < 8, which |f'| < 3k magnifies.
            const double tolerance = 8 * epsilon<TypeParam> + 4 * epsilon<double> * 3 * k;
            EXPECT_TRUE(near(u.span(), expected, tolerance)) << "k = " << k;
            EXPECT_TRUE(u.guards_intact());
        }
    }
}

TEST(Averages, CloseInOnJumpsAndKinks) {
    const Grid grid{0.0, 1.0, 10};
    // Anywhere in a cell, also nearer to its edge or centre than a quadrature's first node.
    for (const double at : {0.3337, 0.31, 0.35, 0.3501, 0.375, 0.3001, 0.39999}) {
        const State step = exact_state(
            grid, [at](Number x) { return x < at ? 0 : 1; },
            [at](Number x) { return std::max<Number>(x - at, 0); });
        const State kink = exact_state(
            grid, [at](Number x) { return std::abs(x - at); },
            [at](Number x) { return (x - at) * std::abs(x - at) / 2; });
        // A jump can be placed to about ε / dx of a cell; this leaves a few hundred times that.
        EXPECT_TRUE(near(project(grid, [at](double x) { return x < at ? 0.0 : 1.0; }), step, 1e-12))
            << "jump at " << at;
        EXPECT_TRUE(near(project(grid, [at](double x) { return std::abs(x - at); }), kink, 1e-12))
            << "kink at " << at;
    }
}

TEST(Averages, DoNotChaseTheNoiseOfAFunction) {
    const Grid grid = circle(1000);
    std::size_t calls = 0;
    const auto in_float = [&](double x) {
        ++calls;
        return static_cast<float>(wave(x));
    };
    EXPECT_TRUE(
        near(project(grid, in_float, {.threads = 1}), widen(project(grid, wave)), epsilon<float>));
    // Using up all splits would take 3000 calls a cell.
    EXPECT_LT(calls, 200 * grid.cells());
    (void)project(grid, in_float, {.threads = 1});
    EXPECT_TRUE(last_quadrature().converged());
}

TEST(Averages, OfAnInterpolatedNoisyTableAreThoseOfTheTrapezoidalRule) {
    const Grid grid{0.0, 1.0, 10};
    for (const std::size_t rows_a_cell : {100, 1000}) {
        const std::size_t rows = rows_a_cell * grid.cells();
        const std::vector<double> table = random_state<double>(rows / 2 + 1);
        const auto interpolate = [&](double x) {
            const double place = x * static_cast<double>(rows);
            const std::size_t row = std::min(static_cast<std::size_t>(place), rows - 1);
            return std::lerp(table[row], table[row + 1], place - static_cast<double>(row));
        };
        State expected(grid.size());
        for (std::size_t row = 0; row < rows; ++row) {
            const std::size_t cell = row / rows_a_cell;
            expected[2 * cell] = table[cell * rows_a_cell];
            expected[2 * cell + 1] += (Number{table[row]} + table[row + 1]) / 2 / rows_a_cell;
        }
        // Rounding x moves a value by up to ε times the slope, which is below 2 rows.
        EXPECT_TRUE(near(project(grid, interpolate), expected,
                         8 * epsilon<double> * static_cast<double>(rows)));
        EXPECT_TRUE(last_quadrature().converged());
    }
}

// 1 between two places, and 0 elsewhere.
struct Box {
    double from;
    double to;

    double operator()(double x) const { return from < x && x < to ? 1 : 0; }
    [[nodiscard]] State on(const Grid& grid) const {
        return exact_state(
            grid, [this](Number x) { return from < x && x < to ? 1 : 0; },
            [this](Number x) { return std::clamp<Number>(x, from, to); });
    }
};

TEST(Averages, FindABoxBetweenTheNodesOfACoarseCell) {
    const Grid grid{0.0, 1.0, 20};
    const Box box{0.512, 0.522};
    EXPECT_TRUE(near(project(grid, box), box.on(grid), 1e-13));
    // One average of 0.2, whose mass is 3 dx / 4.
    EXPECT_NEAR(error_l2(grid, std::vector<double>(grid.size()), box),
                0.2 * std::sqrt(0.75 * grid.dx()), 1e-13);
}

TEST(Averages, FindEveryFeatureOfAThirdOfACellOrOneIn3000OfTheDomain) {
    // 125 and 1000 cells have the widest panels.
    for (const std::size_t cells : {1, 7, 125, 999, 1000, 2500}) {
        const Grid grid{-1.0, 2.0, cells};
        const double width = std::min(grid.length() / 3000, grid.dx() / 3);
        // Across a whole panel, in steps below the 2% by which the box is wider than a gap.
        for (int step = 0; step < 200; ++step) {
            const double from = 0.4 + width * step / 61;
            const Box box{from, from + width};
            // Each of two jumps is placed to a few ε.
            ASSERT_TRUE(near(project(grid, box), box.on(grid), 8 * epsilon<double> / grid.dx()))
                << cells << " cells, from " << from;
            ASSERT_EQ(last_quadrature().error, 0);
        }
    }
}

TEST(Averages, TakeFourCallsACellOnFineGrids) {
    std::size_t calls = 0;
    const auto parabola = [&](double x) {
        ++calls;
        return 1 + x * x;
    };
    (void)project(Grid{0.0, 1.0, 1000}, parabola, {.threads = 1});
    EXPECT_EQ(calls, 4001U);
}

TEST(Averages, DoNotChaseTheDigitsOfATailOnCoarseGrids) {
    std::size_t calls = 0;
    const auto pulse = [&](double x) {
        ++calls;
        return std::exp(-1e4 * (x - 0.5) * (x - 0.5));
    };
    const Grid grid{0.0, 1.0, 10};
    EXPECT_NEAR(integral(grid, project(grid, pulse, {.threads = 1})),
                std::sqrt(std::numbers::pi) / 100, epsilon<double>);
    // Each panel to its own last digit would take 300,000.
    EXPECT_LT(calls, 100'000U);
}

// Too fast for any budget between 0.5 and 0.502, where its mean is 1.
double burst(double x) {
    return 1 + Box{0.5, 0.502}(x)*std::sin(1e9 * x);
}

TEST(Quadrature, ReportsWhereItGaveUpUntilTheNextCall) {
    const Grid grid{0.0, 1.0, 8};
    const Vector<double> u = project(grid, burst);
    const QuadratureReport report = last_quadrature();
    EXPECT_FALSE(report.converged());
    EXPECT_EQ(report.x, 0.5);
    EXPECT_GE(report.error, std::abs(u[9] - 1));
    EXPECT_LE(report.error, 0.002 / grid.dx());
    EXPECT_NEAR(report.magnitude, 2, 0.5);

    std::thread([&] { (void)project(grid, wave); }).join();
    EXPECT_EQ(last_quadrature().error, report.error);
    (void)error_l2(grid, u, wave);
    EXPECT_EQ(last_quadrature().error, 0);
    (void)error_l2(grid, u, burst);
    EXPECT_EQ(last_quadrature().error, report.error);
}

TEST(Quadrature, DoesNotDependOnThreadsOrSubdomains) {
    for (const std::size_t cells : {std::size_t{9}, threaded_operator_cells()}) {
        const Grid grid{0.0, 1.0, cells};
        const Vector<double> whole = project(grid, burst, {.threads = 1});
        const QuadratureReport report = last_quadrature();
        ASSERT_FALSE(report.converged());

        EXPECT_TRUE(near(project(grid, burst, {.threads = 3}), widen(whole), 0));
        EXPECT_EQ(last_quadrature().error, report.error);
        EXPECT_EQ(last_quadrature().x, report.x);
        EXPECT_EQ(last_quadrature().magnitude, report.magnitude);

        const Subdomain part(grid, cells / 3, cells / 3);
        std::vector<double> own(part.size());
        project(part, burst, own);
        EXPECT_TRUE(
            std::ranges::equal(own, std::span(whole).subspan(2 * part.first(), part.size())));
        EXPECT_EQ(last_quadrature().error, report.error);
    }
}

TEST(Quadrature, ConvergesAtALogarithmButNotAtAPole) {
    const Grid grid{0.0, 1.0, 10};
    constexpr double at = 0.3337;
    const State expected = exact_state(
        grid, [](Number x) { return std::log(std::abs(x - at)); },
        [](Number x) { return (x - at) * (std::log(std::abs(x - at)) - 1); });
    EXPECT_TRUE(
        near(project(grid, [](double x) { return std::log(std::abs(x - at)); }), expected, 1e-12));
    EXPECT_TRUE(last_quadrature().converged());
    (void)project(grid, [](double x) { return 1 / std::abs(x - at); });
    EXPECT_FALSE(last_quadrature().converged());
    EXPECT_EQ(last_quadrature().x, grid.edge(3));
}

TEST(Quadrature, CountsRoundingAsConverged) {
    // The tail is all cancellation, so it is noise against its own size.
    (void)project(Grid{-1.0, 1.0, 50}, [](double x) { return 1 + std::tanh(30 * x); });
    EXPECT_TRUE(last_quadrature().converged());
    // Here x has only six digits within a cell.
    (void)project(Grid{1e7, 1e7 + 1, 1000}, Box{1e7 + 0.3337, 1e7 + 0.6113});
    EXPECT_TRUE(last_quadrature().converged());
}

TYPED_TEST(Projection, SamplesStandAtEdgesAndCentres) {
    for (const std::size_t cells : {std::size_t{1}, std::size_t{7}, threaded_operator_cells()}) {
        const Grid grid = skewed_grid(cells);
        State expected(grid.size());
        for (std::size_t i = 0; i < expected.size(); ++i) {
            expected[i] = grid.x_min() + static_cast<Number>(i) * grid.dx() / 2;
        }
        const Vector<TypeParam> u =
            sample<TypeParam>(grid, [](double x) { return x; }, {.threads = 3});
        EXPECT_TRUE(near(u, expected, 2 * epsilon<TypeParam> * grid.length()));
    }
}

TYPED_TEST(Projection, ReconstructionReproducesParabolasPeriodically) {
    const Grid grid{-1.0, 2.0, 6};
    // Equal at both ends, so continuous across the seam.
    const auto parabola = [](double x) { return (x + 1) * (2 - x) + 0.5; };
    const Vector<TypeParam> u = project<TypeParam>(grid, parabola);
    // Values below 3, with weights whose magnitudes add up to at most 2, rounded a few times.
    const double tolerance = 24 * epsilon<TypeParam>;
    for (int i = 0; i <= 96; ++i) {
        const double x = -1 + i / 32.0;
        for (const double periods : {0, 1, -1, -1000}) {
            ASSERT_NEAR(reconstruct(grid, u, x + 3 * periods), parabola(x), tolerance) << x;
        }
    }
}

TYPED_TEST(Projection, ReconstructionHasThePointsAndAveragesOfAnyState) {
    for (const std::size_t cells : {1, 2, 8}) {
        const Grid grid{0.0, 2.0, cells};
        const Guarded<TypeParam> u(random_state<TypeParam>(cells), 1);
        const auto at = [&](double x) { return reconstruct(grid, u.span(), x); };
        for (std::size_t i = 0; i < cells; ++i) {
            const double left = grid.edge(i);
            const double right = grid.edge(i + 1);
            EXPECT_NEAR(at(left), u.span()[2 * i], 8 * epsilon<TypeParam>);
            // Simpson's rule is exact for parabolas.
            EXPECT_NEAR((at(left) + 4 * at((left + right) / 2) + at(right)) / 6,
                        u.span()[2 * i + 1], 8 * epsilon<TypeParam>);
        }
        // Just left of the seam, x rounds onto it. Far away, x is a whole number of periods.
        for (const double x : {-1e-300, 0x1p1000, -0x1p1000}) {
            EXPECT_NEAR(at(x), u.span()[0], 8 * epsilon<TypeParam>) << x;
        }
    }
}

TYPED_TEST(Projection, ErrorIsTheDiagonalNormOfTheDifference) {
    for (const std::size_t cells : {std::size_t{1}, std::size_t{33}, threaded_operator_cells()}) {
        const Grid grid = circle(cells);
        const auto f = [](double x) { return x * x / 40; };
        const auto u = random_state<TypeParam>(cells);
        const State difference = reference::combine(1, widen(u), -1, widen(project(grid, f)));
        const Number expected = std::sqrt(reference::diagonal_energy(mesh_of(grid), difference));
        // The triangle inequality, for entries of the projection that are off by a few ε.
        EXPECT_TRUE(near(error_l2(grid, u, f, {.threads = 3}), expected,
                         8 * epsilon<TypeParam> * std::sqrt(grid.length())));
    }
}

TEST(Function, ExceptionReachesTheCallerFromAnyThread) {
    const Grid grid{0.0, 1.0, threaded_operator_cells()};
    std::vector<double> u(grid.size());
    for (const Execution execution : {Execution{.threads = 1}, Execution{.threads = 3}}) {
        for (const double from : {0.0, 0.5, 0.99}) {
            const auto f = [from](double x) {
                return x >= from && x < from + 0.01 ? throw std::domain_error("from f") : x;
            };
            EXPECT_THROW(project(grid, f, u, execution), std::domain_error);
            EXPECT_THROW(sample(grid, f, u, execution), std::domain_error);
            EXPECT_THROW((void)error_l2(grid, u, f, execution), std::domain_error);
        }
    }
}

TEST(Function, IsCalledInsideTheIntervalAndWithOneThreadOnlyOnTheCallers) {
    const Grid grid = skewed_grid(threaded_operator_cells());
    const std::thread::id caller = std::this_thread::get_id();
    std::atomic<bool> outside = false;
    std::atomic<bool> elsewhere = false;
    const auto f = [&](double x) {
        if (!(x >= grid.x_min() && x <= grid.x_max())) {
            outside = true;
        }
        if (std::this_thread::get_id() != caller) {
            elsewhere = true;
        }
        return x;
    };
    std::vector<double> u(grid.size());
    project(grid, f, u, {.threads = 1});
    sample(grid, f, u, {.threads = 1});
    (void)error_l2(grid, u, f, {.threads = 1});
    EXPECT_FALSE(outside);
    EXPECT_FALSE(elsewhere);
}

TYPED_TEST(Projection, InBatchesHasTheBitsOfOneValueAtATimeAndFewCalls) {
    const auto f = [](double x) { return wave(x) + (x < 1 ? 1 : 0); };
    std::size_t calls = 0;
    std::size_t places = 0;
    const auto in_batches = [&](auto x, auto values) {
        ++calls;
        places += x.size();
        std::transform(x.begin(), x.end(), values.begin(), f);
    };
    const Execution alone{.threads = 1};
    for (const std::size_t cells : {1, 37, 5000}) {
        const Grid grid = circle(cells);
        calls = places = 0;
        const auto u = project<TypeParam>(grid, in_batches, alone);
        EXPECT_GT(places, 20 * calls) << cells;
        EXPECT_TRUE(same_bits(u, project<TypeParam>(grid, f)));
        EXPECT_TRUE(
            same_bits(sample<TypeParam>(grid, in_batches, alone), sample<TypeParam>(grid, f)));
        const Advection problem{grid, -0.3};
        EXPECT_EQ(error_l2(grid, u, exact_solution(problem, in_batches, 25.0), alone),
                  error_l2(grid, u, exact_solution(problem, f, 25.0)));
    }
}

TEST(Function, OfAnyArgumentsIsStillOneOfASingleValue) {
    const Grid grid = circle(3);
    const auto first_argument = [](auto x, auto... /*ignored*/) { return std::sin(x); };
    EXPECT_EQ(sample(grid, first_argument)[2], std::sin(grid.edge(1)));
    EXPECT_TRUE(refuses([&] { (void)project(grid, {}); }, {"empty"}));
    EXPECT_TRUE(refuses([&] { (void)project(grid, nullptr); }, {"empty"}));
}

} // namespace
} // namespace afsbp::test
