// Cells are cut into tiles, which fit a cache, and the tiles are grouped into chunks. Threads share
// the chunks out whole, and each chunk has a reduction record of its own. So as long as the chunks
// do not depend on the number of threads, sums do not either.
//
//     tiles     |  0  |  1  |  2  |  3  |  4  |  5  | 6 |
//     chunks    |  0  |     1     |     2     |    3    |
//     threads   |        0        |          1          |
#pragma once

#include "runtime/team.hpp"

#include <algorithm>

namespace afsbp::detail {

struct Tiling {
    Range cells{};
    // Of all tiles but the last.
    std::size_t tile_cells = 1;
    std::size_t tiles = 0;
    std::size_t chunks = 0;

    Tiling() = default;
    Tiling(Range all_cells, std::size_t cells_a_tile, std::size_t max_chunks)
        : cells(all_cells), tile_cells(cells_a_tile), tiles(divide_up(cells.size(), tile_cells)),
          chunks(std::min(tiles, max_chunks)) {}

    [[nodiscard]] Range cells_of(Range chunk_range) const {
        const auto start = [&](std::size_t chunk) {
            return std::min(cells.begin + start_of_part(tiles, chunk, chunks) * tile_cells,
                            cells.end);
        };
        return {start(chunk_range.begin), start(chunk_range.end)};
    }
};

// The size of equal tiles that are as few as `max_tile_cells` allows, and a multiple of `parts`.
constexpr std::size_t equal_tile_cells(std::size_t cells, std::size_t max_tile_cells,
                                       std::size_t parts) {
    cells = std::max<std::size_t>(cells, 1);
    return divide_up(cells, round_up(divide_up(cells, max_tile_cells), parts));
}

} // namespace afsbp::detail
