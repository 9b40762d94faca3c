#pragma once

#include "runtime/team.hpp"
#include "runtime/tuning.hpp"

#include <array>
#include <cmath>

namespace afsbp::detail {

// The larger of the two, where a NaN wins.
inline double max_or_nan(double a, double b) {
    return a >= b || std::isnan(a) ? a : b;
}

// Adds up block_sum(cells) over the grid. The blocks and the order of the additions depend on the
// grid alone, so every thread count gives the same bits.
template <class Sum, class BlockSum>
Sum sum_over_blocks(std::size_t cells, int threads, const Execution& execution,
                    const BlockSum& block_sum, std::size_t block_cells = tuning::sum_block_cells) {
    const std::size_t blocks = divide_up(cells, block_cells);
    const std::size_t chunks = std::min(blocks, tuning::sum_chunks);
    std::array<Sum, tuning::sum_chunks> chunk_sums;
    run_team(threads, execution, [&](const Team& team) {
        const Range mine = team.share(chunks);
        for (std::size_t chunk = mine.begin; chunk < mine.end; ++chunk) {
            const Range range = part_of(blocks, chunk, chunks);
            Sum sum{};
            for (std::size_t block = range.begin; block < range.end; ++block) {
                const std::size_t begin = block * block_cells;
                sum += block_sum(Range{begin, std::min(begin + block_cells, cells)});
            }
            chunk_sums[chunk] = sum;
        }
    });
    Sum total{};
    for (std::size_t chunk = 0; chunk < chunks; ++chunk) {
        total += chunk_sums[chunk];
    }
    return total;
}

} // namespace afsbp::detail
