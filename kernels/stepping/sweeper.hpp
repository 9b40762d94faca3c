// Shares the tiles of an advection pass out to the threads, and collects what they find.
#pragma once

#include "stepping/tile.hpp"

#include <afsbp/execution.hpp>

#include <vector>

namespace afsbp::detail {

// The grid cut into tiles, and the tiles into the chunks that threads share out.
struct Tiling {
    std::size_t cells;
    std::size_t tile_cells;
    std::size_t tiles;
    std::size_t chunks;

    // As few tiles as `max_tile_cells` allows, rounded up to a multiple of `parts`.
    Tiling(std::size_t grid_cells, std::size_t max_tile_cells, std::size_t parts);

    [[nodiscard]] Range cells_of(Range chunk_range) const;
};

template <class T> class Sweeper {
public:
    // Passes take steps of degree `degree`. If they measure too, they take one step each.
    Sweeper(const Walk<T>& walk, std::size_t cells, int degree, int gram_stages,
            const Execution& execution);

    [[nodiscard]] int threads() const { return static_cast<int>(workers_.size()); }

    // The number of steps in a pass at which the halos cost as much as another pass would.
    [[nodiscard]] int best_depth() const { return best_depth_; }

    // The two halves of a pass of up to `depth` steps, as run_passes calls them.
    void open(const Team& team, std::span<T> u, int depth);
    void sweep(const Team& team, const Pass<T>& pass);

    // What the last pass found, once a barrier has followed it: the first of its steps that left
    // the state not finite, or 0, and its measure of the state.
    [[nodiscard]] int failed_step(const Team& team) const;
    void total_gram(Gram& total) const;

private:
    struct alignas(line_bytes) Worker {
        Tile<T> tile;
        Strip<T> strip;
        const Tiling* tiling = nullptr;
        int failed_step = 0;
    };

    [[nodiscard]] Halo halo(int depth) const { return walk_.halo(depth * degree_, gram_stages_); }

    Walk<T> walk_;
    int degree_;
    int gram_stages_;
    Tiling shallow_;
    Tiling deep_;
    int best_depth_;
    std::vector<Worker> workers_;
    std::vector<Gram> chunk_grams_;
};

} // namespace afsbp::detail
