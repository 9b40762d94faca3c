// The loop over passes. A pass updates a state in place, tile by tile, in one trip through memory.
// Tiles overlap: each recomputes its halo, so threads and ranks meet only between passes. The loop
// knows nothing of what a tile computes.
//
//     a rank's cells   | boundary region |   thread 0   |   thread 1   | boundary region |
//
// A boundary region is as wide as the halo, and exists only between ranks. The interior is updated
// while the halo exchange is in flight, and the boundary regions afterwards, by thread 0 and with
// the same kernels. A pass costs one halo exchange and one allreduce.
#pragma once

#include "blocking/partition.hpp"
#include "blocking/tiling.hpp"
#include "domain/local_domain.hpp"
#include "runtime/team_monitor.hpp"

#include <concepts>
#include <limits>
#include <utility>
#include <vector>

namespace afsbp::detail {

// The first `cells` cells of the rest of a partition.
template <class T> struct Tile {
    Partition<T>& partition;
    std::size_t cells;
    // Below PassLoop::partitions(), and below threads().
    std::size_t partition_index;
    std::size_t thread;
};

// What a kind of problem gives the loop. `update` runs on all threads at once, and the rest on the
// calling thread between passes. Any but `should_stop` and `products` may throw.
template <class Work, class T>
concept PassWork = requires(Work work, const Tile<T>& tile, Reduction& found) {
    // Sets the next pass up, if there is one.
    { work.plan() } -> std::same_as<bool>;
    // How many of the record's products that pass adds up.
    { work.products() } -> std::same_as<std::size_t>;
    // Reads the tile with its halo, releases it from the partition, and overwrites it.
    work.update(tile, found);
    // After the pass: whether this rank wants to stop, and the record of all tiles and ranks.
    { work.should_stop() } -> std::same_as<bool>;
    work.accept(std::as_const(found));
};

template <class T> class PassLoop {
public:
    // A second thread pays from `cells_for_two` cells on.
    PassLoop(LocalDomain domain, Index max_halo_cells, std::size_t cells_for_two,
             const Execution& execution)
        : domain_(std::move(domain)), execution_(execution),
          ghost_cells_(static_cast<std::size_t>(max_halo_cells)) {
        const std::size_t cells = domain_.subdomain().cells();
        const std::size_t width = domain_.is_whole() ? 0 : round_up(ghost_cells_, per_line<T>);
        interior_ = cells > 2 * width ? Range{width, cells - width} : Range{cells, cells};
        for (const Range end : {Range{0, interior_.begin}, Range{interior_.end, cells}}) {
            if (end.size() > 0) {
                boundary_regions_.push_back(end);
            }
        }
        threads_ = static_cast<std::size_t>(team_size(execution, interior_.size(), cells_for_two));
        while (partitions_.size() < threads_ + boundary_regions_.size()) {
            partitions_.push_back({Partition<T>(domain_.values_per_cell(), max_halo_cells)});
        }
        domain_.prepare(ghost_cells_);
    }

    [[nodiscard]] const LocalDomain& domain() const { return domain_; }
    [[nodiscard]] std::size_t threads() const { return threads_; }
    [[nodiscard]] std::size_t partitions() const { return partitions_.size(); }
    [[nodiscard]] std::size_t interior_cells() const { return interior_.size(); }
    [[nodiscard]] std::size_t widest_boundary_region() const { return interior_.begin; }

    // A tiling of the interior. This allocates, so that `run` need not.
    Tiling add_tiling(std::size_t tile_cells, std::size_t max_chunks) {
        const Tiling tiling(interior_, tile_cells, max_chunks);
        records_.resize(std::max(records_.size(), tiling.chunks + boundary_regions_.size()));
        return tiling;
    }

    // All passes that the work plans, in one parallel region unless the team proves slower than one
    // thread. Returns whether a rank asked to stop.
    template <PassWork<T> Work>
    bool run(Work& work, std::span<T> u, const Tiling& tiling, Index halo_cells) {
        const HaloView<T> old = domain_.local_view<T>(u);
        // Between ranks, waiting for messages would look like a stall.
        const bool is_monitored = threads_ > 1 && domain_.is_whole();
        const auto now = [&] { return is_monitored ? TeamMonitor::now() : 0; };
        double started = now();
        std::size_t threads = 0;
        bool is_under_way = false;
        bool is_over = false;
        bool stopped = false;
        FirstException failure;
        const auto between_passes = [&](const Team& team) {
            is_over = true;
            if (std::exchange(is_under_way, false)) {
                if (is_monitored) {
                    record_time(team, now() - started);
                }
                stopped = finish_pass(work, tiling, failure.exception());
                started = now();
            }
            if (!stopped && threads != wanted_threads()) {
                is_over = false;
            } else if (!stopped && work.plan()) {
                open_boundary_regions(u, old, halo_cells);
                is_under_way = true;
            }
        };
        const auto take_passes = [&](const Team& team) {
            const Range chunks = team.share(tiling.chunks);
            const Range cells = tiling.cells_of(chunks);
            PaddedPartition& own = partitions_[team.thread];
            for (;;) {
                if (team.leads()) {
                    failure.guard(team, [&] { between_passes(team); });
                }
                own.partition.open(u, old, cells, halo_cells);
                team.barrier();
                if (!is_under_way) {
                    return;
                }
                const double before = now();
                failure.guard(team, [&] { update_interior(work, tiling, chunks, team.thread); });
                own.seconds_a_cell = cells.size() > 0
                                         ? (now() - before) / static_cast<double>(cells.size())
                                         : std::numeric_limits<double>::infinity();
                if (team.leads() && !domain_.is_whole()) {
                    failure.guard(team, [&] { update_boundary_regions(work, u, tiling); });
                }
                team.barrier();
            }
        };
        // NOLINTNEXTLINE(bugprone-infinite-loop): take_passes sets it
        while (!is_over) {
            threads = wanted_threads();
            run_team(static_cast<int>(threads), execution_, take_passes);
        }
        failure.rethrow();
        return stopped;
    }

    // Calls work.update on this rank's tiles, on the calling thread and without any message. The
    // halos are not valid.
    template <PassWork<T> Work>
    void visit_tiles(Work& work, std::span<T> u, const Tiling& tiling, Index halo_cells) {
        const HaloView<T> old = domain_.local_view<T>(u);
        Partition<T>& partition = partitions_.front().partition;
        partition.open(u, old, interior_, halo_cells);
        update_interior(work, tiling, {0, tiling.chunks}, 0);
        for (const Range region : boundary_regions_) {
            partition.open(u, old, region, halo_cells);
            work.update({partition, region.size(), 0, 0}, records_.back());
        }
    }

private:
    // Threads must not write to one cache line.
    struct alignas(line_bytes) PaddedPartition {
        Partition<T> partition;
        double seconds_a_cell = 0;
    };

    [[nodiscard]] std::size_t wanted_threads() const { return monitor_.uses_team() ? threads_ : 1; }

    // The fastest thread tells how long one would have needed alone.
    void record_time(const Team& team, double seconds) {
        if (team.size == 1) {
            monitor_.record_lone_pass(seconds);
            return;
        }
        double fastest = partitions_.front().seconds_a_cell;
        for (std::size_t thread = 1; thread < team.size; ++thread) {
            fastest = std::min(fastest, partitions_[thread].seconds_a_cell);
        }
        monitor_.record_team_pass(seconds, fastest * static_cast<double>(interior_.size()));
    }

    template <class Work>
    void update_interior(Work& work, const Tiling& tiling, Range chunks, std::size_t thread) {
        for (std::size_t chunk = chunks.begin; chunk < chunks.end; ++chunk) {
            records_[chunk].begin_pass(work.products());
            for (std::size_t rest = tiling.cells_of({chunk, chunk + 1}).size(); rest > 0;) {
                const std::size_t cells = std::min(rest, tiling.tile_cells);
                work.update({partitions_[thread].partition, cells, thread, thread},
                            records_[chunk]);
                rest -= cells;
            }
        }
    }

    void open_boundary_regions(std::span<T> u, const HaloView<T>& old, Index halo_cells) {
        if (!domain_.is_whole()) {
            domain_.start_exchange<T>(u, ghost_cells_);
        }
        for (std::size_t n = 0; n < boundary_regions_.size(); ++n) {
            partitions_[threads_ + n].partition.open(u, old, boundary_regions_[n], halo_cells);
        }
    }

    template <class Work>
    void update_boundary_regions(Work& work, std::span<T> u, const Tiling& tiling) {
        const HaloView<T> old(domain_.finish_exchange<T>(u, ghost_cells_),
                              domain_.values_per_cell());
        for (std::size_t n = 0; n < boundary_regions_.size(); ++n) {
            partitions_[threads_ + n].partition.refresh_outer_halo(old);
        }
        for (std::size_t n = 0; n < boundary_regions_.size(); ++n) {
            Reduction& record = records_[tiling.chunks + n];
            record.begin_pass(work.products());
            work.update(
                {partitions_[threads_ + n].partition, boundary_regions_[n].size(), threads_ + n, 0},
                record);
        }
    }

    // Returns whether a rank asked to stop.
    template <class Work>
    bool finish_pass(Work& work, const Tiling& tiling, const std::exception_ptr& failure) {
        Reduction total;
        total.begin_pass(work.products());
        for (std::size_t n = 0; n < tiling.chunks + boundary_regions_.size(); ++n) {
            total.add(records_[n]);
        }
        total.stop = work.should_stop();
        domain_.allreduce(total, failure);
        work.accept(total);
        return total.stop;
    }

    LocalDomain domain_;
    Execution execution_;
    std::size_t ghost_cells_;
    Range interior_{};
    std::vector<Range> boundary_regions_;
    std::size_t threads_ = 1;
    TeamMonitor monitor_;
    // Of the threads, or of the chunks; then of the boundary regions.
    std::vector<PaddedPartition> partitions_;
    std::vector<Reduction> records_;
};

} // namespace afsbp::detail
