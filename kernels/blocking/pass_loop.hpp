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

#include <concepts>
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

    // All passes that the work plans, in one parallel region. Returns whether a rank asked to stop.
    template <PassWork<T> Work>
    bool run(Work& work, std::span<T> u, const Tiling& tiling, Index halo_cells) {
        const HaloView<T> old = domain_.local_view<T>(u);
        bool is_under_way = false;
        bool stopped = false;
        FirstException failure;
        const auto between_passes = [&] {
            if (std::exchange(is_under_way, false)) {
                stopped = finish_pass(work, tiling, failure.exception());
            }
            if (!stopped && work.plan()) {
                open_boundary_regions(u, old, halo_cells);
                is_under_way = true;
            }
        };
        run_team(static_cast<int>(threads_), execution_, [&](const Team& team) {
            const Range chunks = team.share(tiling.chunks);
            const Range cells = tiling.cells_of(chunks);
            for (;;) {
                if (team.leads()) {
                    failure.guard(team, between_passes);
                }
                partitions_[team.thread].partition.open(u, old, cells, halo_cells);
                team.barrier();
                if (!is_under_way) {
                    return;
                }
                failure.guard(team, [&] { update_interior(work, tiling, chunks, team.thread); });
                if (team.leads() && !domain_.is_whole()) {
                    failure.guard(team, [&] { update_boundary_regions(work, u, tiling); });
                }
                team.barrier();
            }
        });
        failure.rethrow();
        return stopped;
    }

private:
    // Threads must not write to one cache line.
    struct alignas(line_bytes) PaddedPartition {
        Partition<T> partition;
    };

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
    // Of the threads, or of the chunks; then of the boundary regions.
    std::vector<PaddedPartition> partitions_;
    std::vector<Reduction> records_;
};

} // namespace afsbp::detail
