#include "stepping/sweeper.hpp"

#include "runtime/tuning.hpp"

namespace afsbp::detail {
namespace {

// Whole cache lines, so that threads share none.
constexpr std::size_t tile_granule = 32;

template <class T> constexpr std::size_t cells_in(std::size_t bytes) {
    return bytes / (2 * sizeof(T));
}

std::size_t step_threads(const Execution& execution, std::size_t cells) {
    return static_cast<std::size_t>(team_size(execution, cells, tuning::threaded_step_cells));
}

// A pass costs about two steps beyond its steps, and K steps redo K halo / 2 rows each.
int depth_for(std::size_t rows, Halo per_step) {
    const auto halo_rows = static_cast<double>(per_step.behind + per_step.ahead);
    const double depth = std::sqrt(4 * static_cast<double>(rows) / halo_rows);
    return std::clamp(static_cast<int>(depth), 1, tuning::max_steps_per_pass);
}

// The tile after the strip's first cells, shared out between the two kernels of a pass.
template <class T>
std::pair<Upcoming, Upcoming> next_tile(const Strip<T>& strip, std::size_t cells,
                                        const Pass<T>& pass) {
    const auto rest = std::as_bytes(strip.rest().subspan(2 * cells));
    const auto bytes = static_cast<Index>(std::min(rest.size(), 2 * cells * sizeof(T)));
    const Index first = pass.steps == 0 ? 0 : pass.gram_stages == 0 ? bytes : bytes / 2;
    return {{rest.data(), first}, {rest.data() + first, bytes - first}};
}

} // namespace

Tiling::Tiling(std::size_t grid_cells, std::size_t max_tile_cells, std::size_t parts)
    : cells(grid_cells),
      tile_cells(round_up(divide_up(cells, round_up(divide_up(cells, max_tile_cells), parts)),
                          tile_granule)),
      tiles(divide_up(cells, tile_cells)), chunks(std::min(tiles, tuning::sum_chunks)) {}

Range Tiling::cells_of(Range chunk_range) const {
    const auto start = [&](std::size_t chunk) {
        return std::min(start_of_part(tiles, chunk, chunks) * tile_cells, cells);
    };
    return {start(chunk_range.begin), start(chunk_range.end)};
}

template <class T>
Sweeper<T>::Sweeper(const Walk<T>& walk, std::size_t cells, int degree, int gram_stages,
                    const Execution& execution)
    : walk_(walk), degree_(degree), gram_stages_(gram_stages),
      // Shallow tiles are also the blocks of the sums, so they must not depend on the threads.
      shallow_(cells, cells_in<T>(tuning::shallow_tile_bytes),
               cells < tuning::threaded_step_cells ? 1 : 2),
      deep_(gram_stages > 0 ? shallow_
                            : Tiling(cells, cells_in<T>(tuning::deep_tile_bytes),
                                     step_threads(execution, cells))),
      best_depth_(
          gram_stages > 0
              ? 1
              : depth_for(deep_.tile_cells / static_cast<std::size_t>(walk.simd.lanes), halo(1))),
      chunk_grams_(gram_stages > 0 ? shallow_.chunks : 0) {
    const Halo widest = halo(best_depth_);
    for (std::size_t n = step_threads(execution, cells); n > 0; --n) {
        workers_.push_back({Tile<T>(walk, std::max(shallow_.tile_cells, deep_.tile_cells), widest),
                            Strip<T>(widest.widest())});
    }
}

template <class T> void Sweeper<T>::open(const Team& team, std::span<T> u, int depth) {
    Worker& worker = workers_[team.rank];
    worker.tiling = depth > 1 ? &deep_ : &shallow_;
    const Range cells = worker.tiling->cells_of(team.share(worker.tiling->chunks));
    worker.strip.open(u, cells, halo(depth).widest());
}

template <class T> void Sweeper<T>::sweep(const Team& team, const Pass<T>& pass) {
    Worker& worker = workers_[team.rank];
    const Tiling& tiling = *worker.tiling;
    const Range chunks = team.share(tiling.chunks);

    worker.failed_step = 0;
    for (std::size_t chunk = chunks.begin; chunk < chunks.end; ++chunk) {
        if (pass.gram_stages > 0) {
            chunk_grams_[chunk].clear(pass.gram_stages);
        }
        for (std::size_t rest = tiling.cells_of({chunk, chunk + 1}).size(); rest > 0;) {
            const std::size_t cells = std::min(rest, tiling.tile_cells);
            const auto [while_stepping, while_measuring] = next_tile(worker.strip, cells, pass);

            int failed = worker.tile.step(worker.strip, cells, pass, while_stepping);
            const std::span<T> values = worker.strip.release(cells);
            if (pass.steps > 0 && !worker.tile.store(values.data()) && pass.steps == 1) {
                failed = 1;
            }
            if (failed != 0 && (worker.failed_step == 0 || failed < worker.failed_step)) {
                worker.failed_step = failed;
            }
            if (pass.gram_stages > 0) {
                worker.tile.measure(pass.gram_stages, while_measuring, chunk_grams_[chunk]);
            }
            rest -= cells;
        }
    }
}

template <class T> int Sweeper<T>::failed_step(const Team& team) const {
    int first = 0;
    for (const Worker& worker : std::span(workers_).first(team.size)) {
        if (worker.failed_step != 0 && (first == 0 || worker.failed_step < first)) {
            first = worker.failed_step;
        }
    }
    return first;
}

template <class T> void Sweeper<T>::total_gram(Gram& total) const {
    total.clear(gram_stages_);
    for (const Gram& gram : chunk_grams_) {
        total.add(gram);
    }
}

template class Sweeper<double>;
template class Sweeper<float>;

} // namespace afsbp::detail
