// One thread's work on one tile: transpose it in with its halo, step it, measure it, put it back.
#pragma once

#include "blocking/partition.hpp"
#include "runtime/scaled_sums.hpp"
#include "simd/kernels.hpp"

#include <span>

namespace afsbp::detail {

// What one trip through memory does to each tile.
template <class T> struct Pass {
    HornerStep<T> step;
    int steps;       // how often to take it
    int gram_stages; // then measure the result for this many stages, unless 0
};

// The cells that a lane needs on either side of its own, along its walk.
struct Halo {
    Index behind;
    Index ahead;

    [[nodiscard]] Index widest() const { return std::max(behind, ahead); }
};

// A scheme's kernels, and the way they walk. There is one upwind kernel: it walks with the flow,
// because D+ is the mirror image of -D-. Likewise D mirrors to -D.
template <class T> struct Walk {
    const Kernels<T>& simd;
    const SchemeKernels<T>& scheme;
    bool backwards;

    [[nodiscard]] Halo halo(int stages, int gram_stages) const;
};

template <class T> class Tile {
public:
    Tile(const Walk<T>& walk, std::size_t max_cells, Halo max_halo);

    // Steps the first `cells` cells of the partition in place, and releases them. Returns the first
    // step that left cells not finite, or 0.
    int step(Partition<T>& partition, std::size_t cells, const Pass<T>& pass,
             PrefetchRange to_prefetch);

    // Adds the tile's share to `total`. Comes last, because it may scale the tile.
    void measure(int stages, PrefetchRange to_prefetch, ScaledSums& total);

private:
    void lay_out(const Partition<T>& partition, std::size_t cells, int steps);
    // Calls move(first, end) on the lanes' values in this range that are not in the fused_range.
    template <class Move> void around_fused_range(Index begin, Index end, const Move& move) const;
    void load(const Partition<T>& partition, Halo halo, int lag);
    // Writes back the cells that are not in the fused_range, and returns whether they are finite.
    [[nodiscard]] bool store() const;
    // Returns the first step known to have failed. A single step only checks its fused_range.
    int advance(const Partition<T>& partition, const Pass<T>& pass, PrefetchRange to_prefetch);
    bool take_steps(const HornerStep<T>& step, int repeats, Halo halo, PrefetchRange to_prefetch);
    [[nodiscard]] bool is_finite() const;
    void sum_gram(int stages, PrefetchRange to_prefetch, ScaledSums& gram) const;

    // The last lanes move back to end with the tile, and repeat some of their neighbours' cells.
    [[nodiscard]] Index lane_start(Index lane) const {
        return std::min(lane * rows_, cells_ - rows_);
    }
    // The vector of the lanes' m-th values along the walk; their own cells start at m = 0.
    [[nodiscard]] T* vector(Index m) const { return origin_ + m * walk_.simd.lanes; }
    // The same for values counted in the order of memory.
    [[nodiscard]] T* vector_in_memory_order(Index m) const {
        return vector(walk_.backwards ? 2 * rows_ - 1 - m : m);
    }
    // A row starts with an average, which going forwards is that of the cell before.
    [[nodiscard]] T* row(Index r) const { return vector(walk_.backwards ? 2 * r : 2 * r - 1); }

    Walk<T> walk_;
    Allocation memory_;
    T* origin_;
    Index cells_ = 0;
    Index rows_ = 0;
    TransposeRange<T> fused_range_{};
};

} // namespace afsbp::detail
