#include "blocking/tiling.hpp"

#include "runtime/tuning.hpp"

namespace afsbp::detail {
namespace {

// A cache line for each lane of the widest vector: then no lanes overlap, and threads share no
// line.
template <class T> constexpr std::size_t tile_granule = per_line<T>* per_line<T> / 2;

template <class T> constexpr std::size_t cells_in(std::size_t bytes) {
    return bytes / (2 * sizeof(T));
}

std::size_t step_threads(const Execution& execution, std::size_t cells) {
    return static_cast<std::size_t>(team_size(execution, cells, tuning::threaded_step_cells));
}

template <class T> Tiling deep_tiling(Range cells, const Execution& execution) {
    return {cells, cells_in<T>(tuning::multi_step_tile_bytes),
            step_threads(execution, cells.size()), tile_granule<T>};
}

// The tile after the partition's first cells, shared out between the two kernels of a pass.
template <class T>
std::pair<PrefetchRange, PrefetchRange> next_tile(const Partition<T>& partition, std::size_t cells,
                                                  const Pass<T>& pass) {
    const auto rest = std::as_bytes(partition.rest().subspan(2 * cells));
    const auto bytes = static_cast<Index>(std::min(rest.size(), 2 * cells * sizeof(T)));
    const Index first = pass.steps == 0 ? 0 : pass.gram_stages == 0 ? bytes : bytes / 2;
    return {{rest.data(), first}, {rest.data() + first, bytes - first}};
}

} // namespace

Tiling::Tiling(Range all_cells, std::size_t max_tile_cells, std::size_t parts, std::size_t granule)
    : cells(all_cells) {
    const std::size_t count = std::max<std::size_t>(cells.size(), 1);
    const std::size_t share = divide_up(count, round_up(divide_up(count, max_tile_cells), parts));
    // An odd number, or the lanes would meet in the same cache sets.
    tile_cells = (divide_up(share, granule) | 1U) * granule;
    tiles = divide_up(cells.size(), tile_cells);
    chunks = std::min(tiles, tuning::sum_chunks);
}

Range Tiling::cells_of(Range chunk_range) const {
    const auto start = [&](std::size_t chunk) {
        return std::min(cells.begin + start_of_part(tiles, chunk, chunks) * tile_cells, cells.end);
    };
    return {start(chunk_range.begin), start(chunk_range.end)};
}

// A pass costs about two steps beyond its steps, and K steps redo K halo / 2 rows each.
template <class T>
int best_depth(const Walk<T>& walk, const LocalDomain& part, int degree,
               const Execution& execution) {
    // Communicator may differ in threads and instruction set, so these must not count.
    const std::size_t rows =
        part.is_whole() ? deep_tiling<T>({0, part.subdomain().cells()}, execution).tile_cells /
                              static_cast<std::size_t>(walk.simd.lanes)
                        : std::min(part.communicator()->most_cells(),
                                   cells_in<T>(tuning::multi_step_tile_bytes)) /
                                  per_line<T> +
                              tuning::message_rows;
    const Halo halo = walk.halo(degree, 0);
    const double depth =
        std::sqrt(4 * static_cast<double>(rows) / static_cast<double>(halo.behind + halo.ahead));
    return std::clamp(static_cast<int>(depth), 1, tuning::max_steps_per_pass);
}

template <class T>
Sweeper<T>::Sweeper(const Walk<T>& walk, const Passes<T>& passes, Halo max_halo, int gram_stages,
                    const Execution& execution)
    // Shallow tiles are also the blocks of the sums, so they must not depend on the threads.
    : shallow_(passes.interior(), cells_in<T>(tuning::single_step_tile_bytes),
               passes.interior().size() < tuning::threaded_step_cells ? 1 : 2, tile_granule<T>),
      deep_(gram_stages > 0 ? shallow_ : deep_tiling<T>(passes.interior(), execution)),
      grams_(gram_stages > 0 ? shallow_.chunks + passes.rims() : 0) {
    const std::size_t cells =
        std::max({shallow_.tile_cells, deep_.tile_cells, passes.widest_rim()});
    for (std::size_t n = step_threads(execution, passes.interior().size()); n > 0; --n) {
        workers_.push_back({Tile<T>(walk, cells, max_halo), Partition<T>(max_halo.widest())});
    }
}

template <class T>
void Sweeper<T>::open(const Team& team, std::span<T> u, bool deep, Index ghost_cells) {
    Worker& worker = workers_[team.thread];
    worker.tiling = deep ? &deep_ : &shallow_;
    worker.partition.open(u, worker.tiling->cells_of(team.share(worker.tiling->chunks)),
                          ghost_cells);
}

template <class T>
void Sweeper<T>::Worker::take_tile(Partition<T>& from, std::size_t cells, const Pass<T>& pass,
                                   ScaledSums* gram) {
    const auto [while_stepping, while_measuring] = next_tile(from, cells, pass);
    failed_step = earlier_failure(failed_step, tile.step(from, cells, pass, while_stepping));
    if (pass.gram_stages > 0) {
        tile.measure(pass.gram_stages, while_measuring, *gram);
    }
}

template <class T> ScaledSums* Sweeper<T>::cleared_gram(std::size_t index, const Pass<T>& pass) {
    if (pass.gram_stages == 0) {
        return nullptr;
    }
    grams_[index].clear(pass.gram_stages);
    return &grams_[index];
}

template <class T> void Sweeper<T>::sweep(const Team& team, const Pass<T>& pass) {
    Worker& worker = workers_[team.thread];
    const Tiling& tiling = *worker.tiling;
    const Range chunks = team.share(tiling.chunks);

    worker.failed_step = 0;
    for (std::size_t chunk = chunks.begin; chunk < chunks.end; ++chunk) {
        ScaledSums* const gram = cleared_gram(chunk, pass);
        for (std::size_t rest = tiling.cells_of({chunk, chunk + 1}).size(); rest > 0;) {
            const std::size_t cells = std::min(rest, tiling.tile_cells);
            worker.take_tile(worker.partition, cells, pass, gram);
            rest -= cells;
        }
    }
}

template <class T> void Sweeper<T>::sweep(BoundaryRegion<T>& rim, const Pass<T>& pass) {
    workers_.front().take_tile(rim.partition, rim.cells.size(), pass,
                               cleared_gram(shallow_.chunks + rim.index, pass));
}

template <class T>
void Sweeper<T>::collect(const Team& team, const Pass<T>& pass, Reduction& reduction) const {
    for (const Worker& worker : std::span(workers_).first(team.size)) {
        reduction.failed_step = earlier_failure(reduction.failed_step, worker.failed_step);
    }
    if (pass.gram_stages > 0) {
        reduction.gram.clear(pass.gram_stages);
        for (const ScaledSums& gram : grams_) {
            reduction.gram.add(gram);
        }
    }
}

template int best_depth(const Walk<double>&, const LocalDomain&, int, const Execution&);
template int best_depth(const Walk<float>&, const LocalDomain&, int, const Execution&);
template class Sweeper<double>;
template class Sweeper<float>;

} // namespace afsbp::detail
