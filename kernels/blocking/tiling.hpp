// Shares the tiles of an advection pass out to the threads, and collects what they find.
#pragma once

#include "blocking/pass_loop.hpp"
#include "blocking/transposed_tile.hpp"

#include <afsbp/execution.hpp>

#include <vector>

namespace afsbp::detail {

// Cells cut into tiles, and the tiles into the chunks that threads share out.
struct Tiling {
    Range cells;
    std::size_t tile_cells;
    std::size_t tiles;
    std::size_t chunks;

    // As few tiles as `max_tile_cells` allows, rounded up to a multiple of `parts`. All but the
    // last are whole granules.
    Tiling(Range all_cells, std::size_t max_tile_cells, std::size_t parts, std::size_t granule);

    [[nodiscard]] Range cells_of(Range chunk_range) const;
};

// The number of steps of a degree in a pass at which the halos cost as much as another pass would.
// All processes get the same.
template <class T>
int best_depth(const Walk<T>& walk, const LocalDomain& part, int degree,
               const Execution& execution);

template <class T> class Sweeper {
public:
    // For passes of up to `max_halo`. If they measure too, they take one step each.
    Sweeper(const Walk<T>& walk, const Passes<T>& passes, Halo max_halo, int gram_stages,
            const Execution& execution);

    [[nodiscard]] int threads() const { return static_cast<int>(workers_.size()); }

    // The phases of a pass, as Passes calls them. A deep one takes several steps.
    void open(const Team& team, std::span<T> u, bool deep, Index ghost_cells);
    void sweep(const Team& team, const Pass<T>& pass);
    void sweep(BoundaryRegion<T>& rim, const Pass<T>& pass);
    void collect(const Team& team, const Pass<T>& pass, Reduction& reduction) const;

private:
    struct alignas(line_bytes) Worker {
        Tile<T> tile;
        Partition<T> partition;
        const Tiling* tiling = nullptr;
        int failed_step = 0;

        void take_tile(Partition<T>& from, std::size_t cells, const Pass<T>& pass,
                       ScaledSums* gram);
    };

    // Where a chunk or a rim adds up its sums, if the pass measures.
    ScaledSums* cleared_gram(std::size_t index, const Pass<T>& pass);

    Tiling shallow_;
    Tiling deep_;
    std::vector<Worker> workers_;
    std::vector<ScaledSums> grams_; // of the chunks, then of the rims
};

} // namespace afsbp::detail
