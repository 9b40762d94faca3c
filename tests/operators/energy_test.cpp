// The sums: energy, inner product and integral.
#include "support/compare.hpp"
#include "support/operator_cases.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <string>

namespace afsbp::test {
namespace {

template <Real T> void check_sums(const Grid& grid, const std::vector<Case<Mass>>& masses) {
    const std::size_t cells = grid.cells();
    const Guarded<T> u(random_state<T>(cells, 1), cells % 17);
    const Guarded<T> v(random_state<T>(cells, 2), cells % 7);
    const State wide_u = widen(u.span());
    const State wide_v = widen(v.span());

    for (const auto& [name, mass, matrix] : masses) {
        const State weighted = matrix * wide_u;
        const Number uu = reference::dot(wide_u, weighted);
        const Number uv = reference::dot(wide_v, weighted);
        const Number tolerance = inner_tolerance(matrix);
        for (const Execution& execution : every_isa(boundary_threads)) {
            SCOPED_TRACE(name + ", " + std::to_string(cells) + " cells, " + describe(execution));
            ASSERT_TRUE(near(energy(mass, u.span(), execution), uu, tolerance));
            ASSERT_TRUE(near(inner(mass, u.span(), u.span(), execution), uu, tolerance));
            ASSERT_TRUE(near(inner(mass, u.span(), v.span(), execution), uv, tolerance));
        }
    }
    // The terms' magnitudes add up to at most the length, and blocked sums lose a few ε of that.
    const Number total = grid.dx() * reference::sum_of_averages(wide_u);
    for (const Execution& execution : every_isa(boundary_threads)) {
        ASSERT_TRUE(
            near(integral(grid, u.span(), execution), total, 4 * epsilon<double> * grid.length()))
            << cells << " cells, " << describe(execution);
    }
}

template <class T> class Sums : public testing::Test {};
TYPED_TEST_SUITE(Sums, Precisions);

TYPED_TEST(Sums, MatchEveryMassMatrixOnSmallGrids) {
    for (const std::size_t cells : small_sizes()) {
        const Grid grid = skewed_grid(cells);
        ASSERT_NO_FATAL_FAILURE(check_sums<TypeParam>(grid, all_masses(grid)));
    }
}

TYPED_TEST(Sums, MatchTheMassMatricesAroundBlockAndThreadBoundaries) {
    for (const std::size_t cells : sum_boundaries()) {
        const Grid grid = skewed_grid(cells);
        ASSERT_NO_FATAL_FAILURE(check_sums<TypeParam>(grid, typical_masses(grid)));
    }
}

TYPED_TEST(Sums, UpwindEnergyOfAConstantIsExactlyZero) {
    for (const std::size_t cells : small_sizes()) {
        const Grid grid = skewed_grid(cells);
        const std::vector<TypeParam> u(grid.size(), static_cast<TypeParam>(1e10 / 3));
        for (const Execution& execution : every_isa(1)) {
            ASSERT_EQ(energy(mass_upwind(grid), u, execution), 0) << cells << " cells";
        }
    }
}

TYPED_TEST(Sums, KeepFourteenDigitsOnFourMillionCells) {
    const Grid grid = circle(4'000'000);
    const Vector<TypeParam> u = sample<TypeParam>(grid, wave);
    const State wide = widen(u);
    const auto check = [&](const std::string& name, const Mass& mass, Number expected) {
        for (const Execution& execution : every_isa(2)) {
            const double actual = energy(mass, u, execution);
            EXPECT_TRUE(near(actual, expected, 1e-14 * expected))
                << name << ", " << describe(execution);
            EXPECT_TRUE(near(inner(mass, u, u, execution), expected, 1e-14 * expected))
                << name << ", " << describe(execution);
            testing::Test::RecordProperty(
                name + "_error_" + std::string(isa_name(*execution.isa)),
                testing::PrintToString(static_cast<double>(actual / expected - 1)));
        }
    };
    check("diagonal", mass_diagonal(grid), reference::diagonal_energy(mesh_of(grid), wide));
    check("upwind", mass_upwind(grid), reference::upwind_energy(mesh_of(grid), wide));
}

TEST(SumsOfFloats, ReachBeyondTheRangeOfFloat) {
    const Grid grid = skewed_grid(50);
    for (const float scale : {1e-30F, 1e30F}) {
        std::vector<float> u = random_state<float>(grid.cells());
        for (float& value : u) {
            value *= scale;
        }
        const Number expected = reference::upwind_energy(mesh_of(grid), widen(u));
        for (const Execution& execution : every_isa(1)) {
            EXPECT_TRUE(near(energy(mass_upwind(grid), u, execution), expected, 1e-14 * expected));
        }
    }
}

} // namespace
} // namespace afsbp::test
