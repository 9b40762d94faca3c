// From functions to states and back, in two dimensions.
#include "support/compare.hpp"
#include "support/planes.hpp"
#include "support/sizes.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::test {
namespace {

template <class T> class States2D : public testing::Test {};
TYPED_TEST_SUITE(States2D, Precisions);

// The projection of a product is the product of the projections.
State product_of(const Vector<double>& in_x, const Vector<double>& in_y) {
    State u;
    for (const double row : in_y) {
        for (const double column : in_x) {
            u.push_back(static_cast<Number>(row) * column);
        }
    }
    return u;
}

TEST(Projection2D, IsExactToRoundingForSmoothFunctionsOnCoarseAndFineGrids) {
    const auto in_y = [](double y) { return std::cos(y) + y; };
    const auto f = [&](double x, double y) { return wave(x) * in_y(y); };
    for (const Grid2D& grid : {Grid2D{circle(1), {1.0, 2.0, 1}}, Grid2D{circle(7), {1.0, 2.0, 40}},
                               Grid2D{circle(700), {1.0, 2.0, 33}}}) {
        EXPECT_TRUE(near(project(grid, f),
                         product_of(project(grid.x(), wave), project(grid.y(), in_y)), 1e-14));
        EXPECT_TRUE(last_quadrature().converged());
        EXPECT_TRUE(near(sample(grid, f),
                         product_of(sample(grid.x(), wave), sample(grid.y(), in_y)), 1e-14));
    }
}

TEST(Projection2D, ClosesInOnAJumpAcrossTheCells) {
    const Grid2D grid{{0.0, 1.0, 4}, {0.0, 1.0, 3}};
    const auto u = project(grid, [](double x, double y) { return x + 2 * y < 0.9 ? 1 : 0; });
    EXPECT_NEAR(integral(grid, u), 0.9 * 0.45 / 2, 1e-12);
    EXPECT_TRUE(last_quadrature().converged());
}

TEST(Projection2D, ReportsTheCellThatItGaveUpOn) {
    const Grid2D grid{{0.0, 32.0, 32}, {0.0, 32.0, 32}};
    (void)project(grid, [](double x, double y) {
        return x == 5 && y > 7 && y < 8 ? std::sin(1e9 * y * y) : 1;
    });
    EXPECT_FALSE(last_quadrature().converged());
    EXPECT_EQ(last_quadrature().y, 7);
    EXPECT_NEAR(last_quadrature().x, 4.5, 0.5);
}

TEST(Projection2D, BatchesSlabsAndThreadsGiveTheSameBits) {
    const Grid2D grid{{0.0, 1.0, 150}, {0.0, 0.5, 40}};
    const auto whole = project(grid, hill, {.threads = 1});
    const auto batched = [](auto x, auto y, std::span<double> f) {
        std::ranges::transform(x, y, f.begin(), hill);
    };
    EXPECT_TRUE(same_bits(project(grid, batched, {.threads = 3}), whole));
    const Slab slab(grid.x(), Subdomain(grid.y(), 13, 9));
    EXPECT_TRUE(same_bits(project(slab, hill), std::span(whole).subspan(13 * 600, slab.size())));
    const Function2D later = exact_solution({grid}, hill, 0.25);
    EXPECT_EQ(error_l2(grid, whole, later, {.threads = 3}),
              error_l2(grid, whole, later, {.threads = 1}));
}

TYPED_TEST(States2D, BiparabolasAreReconstructedIntegratedAndMeasuredExactly) {
    const Grid2D grid{{0.0, 2.0, 3}, {-1.0, 2.0, 2}};
    const auto f = [](double x, double y) { return x * (2 - x) * (y + 1) * (2 - y); };
    const auto u = project<TypeParam>(grid, f);
    const double tolerance = 32 * epsilon<TypeParam>;
    EXPECT_NEAR(reconstruct(grid, u, 1.9, 1.7), f(1.9, 1.7), tolerance);
    EXPECT_NEAR(reconstruct(grid, u, 4.3, -3.2), f(0.3, -0.2), tolerance);
    EXPECT_NEAR(integral(grid, u), 6, tolerance);
    EXPECT_NEAR(error_l2(grid, u, [&](double x, double y) { return f(x, y) + 2; }),
                2 * std::sqrt(6.0), tolerance);
}

TYPED_TEST(States2D, ErrorL1CountsTheCellAveragesAloneAndAddsUpOverSlabs) {
    const Grid2D grid{{0.0, 2.0, 5}, {-1.0, 2.0, 4}};
    const auto f = [](double x, double y) { return x * y; };
    const auto u = random_plane_state<TypeParam>(grid);
    Number expected = 0;
    for (std::size_t row = 0; row < 4; ++row) {
        for (std::size_t column = 0; column < 5; ++column) {
            const double mean = f(grid.x().edge(column) + 0.2, grid.y().edge(row) + 0.375);
            expected += 0.3 * std::abs(u[(2 * row + 1) * 10 + 2 * column + 1] - mean);
        }
    }
    EXPECT_TRUE(near(error_l1(grid, u, f), expected, 1e-14));
    const std::span<const TypeParam> all = u;
    EXPECT_TRUE(near(error_l1(Slab(grid.x(), Subdomain(grid.y(), 0, 1)), all.first(20), f) +
                         error_l1(Slab(grid.x(), Subdomain(grid.y(), 1, 3)), all.last(60), f),
                     expected, 1e-14));
}

} // namespace
} // namespace afsbp::test
