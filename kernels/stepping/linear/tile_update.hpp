// One thread's work on one tile: transpose it in with its halo, step it, put it back, measure it.
#pragma once

#include "blocking/in_place_state.hpp"
#include "stepping/linear/tile_kernels.hpp"

namespace afsbp::detail {

// What one trip through memory does to each tile.
struct LinearPass {
    int steps = 0;
    // Whether it then sums the Gram matrix of the result.
    bool measures = false;
    // A step that measures is followed by another pass, for which it leaves the state transposed.
    // A pass that finds it so and takes no step puts it back in order.
    bool finds_transposed = false;

    [[nodiscard]] bool leaves_transposed() const { return steps > 0 && measures; }
};

template <class T> class alignas(line_bytes) TileUpdate {
public:
    // The kernels must outlive this.
    TileUpdate(const Kernels<T>& simd, const TileKernels<T>& kernels, std::size_t max_cells,
               Halo max_halo);

    void operator()(const Tile<T>& tile, LinearPass pass, Reduction& found);

private:
    // Returns the first step known to have failed. A single step only checks its fused range.
    int advance(const Tile<T>& tile, LinearPass pass, PrefetchRange to_prefetch);
    // Returns whether the tile, with what is left of its halo, came out finite.
    bool take_many_steps(const Tile<T>& tile, int steps, PrefetchRange to_prefetch);
    bool take_step(Halo halo, PrefetchRange to_prefetch);
    // Comes last, because it may scale the tile. Returns whether the tile is finite.
    bool measure(PrefetchRange to_prefetch, ScaledSums& total);

    const Kernels<T>& simd_;
    const TileKernels<T>& kernels_;
    TransposedTile<T> tile_;
};

} // namespace afsbp::detail
