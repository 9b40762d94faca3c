// A tile in the layout of the linear steps. It is cut into one segment for each SIMD lane and
// transposed, so that a cell's neighbour is in the same lane of the next vector and a stencil needs
// no shuffles. With 12 cells, 4 lanes and one cell of halo, in brackets:
//
//                 lane 0   lane 1   lane 2   lane 3
//     row -1       (-1)      (2)      (5)      (8)
//     row  0         0        3        6        9
//     row  1         1        4        7       10
//     row  2         2        5        8       11
//     row  3        (3)      (6)      (9)     (12)
//
// A row is two vectors: an average, and the point that follows it. A sweep backwards mirrors each
// segment.
//
// For many steps the lanes share out the tile and its wide halo together. They then need the halo
// of one step alone, which they pass to each other between steps.
#pragma once

#include "blocking/partition.hpp"
#include "simd/kernels.hpp"

#include <algorithm>

namespace afsbp::detail {

// The cells that a lane needs on either side of its own, in the direction of the sweep.
struct Halo {
    Index behind;
    Index ahead;

    [[nodiscard]] Index widest() const { return std::max(behind, ahead); }
};

template <class T> class TransposedTile {
public:
    TransposedTile(const Kernels<T>& simd, bool backwards, std::size_t max_cells, Halo max_halo);

    // Rounds a tile's size up to whole cache lines in each lane of the widest vector: then no
    // segments overlap, and threads share no line. An odd number of lines keeps the lanes from
    // meeting in the same cache sets.
    static constexpr std::size_t preferred_cells(std::size_t cells) {
        constexpr std::size_t granule = per_line<T> * per_line<T> / 2;
        return (divide_up(cells, granule) | 1U) * granule;
    }

    // Takes the partition's next cells. With `fuse`, a tile that outgrows L1 leaves most of them
    // for a step kernel to transpose as it goes: the fused range.
    void lay_out(const Partition<T>& partition, std::size_t cells, bool fuse);
    // The same for many steps, with no fused range.
    void lay_out_with_halo(const Partition<T>& partition, std::size_t cells, Halo halo);
    void exchange_between_lanes(Halo halo) const;
    // Says how the state holds the fused range before and after the step. Halos lie outside it.
    void keep_transposed(bool before, bool after) {
        fused_range_.arrives_transposed = before;
        fused_range_.leaves_transposed = after;
    }
    // Puts a fused range that was left transposed back in order, without a step.
    void restore_order() const;
    // Reads the rest of them and the halo. Kernels may touch `lag` rows before it.
    void load(const Partition<T>& partition, Halo halo, Index lag);
    // Writes back the cells outside the fused range, and returns whether they are finite.
    [[nodiscard]] bool store() const;
    // Of all that the lanes share out.
    [[nodiscard]] bool is_finite() const;

    [[nodiscard]] Index rows() const { return rows_; }
    // Going forwards, a row's average is that of the cell before.
    [[nodiscard]] T* row(Index r) const { return vector(backwards() ? 2 * r : 2 * r - 1); }
    [[nodiscard]] const TransposeRange<T>& fused_range() const { return fused_range_; }
    [[nodiscard]] OwnedRows<T> owned_rows() const;

private:
    [[nodiscard]] bool backwards() const { return fused_range_.backwards; }
    // Calls move(first, end) on the lanes' values in this range that are not in the fused one.
    template <class Move> void around_fused_range(Index begin, Index end, const Move& move) const;

    // The last lanes move back to end with the tile, and repeat some of their neighbours' cells.
    [[nodiscard]] Index lane_start(Index lane) const {
        return first_ + std::min(lane * rows_, shared_cells_ - rows_);
    }
    // The vector of the lanes' m-th values along the sweep; their own cells start at m = 0.
    [[nodiscard]] T* vector(Index m) const { return origin_ + m * simd_.lanes; }
    // The same for values counted in the order of memory.
    [[nodiscard]] T* vector_in_memory_order(Index m) const {
        return vector(backwards() ? 2 * rows_ - 1 - m : m);
    }

    const Kernels<T>& simd_;
    Allocation memory_;
    T* origin_;
    T* own_ = nullptr; // in the state
    Index cells_ = 0;
    // What the lanes share out, counted from the tile's first cell.
    Index first_ = 0;
    Index shared_cells_ = 0;
    Index rows_ = 0;
    TransposeRange<T> fused_range_{};
};

} // namespace afsbp::detail
