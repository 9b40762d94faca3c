// From functions to states and back.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <stdexcept>
#include <thread>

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

} // namespace
} // namespace afsbp::test
