#include "runtime/tuning.hpp"
#include "support/compare.hpp"
#include "support/fenced.hpp"
#include "support/planes.hpp"
#include "support/sizes.hpp"

#include <algorithm>
#include <numbers>
#include <stdexcept>

namespace afsbp::test {
namespace {

template <class T> class Operators2D : public testing::Test {};
TYPED_TEST_SUITE(Operators2D, Precisions);

template <class T> void expect_reference_values(const Advection2D& problem, int threads) {
    const std::vector<T> u = random_plane_state<T>(problem.grid);
    const reference::Plane plane = reference_of(problem);
    const State slope = plane.slope(widen(u));
    const Number expected = plane.inner(widen(u), widen(u));
    std::size_t offset = problem.grid.cells();
    for (const Execution& execution : every_isa(threads)) {
        SCOPED_TRACE(name_of(problem) + ", " + describe(execution));
        const Fenced<T> in(u, ++offset % 2 == 0 ? Fence::before : Fence::after);
        const Guarded<T> out(u.size(), offset % 7);
        right_hand_side(problem, in.span(), out.span(), execution);
        // The weights on differences add up to 8 at most, and the differences are up to 2.
        ASSERT_TRUE(near(out.span(), slope, 32 * epsilon<T> * cfl_per_time(problem)));
        ASSERT_TRUE(out.guards_intact());
        ASSERT_TRUE(near(energy(problem, in.span(), execution), expected, 1e-14L * expected));
    }
}

TYPED_TEST(Operators2D, SlopesAndEnergyAgreeWithTheReferenceFromOneCellOn) {
    for (const std::size_t columns : {1, 2, 3, 4, 5, 8, 11, 12, 13, 23, 24, 25, 41}) {
        for (const std::size_t rows : {1, 2, 3, 5}) {
            for (const Advection2D& problem : plane_problems(skewed_plane(columns, rows))) {
                expect_reference_values<TypeParam>(problem, 1);
            }
        }
    }
    for (const Advection2D& problem :
         plane_problems(skewed_plane(7, 6), {{0, 0}, {0, -1}, {2, 0}})) {
        expect_reference_values<TypeParam>(problem, 1);
    }
}

TYPED_TEST(Operators2D, FlatAndTallGridsAgreeWithTheReferenceOnThreads) {
    const std::size_t cells = detail::tuning::threaded_pass_cells / 2 + 1;
    expect_reference_values<TypeParam>({skewed_plane(cells, 1), {1, -1}}, 2);
    expect_reference_values<TypeParam>({skewed_plane(1, cells), {-1, 1}}, 2);
    expect_reference_values<TypeParam>(
        {skewed_plane(cells / 4 + 1, 5), {1, 2}, Scheme::central, Variant::classic}, 2);
}

TYPED_TEST(Operators2D, SlabsAndThreadsGiveTheBitsOfTheWholeGrid) {
    using T = TypeParam;
    const Grid2D grid = skewed_plane(301, 130);
    const std::vector<T> u = random_plane_state<T>(grid);
    const std::size_t row = 2 * grid.x().size();
    const auto rows = [&](std::size_t first, std::size_t count) {
        return std::span(u).subspan(first * row, count * row);
    };
    for (const Advection2D& problem : plane_problems(grid, {{1, 1}, {-1, -2}})) {
        std::vector<T> whole(u.size());
        std::vector<T> out(u.size());
        right_hand_side(problem, u, whole, {.threads = 1});
        right_hand_side(problem, u, out, {.threads = 3});
        EXPECT_TRUE(same_bits(out, whole));
        const double total = energy(problem, u, {.threads = 1});
        EXPECT_EQ(energy(problem, u, {.threads = 3}), total);

        const auto [below, above] = ghost_width(problem);
        const Fenced<T> under(rows(130 - below, below), Fence::before);
        const Fenced<T> over(rows(50, above), Fence::after);
        const Ghosted<T> lower{under.span(), rows(0, 50), over.span()};
        const Ghosted<T> upper{rows(40, 10), rows(50, 80), rows(0, above)};
        std::ranges::fill(out, T{0});
        right_hand_side(problem, lower, std::span(out).first(50 * row));
        right_hand_side(problem, upper, std::span(out).subspan(50 * row));
        EXPECT_TRUE(same_bits(out, whole));
        EXPECT_TRUE(near(energy(problem, lower) + energy(problem, upper), total, 1e-14 * total));
    }
}

TEST(Slopes2D, AnOutputThatIsStreamedHasTheSameBits) {
    const std::size_t rows = detail::tuning::streaming_bytes / (32 * 2500) + 1;
    const Advection2D problem{skewed_plane(2500, rows), {1, -1}};
    const std::vector<double> u = random_plane_state<double>(problem.grid);
    const Guarded<double> out(u.size(), 3);
    right_hand_side(problem, u, out.span());
    const std::size_t row = 2 * problem.grid.x().size();
    std::vector<double> part(2 * row);
    const std::span all(u);
    right_hand_side(
        problem, Ghosted<double>{all.first(row), all.subspan(row, 2 * row), all.subspan(3 * row)},
        part);
    EXPECT_TRUE(same_bits(out.span().subspan(row, 2 * row), part));
    EXPECT_TRUE(out.guards_intact());
}

TYPED_TEST(Operators2D, MidpointsAgreeWithTheReferenceAndConvertBack) {
    for (const Grid2D& grid : {skewed_plane(1, 1), skewed_plane(5, 3)}) {
        std::vector<TypeParam> u = random_plane_state<TypeParam>(grid);
        const State before = widen(u);
        to_midpoints(grid, u);
        EXPECT_TRUE(near(u, reference_of({grid}).midpoints(before), 4 * epsilon<TypeParam>));
        from_midpoints(grid, u);
        EXPECT_TRUE(near(u, before, 8 * epsilon<TypeParam>));
    }
}

TYPED_TEST(Operators2D, InnerIsTheProductOfTheDiagonalMasses) {
    const Grid2D grid = skewed_plane(19, 4);
    const auto u = random_plane_state<TypeParam>(grid, 1);
    const auto v = random_plane_state<TypeParam>(grid, 2);
    const reference::Plane plane = reference_of({grid, {1, 1}, Scheme::central});
    EXPECT_TRUE(near(inner(grid, u, v), plane.inner(widen(u), widen(v)), 1e-14));
}

TEST(Arguments2D, AreRefusedWithTheCause) {
    const Grid2D grid = skewed_plane(3, 2);
    std::vector<double> u(24);
    std::vector<double> other(22);
    EXPECT_TRUE(refuses([&] { right_hand_side({grid}, other, u); }, {"22", "3 by 2", "24"}));
    EXPECT_TRUE(refuses([&] { right_hand_side(Advection2D{grid}, u, other); }, {"out", "22"}));
    EXPECT_TRUE(refuses([&] { right_hand_side(Advection2D{grid}, u, u); }, {"overlaps"}));
    EXPECT_TRUE(refuses([&] { (void)energy({grid, {1, infinity}}, u); }, {"speed in y"}));
    EXPECT_TRUE(refuses(
        [&] {
            (void)energy(Advection2D{grid}, Ghosted<double>{u, u, {}});
        },
        {"halo above"}));
    EXPECT_TRUE(
        refuses([&] { project(grid, std::function<double(double, double)>(), u); }, {"empty"}));
    EXPECT_TRUE(refuses([&] { (void)reconstruct(grid, u, 0, infinity); }, {"y must be finite"}));
    EXPECT_TRUE(refuses([] { (void)Grid2D(circle(1UL << 30), circle(1UL << 30)); }, {"2^53"}));
    EXPECT_TRUE(refuses([] { (void)Grid2D({0.0, 1e-200, 1}, {0.0, 1e-200, 1}); }, {"area"}));
    EXPECT_THROW(project(
                     grid, [](double, double) -> double { throw std::range_error(""); }, u),
                 std::range_error);
}

} // namespace
} // namespace afsbp::test
