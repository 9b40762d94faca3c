#include "support/compare.hpp"

#include <cstdint>

namespace afsbp::test {
namespace {

TEST(Grid, DividesItsIntervalEvenly) {
    const Grid grid{-1.0, 2.0, 12};
    EXPECT_EQ(grid.x_min(), -1);
    EXPECT_EQ(grid.x_max(), 2);
    EXPECT_EQ(grid.length(), 3);
    EXPECT_EQ(grid.dx(), 0.25);
    EXPECT_EQ(grid.cells(), 12U);
    EXPECT_EQ(grid.size(), 24U);
    EXPECT_EQ(grid.edge(5), 0.25);
    EXPECT_TRUE(grid == (Grid{-1.0, 2.0, std::size_t{12}}));
    EXPECT_FALSE(grid == (Grid{-1.0, 2.0, 13}));
}

TEST(Grid, OuterEdgesAreExactlyItsEnds) {
    for (std::size_t cells = 1; cells <= 130; ++cells) {
        const Grid grid{-0.7, 2.4, cells};
        ASSERT_EQ(grid.edge(0), -0.7);
        ASSERT_EQ(grid.edge(cells), 2.4);
    }
}

TEST(Grid, CountsBeyondThirtyTwoBits) {
    const Grid grid{0.0, 1.0, std::int64_t{1} << 33};
    EXPECT_EQ(grid.size(), std::size_t{1} << 34);
    EXPECT_EQ(grid.edge(std::size_t{1} << 32), 0.5);
}

TEST(Grid, RefusesEmptyReversedAndEndlessIntervals) {
    EXPECT_TRUE(refuses([] { Grid(0, 1, 0); }));
    EXPECT_TRUE(refuses([] { Grid(0, 1, -37); }, {"-37"}));
    EXPECT_TRUE(refuses([] { Grid(0, 1, SIZE_MAX); }));
    EXPECT_TRUE(refuses([] { Grid(1, 1, 4); }));
    EXPECT_TRUE(refuses([] { Grid(2.5, 1.5, 4); }, {"2.5", "1.5"}));
    EXPECT_TRUE(refuses([] { Grid(0, infinity, 4); }));
    EXPECT_TRUE(refuses([] { Grid(not_a_number<double>, 1, 4); }));
    EXPECT_TRUE(refuses([] { Grid(-1.5e308, 1.5e308, 4); }));
}

} // namespace
} // namespace afsbp::test
