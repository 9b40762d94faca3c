// Partitions, tilings and the transposed layout, on states whose values are their own indices.
#include "blocking/partition.hpp"
#include "blocking/tiling.hpp"
#include "blocking/transposed_tile.hpp"
#include "runtime/dispatch.hpp"
#include "support/compare.hpp"
#include "support/sizes.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace afsbp::test {
namespace {

using detail::HaloView;
using detail::Index;
using detail::Partition;

std::vector<double> indices(std::size_t size) {
    std::vector<double> u(size);
    std::iota(u.begin(), u.end(), 0.0);
    return u;
}

std::vector<double> old_values(const Partition<double>& partition, Index first, Index count) {
    std::vector<double> values;
    partition.for_each_piece(first, count, [&](std::span<const double> piece, Index before) {
        EXPECT_EQ(before, std::ssize(values));
        values.insert(values.end(), piece.begin(), piece.end());
    });
    return values;
}

TEST(Partition, KeepsTheOldHaloWhileAllAroundItIsOverwritten) {
    std::vector<double> u = indices(18);
    Partition<double> partition(3, 2);
    partition.open(u, HaloView<double>(u), {1, 5}, 2);
    std::fill_n(u.begin(), 3, -1);
    std::fill_n(u.begin() + 15, 3, -1);
    EXPECT_EQ(old_values(partition, -6, 9), (std::vector<double>{15, 16, 17, 0, 1, 2, 3, 4, 5}));

    // A tile narrower than the halo, and then a wider one.
    std::ranges::fill(partition.release(1), -1);
    EXPECT_EQ(old_values(partition, -6, 7), (std::vector<double>{0, 1, 2, 3, 4, 5, 6}));
    std::ranges::fill(partition.release(3), -1);
    EXPECT_EQ(partition.offset(), 15U);
    EXPECT_TRUE(partition.rest().empty());
    EXPECT_EQ(old_values(partition, -6, 12),
              (std::vector<double>{9, 10, 11, 12, 13, 14, 15, 16, 17, 0, 1, 2}));
}

TEST(Partition, TakesGhostCellsOnlyAtAnEndOfTheState) {
    std::vector<double> u = indices(4);
    const std::vector<double> left{-1};
    const std::vector<double> right{9};
    Partition<double> partition(1, 1);
    partition.open(u, HaloView<double>(u), {0, 2}, 1);
    u[2] = 77;
    partition.refresh_outer_halo(HaloView<double>({left, u, right}, 1));
    EXPECT_EQ(old_values(partition, -1, 4), (std::vector<double>{-1, 0, 1, 2}));
}

TEST(Tiling, CutsCellsIntoChunksOfWholeTiles) {
    const detail::Tiling tiling({100, 165}, 10, 4);
    EXPECT_EQ(tiling.tiles, 7U);
    ASSERT_EQ(tiling.chunks, 4U);
    const std::size_t starts[] = {100, 110, 130, 150, 165};
    for (std::size_t chunk = 0; chunk < 4; ++chunk) {
        EXPECT_EQ(tiling.cells_of({chunk, chunk + 1}).begin, starts[chunk]);
        EXPECT_EQ(tiling.cells_of({chunk, chunk + 1}).end, starts[chunk + 1]);
    }
    EXPECT_EQ(detail::Tiling({5, 5}, 10, 4).chunks, 0U);
    // Three tiles would do, but two threads could not share them evenly.
    EXPECT_EQ(detail::equal_tile_cells(250, 100, 2), 63U);
}

TEST(TransposedTile, GivesEachLaneASegmentWithItsHaloAndStoresItBack) {
    constexpr Index rows = 5;
    for (const Execution& execution : every_isa(1)) {
        for (const bool backwards : {false, true}) {
            SCOPED_TRACE(describe(execution) + (backwards ? ", backwards" : ""));
            const auto& simd = detail::kernels<double>(execution);
            // One cell short, so that the last lane moves back.
            const auto cells = static_cast<std::size_t>(rows * simd.lanes - 1);
            std::vector<double> u = indices(2 * cells + 20);
            Partition<double> partition(2, 2);
            partition.open(u, HaloView<double>(u), {5, 5 + cells}, 2);
            detail::TransposedTile<double> tile(simd, backwards, cells, {2, 2});
            tile.lay_out(partition, cells, false);
            tile.load(partition, {2, 2}, 0);
            ASSERT_EQ(tile.rows(), rows);

            double owned = 0;
            for (Index lane = 0; lane < simd.lanes; ++lane) {
                const Index first = 5 + lane * rows - (lane + 1 == simd.lanes ? 1 : 0);
                for (Index r = -1; r <= rows; ++r) {
                    const auto point =
                        static_cast<double>(2 * (first + (backwards ? rows - 1 - r : r)));
                    EXPECT_EQ(tile.row(r)[lane], point + (backwards ? 1 : -1));
                    EXPECT_EQ(tile.row(r)[simd.lanes + lane], point);
                }
                owned += tile.owned_rows().end[lane] - tile.owned_rows().begin[lane];
            }
            EXPECT_EQ(owned, static_cast<double>(cells));

            std::ranges::fill(partition.release(cells), -1);
            EXPECT_TRUE(tile.store());
            EXPECT_EQ(u, indices(u.size()));
        }
    }
}

} // namespace
} // namespace afsbp::test
