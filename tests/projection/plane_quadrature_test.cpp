// What the quadrature in two dimensions finds, and how many calls and values of f that takes.
#include "support/compare.hpp"
#include "support/planes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

using std::numbers::pi;

Grid2D unit_square(std::size_t columns, std::size_t rows) {
    return {{0.0, 1.0, columns}, {0.0, 1.0, rows}};
}

struct CountedProjection {
    Vector<double> u;
    std::size_t calls;
    std::size_t values;
};

template <class F> CountedProjection project_counting(const Grid2D& grid, const F& f) {
    std::size_t calls = 0;
    std::size_t values = 0;
    const auto batched = [&](auto x, auto y, std::span<double> result) {
        ++calls;
        values += result.size();
        std::ranges::transform(x, y, result.begin(), f);
    };
    auto u = project(grid, batched, {.threads = 1});
    return {std::move(u), calls, values};
}

auto disc_at(double x0, double y0, double radius) {
    return [=](double x, double y) {
        return (x - x0) * (x - x0) + (y - y0) * (y - y0) < radius * radius ? 1.0 : 0.0;
    };
}

// Zalesak's, turned about its centre.
auto slotted_disc(double angle) {
    return [c = std::cos(angle), s = std::sin(angle)](double x, double y) {
        const double across = c * (x - 0.5) + s * (y - 0.75);
        const double up = c * (y - 0.75) - s * (x - 0.5);
        return std::abs(across) < 0.025 && up < 0.1 ? 0 : disc_at(0, 0, 0.15)(across, up);
    };
}

// What a report that says "converged" allows a single cell to add to an integral.
double promised_for_a_cell(const Grid2D& grid) {
    return 1e-9 * grid.x().dx() * grid.y().dx();
}

TEST(Quadrature2D, EightCellsAWaveTakeAtMostTenTimesTheValuesOfTheEasiestFunction) {
    for (const Grid2D& grid : {unit_square(64, 64), unit_square(256, 32), unit_square(256, 31),
                               unit_square(31, 256), unit_square(200, 8), unit_square(1, 200)}) {
        const double kx = pi / 4 / grid.x().dx();
        const double ky = pi / 4 / grid.y().dx();
        const auto in_x = [=](double x) { return std::sin(kx * x + 1); };
        const auto in_y = [=](double y) { return std::cos(ky * y); };
        const auto waves =
            project_counting(grid, [&](double x, double y) { return in_x(x) * in_y(y); });
        EXPECT_TRUE(last_quadrature().converged());
        EXPECT_GE(waves.values, 1000 * waves.calls);

        // Any grid must be searched as finely as one with 32 cells each way.
        const Grid2D searched = unit_square(std::max<std::size_t>(grid.x().cells(), 32),
                                            std::max<std::size_t>(grid.y().cells(), 32));
        const auto easy = project_counting(searched, [](double x, double y) { return x * y; });
        EXPECT_LE(easy.values, 20 * searched.cells());
        EXPECT_LE(waves.values, 10 * easy.values);

        State product;
        for (const double row : project(grid.y(), in_y)) {
            for (const double column : project(grid.x(), in_x)) {
                product.push_back(static_cast<Number>(row) * column);
            }
        }
        // The sine's argument goes up to 200, and is rounded.
        EXPECT_TRUE(near(waves.u, product, 200 * epsilon<double>));
    }
}

TEST(Quadrature2D, ResolvesSeveralWavesInACell) {
    const Grid2D grid = unit_square(16, 16);
    const auto found =
        project_counting(grid, [](double x, double y) { return std::sin(500 * x + 300 * y); });
    EXPECT_TRUE(last_quadrature().converged());
    EXPECT_NEAR(integral(grid, found.u),
                (std::sin(500.0) + std::sin(300.0) - std::sin(800.0)) / (500 * 300), 1e-14);
    EXPECT_LE(found.values, 20'000 * grid.cells());
}

TEST(Quadrature2D, DiscsHaveTheirAreasWhereverTheyLie) {
    for (std::size_t n = 0; n < 12; ++n) {
        const Grid2D grid = unit_square(3 + 7 * n, 70 - 5 * n);
        const auto k = static_cast<double>(n);
        const double radius = 0.02 + 0.025 * k;
        const auto u = project(grid, disc_at(0.5 + 0.1 * std::sin(k), 0.43 + 0.011 * k, radius));
        EXPECT_TRUE(last_quadrature().converged());
        EXPECT_NEAR(integral(grid, u), pi * radius * radius, promised_for_a_cell(grid));
    }
}

TEST(Quadrature2D, FindsTheCapOfADiscThatPassesBetweenACellsNodes) {
    for (const Grid2D& grid : {unit_square(40, 40), unit_square(20, 20)}) {
        for (const double depth : {1e-4, 1e-5, 1e-6, 1e-7}) {
            const auto u = project(grid, disc_at(0.5 + 0.42 * grid.x().dx(), 0.55 + depth, 0.2));
            EXPECT_NEAR(integral(grid, u), pi * 0.04, promised_for_a_cell(grid));
        }
    }
}

TEST(Quadrature2D, ASlottedDiscConvergesInLongCalls) {
    const Grid2D grid = unit_square(100, 100);
    const double slot =
        0.005 + 0.025 * std::sqrt(0.0225 - 0.025 * 0.025) + 0.0225 * std::asin(0.025 / 0.15);
    for (const double angle : {0.0, 0.3, 2.0}) {
        const auto found = project_counting(grid, slotted_disc(angle));
        EXPECT_TRUE(last_quadrature().converged());
        EXPECT_NEAR(integral(grid, found.u), pi * 0.0225 - slot, promised_for_a_cell(grid));
        EXPECT_GE(found.values, 500 * found.calls);
        EXPECT_LE(found.values, 600 * grid.cells());
    }
}

TEST(Quadrature2D, ClosesInOnKinks) {
    const Grid2D grid = unit_square(40, 33);
    const auto u = project(grid, [](double x, double y) {
        return std::max(0.0, 1 - std::hypot(x - 0.51, y - 0.43) / 0.15);
    });
    EXPECT_TRUE(last_quadrature().converged());
    EXPECT_NEAR(integral(grid, u), pi * 0.0225 / 3, promised_for_a_cell(grid));
}

TEST(Quadrature2D, DoesNotFollowTheRoundingOfAFunctionInFloat) {
    const Grid2D grid = unit_square(32, 32);
    const auto found = project_counting(
        grid, [](double x, double y) { return std::sin(static_cast<float>(x + y)); });
    EXPECT_TRUE(last_quadrature().converged());
    EXPECT_NEAR(integral(grid, found.u), 2 * std::sin(1.0) - std::sin(2.0), epsilon<float>);
    EXPECT_LE(found.values, 1000 * grid.cells());
}

TEST(Quadrature2D, ReportsAtLeastTheErrorOfACellThatItGivesUpOn) {
    const Grid2D grid{{0.0, 32.0, 32}, {0.0, 32.0, 32}};
    // Thousands of rings of equal area, so the mean is half of the disc's area.
    const auto rings = [](double x, double y) {
        const double square = ((x - 5.5) * (x - 5.5) + (y - 7.5) * (y - 7.5)) / 0.09;
        return square < 1 && std::fmod(4096 * square, 1.0) < 0.5 ? 1.0 : 0.0;
    };
    const auto found = project_counting(grid, rings);
    const QuadratureReport report = last_quadrature();
    EXPECT_FALSE(report.converged());
    EXPECT_EQ(report.x, 5);
    EXPECT_EQ(report.y, 7);
    EXPECT_NEAR(integral(grid, found.u), pi * 0.09 / 2, report.error);
    EXPECT_LE(found.values, 2'100'000);
}

TEST(Quadrature2D, GivesUpEarlyOnNoiseThatFillsTheCells) {
    const Grid2D grid = unit_square(15, 15);
    const auto found =
        project_counting(grid, [](double x, double y) { return std::sin(1e6 * (x + 2 * y)); });
    EXPECT_FALSE(last_quadrature().converged());
    EXPECT_LE(found.values, 50'000 * grid.cells());
}

TEST(Quadrature2D, ConvergesAtAPoleThatHasAnIntegralAndStopsAtOneThatHasNone) {
    const Grid2D grid = unit_square(16, 16);
    const auto distance = [](double x, double y) { return std::hypot(x - 0.51, y - 0.43); };
    (void)project(grid, [&](double x, double y) { return 1 / distance(x, y); });
    EXPECT_TRUE(last_quadrature().converged());
    const auto found =
        project_counting(grid, [&](double x, double y) { return std::pow(distance(x, y), -2); });
    EXPECT_FALSE(last_quadrature().converged());
    // All that one cell may take, and a little for the others.
    EXPECT_GE(found.values, 2'000'000);
    EXPECT_LE(found.values, 2'100'000);
}

TEST(Quadrature2D, ANotANumberReachesItsCellAlone) {
    for (const std::size_t cells : {20U, 40U}) {
        const Grid2D grid = unit_square(cells, cells);
        const double centre = 7.5 * grid.x().dx();
        const auto hole = disc_at(centre, centre, 0.4 * grid.x().dx());
        const auto u =
            project(grid, [&](double x, double y) { return hole(x, y) > 0 ? std::nan("") : x; });
        EXPECT_TRUE(std::isnan(u[15 * 2 * cells + 15]));
        EXPECT_EQ(std::ranges::count_if(u, [](double value) { return std::isnan(value); }), 1);
    }
}

TEST(Quadrature2D, StaysWithinTheDomain) {
    for (const Grid2D& grid : {unit_square(3, 2), unit_square(33, 40)}) {
        std::size_t outside = 0;
        (void)project_counting(grid, [&](double x, double y) {
            outside += std::min(x, y) >= 0 && std::max(x, y) <= 1 ? 0U : 1U;
            return std::sin(20 * x * y) + disc_at(1, 0, 0.3)(x, y);
        });
        EXPECT_EQ(outside, 0);
    }
}

TEST(Quadrature2D, RefinedCellsHaveTheSameBitsOnAnyThreadsAndSlabs) {
    // Jumps, waves, and a pole on which a cell spends all that it may.
    const auto f = [shape = slotted_disc(0.3)](double x, double y) {
        return shape(x, y) + std::sin(60 * x * y) +
               1e-6 / std::pow(std::hypot(x - 0.1, y - 0.2), 2);
    };
    for (const Grid2D& grid : {unit_square(47, 33), unit_square(9, 7)}) {
        const auto whole = project(grid, f, {.threads = 1});
        const QuadratureReport report = last_quadrature();
        ASSERT_FALSE(report.converged());
        EXPECT_TRUE(same_bits(project(grid, f, {.threads = 3}), whole));
        EXPECT_EQ(last_quadrature().error, report.error);
        for (std::size_t row = 0; row < grid.y().cells(); ++row) {
            const Slab slab(grid.x(), Subdomain(grid.y(), row, 1));
            EXPECT_TRUE(same_bits(project(slab, f),
                                  std::span(whole).subspan(row * slab.size(), slab.size())));
        }
    }
}

} // namespace
} // namespace afsbp::test
