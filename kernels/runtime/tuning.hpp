// The sizes at which the library changes how it works. Tests derive their boundary cases from here.
#pragma once

#include <bit>
#include <cstddef>

namespace afsbp::detail::tuning {

// Cells from which a second thread pays: for one pass over the grid (apply, energy), for time
// steps of advection and of other laws, and for a pass that calls the user's function.
inline constexpr std::size_t threaded_pass_cells = 32768;
inline constexpr std::size_t threaded_step_cells = 8192;
inline constexpr std::size_t threaded_law_cells = 2048;
inline constexpr std::size_t threaded_function_cells = 1024;

// Starting a team costs more the larger it is, about as its logarithm.
constexpr std::size_t cells_for_team(std::size_t cells_for_two, int threads) {
    return cells_for_two *
           static_cast<std::size_t>(std::bit_width(static_cast<unsigned>(threads - 1)));
}

// Up to here the fixed cost of a call counts for more than alignment or tiles.
inline constexpr std::size_t small_grid_cells = 256;

// An operator along a slow axis takes this much of each row at a time, so that the rows which it
// reads again are still in the cache.
inline constexpr std::size_t row_segment_bytes = 32768;

// Sums add up blocks of this many cells in double, and the blocks in long double. Blocks, or
// tiles, form at most this many chunks, which threads share out whole.
inline constexpr std::size_t sum_block_cells = 2048;
inline constexpr std::size_t sum_chunks = 512;

// The energy's kernel takes up to so many cells at once: memory serves long stretches faster.
inline constexpr std::size_t form_block_cells = 16384;

// Larger outputs would only push the input out of the cache, so they are streamed past it.
inline constexpr std::size_t streaming_bytes = std::size_t{16} << 20;

// The most state, but for rounding, in a tile that takes one step a pass and in one that takes
// many. Both live in L2; the first is smaller so that the next tile can arrive beside it.
inline constexpr std::size_t single_step_tile_bytes = 255 * 512;
inline constexpr std::size_t multi_step_tile_bytes = 511 * 512;
inline constexpr int max_steps_per_pass = 64;

// From this size on a tile outgrows L1, and a single step transposes it on the way.
inline constexpr std::size_t fused_transpose_bytes = 32768;

// Between processes a pass also waits for messages: about as long as it takes over this many cells.
inline constexpr std::size_t message_cells = 2048;

// The state in a tile of a conservation law, with its halo. Its slopes must fit into L1 beside it.
inline constexpr std::size_t law_tile_bytes = 3072;

// The same for transport, with one stage value and the coefficients; half as much with the slopes.
inline constexpr std::size_t transport_tile_bytes = 6144;

// A step in two dimensions sweeps over strips with this many cells in each SIMD lane, so that the
// rows of all stages fit L2. A tile has up to `strip_rows` rows. A grid of no more rows than that
// is flat if it has `flat_grid_strips` strips or more, and threads then share it out by columns.
inline constexpr std::size_t strip_lane_cells = 64;
inline constexpr std::size_t strip_rows = 128;
inline constexpr std::size_t flat_grid_strips = 4;

// All the rows that a balance law's sweep keeps, in one dimension and in two. Long rows outgrow L1
// and L2, but stream so much better that they are faster. An equation may ask for longer batches.
inline constexpr std::size_t box_tile_bytes = 192 << 10;
inline constexpr std::size_t box_strip_bytes = 3 << 20;
inline constexpr std::ptrdiff_t most_box_columns = 512;
inline constexpr std::size_t most_batch_nodes = 1 << 16;
// The cache lines of points that its limiter takes at a time.
inline constexpr std::ptrdiff_t limited_link_lines = 6;
// The rows of cells that share a partial sum of its entropy.
inline constexpr std::size_t box_sum_rows = 32;

inline constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;

} // namespace afsbp::detail::tuning
