#include "stepping/advection_2d/tiles.hpp"

#include "domain/slab_view.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/tuning.hpp"

#include <algorithm>
#include <vector>

namespace afsbp::detail {
namespace {

// Strips of nearly equal width, with as many cells in each lane.
template <class T> std::size_t strip_columns(const Grid& x, const Execution& execution) {
    const auto lanes = static_cast<std::size_t>(kernels<T>(execution).lanes);
    const std::size_t equal = equal_tile_cells(x.cells(), lanes * tuning::strip_lane_cells, 1);
    return std::min(round_up(equal, lanes), x.cells());
}

// The next three are what a Strip's reader does, for different places that a line may be in.
template <class T>
const T* read_periodic(std::span<const T> line, Range columns, Index halo, T* before, T* after) {
    const HaloView<T> period(line);
    period.copy(static_cast<Index>(2 * columns.begin) - halo, halo, before);
    period.copy(static_cast<Index>(2 * columns.end), halo, after);
    return line.data() + 2 * columns.begin;
}

template <class T>
const T* read_and_release(Partition<T>& line, std::size_t columns, T* before, T* after) {
    const auto copy = [&](Index first, T* to) {
        line.for_each_piece(first, line.halo_size(), [to](std::span<const T> values, Index done) {
            std::ranges::copy(values, to + done);
        });
    };
    copy(-line.halo_size(), before);
    copy(static_cast<Index>(2 * columns), after);
    return line.release(columns).data();
}

template <class T> const T* read_copy(const T* own, Index count, Index halo, T* before, T* after) {
    std::copy_n(own - halo, halo, before);
    std::copy_n(own + count, halo, after);
    return own;
}

template <class T> std::vector<Partition<T>> line_partitions(std::size_t lines, Index halo_values) {
    std::vector<Partition<T>> partitions;
    partitions.reserve(lines);
    while (partitions.size() < lines) {
        partitions.emplace_back(point_and_average, halo_values / 2);
    }
    return partitions;
}

template <class T> class RowBands final : public StripTiles<T> {
public:
    RowBands(const LocalDomain& rows, const Grid& x, const SweepShape& shape, bool has_sums,
             const Execution& execution)
        : StripTiles<T>(rows, shape.halo(), divide_up(tuning::threaded_step_cells / 2, x.cells()),
                        execution),
          x_(x), columns_(strip_columns<T>(x, execution)) {
        PassLoop& passes = this->loop;
        const std::size_t tile_rows = equal_tile_cells(
            passes.interior_cells(), tuning::strip_rows * (has_sums ? 1 : 2),
            !has_sums ? passes.threads()
            : passes.interior_cells() * x.cells() < tuning::threaded_step_cells / 2 ? 1
                                                                                    : 2);
        this->tiling =
            passes.add_tiling(tile_rows, has_sums ? tuning::sum_chunks : passes.threads());
        const std::size_t lines = 2 * std::max(tile_rows, passes.widest_boundary_region());
        while (workers_.size() < passes.threads()) {
            StripSweep<T> sweep(kernels<T>(execution), shape, static_cast<Index>(columns_));
            const Index halo_values = sweep.halo_values();
            workers_.push_back(
                {std::move(sweep),
                 allocate(static_cast<std::size_t>(shape.halo()) * 2 * x.size() * sizeof(T)),
                 line_partitions<T>(columns_ < x.cells() ? lines : 0, halo_values)});
        }
    }

    void for_each_strip(std::span<T> /*u*/, const Tile<T>& tile, bool writes,
                        const typename StripTiles<T>::Visit& visit) override {
        Worker& worker = workers_[tile.thread];
        Partition<T>& partition = tile.partition;
        const auto width = static_cast<Index>(x_.size());
        const auto lines = static_cast<Index>(2 * tile.cells);
        const Index halo = worker.sweep.halo_values();

        // Releasing the tile replaces the halo below it, which all strips still have to read.
        T* const below = static_cast<T*>(worker.rows_below.get()) + partition.halo_size();
        std::ranges::copy(partition.old_values(-partition.halo_size()),
                          below - partition.halo_size());
        T* const own = partition.release(tile.cells).data();

        const bool is_cut = writes && !worker.lines.empty();
        for (Index j = 0; is_cut && j < lines; ++j) {
            const std::span<T> line(own + j * width, x_.size());
            worker.lines[static_cast<std::size_t>(j)].open(line, HaloView<T>(line), {0, x_.cells()},
                                                           halo / 2);
        }
        for (std::size_t first = 0; first < x_.cells(); first += columns_) {
            const Range columns{first, std::min(first + columns_, x_.cells())};
            const auto read = [&](Index j, T* before, T* after) {
                if (is_cut && j >= 0 && j < lines) {
                    return read_and_release(worker.lines[static_cast<std::size_t>(j)],
                                            columns.size(), before, after);
                }
                const T* const line = j < 0 ? below + j * width
                                      : j < lines
                                          ? own + j * width
                                          : partition.old_values((j - lines) * width).data();
                return read_periodic<T>({line, x_.size()}, columns, halo, before, after);
            };
            visit(worker.sweep, {own + 2 * first, width, lines, static_cast<Index>(columns.size()),
                                 std::cref(read)});
        }
    }

private:
    struct Worker {
        StripSweep<T> sweep;
        Allocation rows_below;
        // None if a strip is as wide as the grid.
        std::vector<Partition<T>> lines;
    };

    Grid x_;
    std::size_t columns_;
    std::vector<Worker> workers_;
};

// The loop sees only the first line of the state.
template <class T> class ColumnBands final : public StripTiles<T> {
public:
    ColumnBands(const Grid2D& grid, const SweepShape& shape, const Execution& execution)
        : StripTiles<T>(LocalDomain(grid.x(), nullptr), 0,
                        divide_up(tuning::threaded_step_cells / 2, grid.y().cells()), execution),
          grid_(grid) {
        const std::size_t columns = strip_columns<T>(grid.x(), execution);
        const std::size_t chunks = divide_up(grid.x().cells(), columns) / 4;
        this->tiling =
            this->loop.add_tiling(columns, std::clamp<std::size_t>(chunks, 2, tuning::sum_chunks));
        while (workers_.size() < this->loop.threads()) {
            StripSweep<T> sweep(kernels<T>(execution), shape, static_cast<Index>(columns));
            halo_ = sweep.halo_values();
            pitch_ = 2 * (static_cast<Index>(columns) + halo_);
            workers_.push_back({std::move(sweep), allocate(static_cast<std::size_t>(pitch_) *
                                                           grid.y().size() * sizeof(T))});
        }
        for (std::size_t chunk = 0; chunk < this->tiling.chunks; ++chunk) {
            chunks_.push_back({this->tiling.cells_of({chunk, chunk + 1}),
                               line_partitions<T>(grid.y().size(), halo_)});
        }
    }

    void open(std::span<T> u) override {
        for (Chunk& chunk : chunks_) {
            for (std::size_t j = 0; j < chunk.lines.size(); ++j) {
                const std::span<T> line = u.subspan(j * grid_.x().size(), grid_.x().size());
                chunk.lines[j].open(line, HaloView<T>(line), chunk.columns, halo_ / 2);
            }
        }
    }

    void for_each_strip(std::span<T> u, const Tile<T>& tile, bool writes,
                        const typename StripTiles<T>::Visit& visit) override {
        Worker& worker = workers_[tile.thread];
        const std::size_t first = tile.partition.offset() / 2;
        tile.partition.release(tile.cells);
        const SlabView<T> state(grid_.x(), std::span<const T>(u));
        const auto count = static_cast<Index>(2 * tile.cells);

        // The lines beyond the strip's ends are its own, and some are read after they are written.
        T* const copy = static_cast<T*>(worker.old_lines.get()) + halo_;
        Chunk& chunk = *std::ranges::partition_point(
            chunks_, [&](const Chunk& other) { return other.columns.end <= first; });
        for (Index j = 0; writes && j < state.lines(); ++j) {
            T* const to = copy + j * pitch_;
            std::copy_n(read_and_release(chunk.lines[static_cast<std::size_t>(j)], tile.cells,
                                         to - halo_, to + count),
                        count, to);
        }
        const auto read = [&](Index j, T* before, T* after) {
            j = (j % state.lines() + state.lines()) % state.lines();
            return writes ? read_copy(copy + j * pitch_, count, halo_, before, after)
                          : read_periodic<T>({state.line(j), grid_.x().size()},
                                             {first, first + tile.cells}, halo_, before, after);
        };
        visit(worker.sweep, {&u[2 * first], state.width(), state.lines(),
                             static_cast<Index>(tile.cells), std::cref(read)});
    }

private:
    struct Worker {
        StripSweep<T> sweep;
        Allocation old_lines;
    };

    struct Chunk {
        Range columns;
        std::vector<Partition<T>> lines;
    };

    Grid2D grid_;
    Index halo_ = 0;
    Index pitch_ = 0;
    std::vector<Worker> workers_;
    std::vector<Chunk> chunks_;
};

} // namespace

template <class T>
std::unique_ptr<StripTiles<T>> strip_tiles(const LocalDomain& rows, const Grid& x,
                                           const SweepShape& shape, bool has_sums,
                                           const Execution& execution) {
    const Grid& y = rows.subdomain().grid();
    if (rows.is_whole() && y.cells() <= tuning::strip_rows &&
        divide_up(x.cells(), strip_columns<T>(x, execution)) >= tuning::flat_grid_strips) {
        return std::make_unique<ColumnBands<T>>(Grid2D(x, y), shape, execution);
    }
    return std::make_unique<RowBands<T>>(rows, x, shape, has_sums, execution);
}

template std::unique_ptr<StripTiles<double>> strip_tiles(const LocalDomain&, const Grid&,
                                                         const SweepShape&, bool, const Execution&);
template std::unique_ptr<StripTiles<float>> strip_tiles(const LocalDomain&, const Grid&,
                                                        const SweepShape&, bool, const Execution&);

} // namespace afsbp::detail
