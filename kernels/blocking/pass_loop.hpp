// The loop of a stepper that works in passes, over threads and over processes.
#pragma once

#include "blocking/partition.hpp"
#include "domain/local_domain.hpp"
#include "runge_kutta/clock.hpp"

#include <vector>

namespace afsbp::detail {

// Cells at an end of a subdomain, whose halo belongs to peers.
template <class T> struct BoundaryRegion {
    std::size_t index;
    Range cells;
    Partition<T> partition;
};

// Threads share the interior out. The leader takes the rims after its share, so that the ghost
// cells travel meanwhile. A pass costs one exchange and one reduction.
template <class T> class Passes {
public:
    Passes(LocalDomain part, Index max_ghost_cells)
        : part_(std::move(part)), exchanged_cells_(static_cast<std::size_t>(max_ghost_cells)) {
        const std::size_t cells = part_.subdomain().cells();
        const std::size_t rim = part_.is_whole() ? 0 : round_up(exchanged_cells_, per_line<T>);
        interior_ = cells > 2 * rim ? Range{rim, cells - rim} : Range{cells, cells};
        for (const Range end : {Range{0, interior_.begin}, Range{interior_.end, cells}}) {
            if (end.size() > 0) {
                rims_.push_back({rims_.size(), end, Partition<T>(max_ghost_cells)});
            }
        }
        part_.prepare(exchanged_cells_);
    }

    [[nodiscard]] const LocalDomain& part() const { return part_; }
    [[nodiscard]] Range interior() const { return interior_; }
    [[nodiscard]] std::size_t rims() const { return rims_.size(); }
    [[nodiscard]] std::size_t widest_rim() const { return interior_.begin; }

    // Passes up to the criterion, in one parallel region. Returns whether it was asked to stop.
    //   work.plan()                  sets a pass up, and returns whether that takes steps
    //   work.open(team)              opens the thread's partition, while the leader plans
    //   work.sweep(team), work.sweep(rim)
    //   work.collect(team, reduction), then work.accept(reduction) with those of all processes
    template <class Work>
    bool run(Work& work, std::span<T> u, Index ghost_cells, const Progress& progress,
             const StopCriterion& criterion, int threads, const Execution& execution) {
        bool more = false;
        bool stepped = false;
        bool stopped = false;
        FirstException failure;
        const auto lead = [&](const Team& team) {
            if (std::exchange(more, false)) {
                Reduction reduction;
                work.collect(team, reduction);
                reduction.stop = stepped && asked_to_stop(criterion);
                part_.allreduce(reduction, failure.exception());
                stopped = reduction.stop;
                work.accept(reduction);
            }
            if (!stopped && !reached(progress, criterion)) {
                stepped = work.plan();
                open_rims(u, ghost_cells);
                more = true;
            }
        };
        run_team(threads, execution, [&](const Team& team) {
            for (;;) {
                if (team.leads()) {
                    failure.guard(team, [&] { lead(team); });
                }
                work.open(team);
                team.barrier();
                if (!more) {
                    return;
                }
                failure.guard(team, [&] { work.sweep(team); });
                if (team.leads() && !part_.is_whole()) {
                    failure.guard(team, [&] { sweep_rims(work, u); });
                }
                team.barrier();
            }
        });
        failure.rethrow();
        return stopped;
    }

private:
    void open_rims(std::span<T> u, Index ghost_cells) {
        if (!part_.is_whole()) {
            part_.start_exchange<T>(u, exchanged_cells_);
        }
        for (BoundaryRegion<T>& rim : rims_) {
            rim.partition.open(u, rim.cells, ghost_cells);
        }
    }

    template <class Work> void sweep_rims(Work& work, std::span<T> u) {
        const Ghosted<T> ghosted = part_.finish_exchange<T>(u, exchanged_cells_);
        for (BoundaryRegion<T>& rim : rims_) {
            if (rim.cells.begin == 0) {
                rim.partition.set_left(ghosted.left);
            }
            if (2 * rim.cells.end == u.size()) {
                rim.partition.set_right(ghosted.right);
            }
            work.sweep(rim);
        }
    }

    LocalDomain part_;
    std::size_t exchanged_cells_;
    Range interior_{};
    std::vector<BoundaryRegion<T>> rims_;
};

} // namespace afsbp::detail
