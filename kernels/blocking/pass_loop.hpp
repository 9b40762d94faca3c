// The loop over passes. A pass takes a state through memory once, tile by tile. Tiles overlap: each
// recomputes its halo, so threads and ranks meet only between passes. The loop knows neither what
// a tile computes nor how a state is stored.
//
//     a rank's cells   | boundary region |   thread 0   |   thread 1   | boundary region |
//
// A boundary region is as wide as the halo, and exists only between ranks. The interior is updated
// while the halo exchange is in flight, and the boundary regions afterwards, by thread 0 and with
// the same kernels. A pass costs one halo exchange and one allreduce.
#pragma once

#include "blocking/tiling.hpp"
#include "domain/local_domain.hpp"
#include "runtime/team_monitor.hpp"

#include <concepts>
#include <limits>
#include <utility>
#include <vector>

namespace afsbp::detail {

// Where the tiles come from. The partitions are those of the threads, and then the boundary
// regions.
template <class State>
concept PassState = requires(State state, std::size_t partition, std::size_t thread, Range range) {
    // A barrier separates this from the updates of the passes before and after.
    state.open(partition, range);
    // Only between ranks. The second is given the partitions that need the ghost cells.
    state.start_exchange();
    state.finish_exchange(range);
    // A partition's tiles are asked for in order.
    state.tile(partition, thread, range);
};

// What a kind of problem gives the loop. `update` runs on all threads at once, and the rest on the
// calling thread between passes. Any but `should_stop` and `reduction_size` may throw.
template <class Work, class State>
concept PassWork = requires(Work work, State state, Reduction& found) {
    // Sets the next pass up, if there is one.
    { work.plan() } -> std::same_as<bool>;
    { work.reduction_size() } -> std::same_as<ReductionSize>;
    work.update(state.tile(0, 0, Range{}), found);
    // After the pass: whether this rank wants to stop, and the record of all tiles and ranks.
    { work.should_stop() } -> std::same_as<bool>;
    work.accept(std::as_const(found));
};

class PassLoop {
public:
    // A second thread pays from `cells_for_two` cells on. Between ranks, the interior begins at a
    // multiple of `alignment` cells.
    PassLoop(LocalDomain domain, Index max_halo_cells, Index alignment, std::size_t cells_for_two,
             const Execution& execution);

    [[nodiscard]] const LocalDomain& domain() const { return domain_; }
    [[nodiscard]] std::size_t ghost_cells() const { return ghost_cells_; }
    [[nodiscard]] std::size_t threads() const { return paces_.size(); }
    [[nodiscard]] std::size_t partitions() const { return threads() + boundary_regions_.size(); }
    [[nodiscard]] std::size_t interior_cells() const { return interior_.size(); }
    [[nodiscard]] std::size_t widest_boundary_region() const { return interior_.begin; }

    // A tiling of the interior. This allocates, so that `run` need not.
    Tiling add_tiling(std::size_t tile_cells, std::size_t max_chunks);

    // All passes that the work plans, in one parallel region unless the team proves slower than one
    // thread. Returns whether a rank asked to stop.
    template <PassState State, PassWork<State> Work>
    bool run(Work& work, State& state, const Tiling& tiling) {
        return Passes<Work, State>(*this, work, state, tiling).take_all();
    }

    // Calls work.update on this rank's tiles, on the calling thread and without any message. The
    // halos are not valid.
    template <PassState State, PassWork<State> Work>
    void visit_tiles(Work& work, State& state, const Tiling& tiling) {
        state.open(0, interior_);
        update_interior(work, state, tiling, {0, tiling.chunks}, 0);
        for (const Range region : boundary_regions_) {
            state.open(0, region);
            work.update(state.tile(0, 0, region), records_.back());
        }
    }

private:
    template <class Work, class State> class Passes;

    // Threads must not write to one cache line.
    struct alignas(line_bytes) Pace {
        double seconds_a_cell = 0;
    };

    // Between ranks, waiting for messages would look like a stall.
    [[nodiscard]] bool is_monitored() const { return threads() > 1 && domain_.is_whole(); }
    [[nodiscard]] double now() const { return is_monitored() ? TeamMonitor::now() : 0; }
    [[nodiscard]] std::size_t wanted_threads() const {
        return monitor_.uses_team() ? threads() : 1;
    }
    void record_time(const Team& team, double seconds);

    template <class Work, class State>
    void update_interior(Work& work, State& state, const Tiling& tiling, Range chunks,
                         std::size_t thread) {
        for (std::size_t chunk = chunks.begin; chunk < chunks.end; ++chunk) {
            records_[chunk].begin_pass(work.reduction_size());
            const Range cells = tiling.cells_of({chunk, chunk + 1});
            for (std::size_t first = cells.begin; first < cells.end; first += tiling.tile_cells) {
                const Range tile{first, std::min(first + tiling.tile_cells, cells.end)};
                work.update(state.tile(thread, thread, tile), records_[chunk]);
            }
        }
    }

    LocalDomain domain_;
    Execution execution_;
    std::size_t ghost_cells_;
    Range interior_{};
    std::vector<Range> boundary_regions_;
    TeamMonitor monitor_;
    std::vector<Pace> paces_; // one a thread
    // Of the chunks, and then of the boundary regions.
    std::vector<Reduction> records_;
};

// One call of PassLoop::run.
template <class Work, class State> class PassLoop::Passes {
public:
    Passes(PassLoop& loop, Work& work, State& state, const Tiling& tiling)
        : loop_(loop), work_(work), state_(state), tiling_(tiling), started_(loop.now()) {}

    bool take_all() {
        while (next_ == Next::new_team) {
            threads_ = loop_.wanted_threads();
            run_team(static_cast<int>(threads_), loop_.execution_,
                     [this](const Team& team) { take_passes(team); });
        }
        failure_.rethrow();
        return stopped_;
    }

private:
    enum class Next { pass, new_team, end };

    void take_passes(const Team& team) {
        const Range chunks = team.share(tiling_.chunks);
        const Range cells = tiling_.cells_of(chunks);
        for (;;) {
            if (team.leads()) {
                failure_.guard(team, [&] { between_passes(team); });
            }
            state_.open(team.thread, cells);
            team.barrier();
            if (next_ != Next::pass) {
                return;
            }
            const double before = loop_.now();
            failure_.guard(
                team, [&] { loop_.update_interior(work_, state_, tiling_, chunks, team.thread); });
            loop_.paces_[team.thread].seconds_a_cell =
                cells.size() > 0 ? (loop_.now() - before) / static_cast<double>(cells.size())
                                 : std::numeric_limits<double>::infinity();
            if (team.leads() && !loop_.domain_.is_whole()) {
                failure_.guard(team, [&] { update_boundary_regions(); });
            }
            team.barrier();
        }
    }

    // If this throws, the run is at its end.
    void between_passes(const Team& team) {
        if (std::exchange(next_, Next::end) == Next::pass) {
            finish_pass(team);
        }
        if (!stopped_ && threads_ != loop_.wanted_threads()) {
            next_ = Next::new_team;
        } else if (!stopped_ && work_.plan()) {
            open_boundary_regions();
            next_ = Next::pass;
        }
    }

    void open_boundary_regions() {
        if (!loop_.domain_.is_whole()) {
            state_.start_exchange();
        }
        for (std::size_t n = 0; n < loop_.boundary_regions_.size(); ++n) {
            state_.open(loop_.threads() + n, loop_.boundary_regions_[n]);
        }
    }

    void update_boundary_regions() {
        state_.finish_exchange({loop_.threads(), loop_.partitions()});
        for (std::size_t n = 0; n < loop_.boundary_regions_.size(); ++n) {
            Reduction& record = loop_.records_[tiling_.chunks + n];
            record.begin_pass(work_.reduction_size());
            work_.update(state_.tile(loop_.threads() + n, 0, loop_.boundary_regions_[n]), record);
        }
    }

    void finish_pass(const Team& team) {
        if (loop_.is_monitored()) {
            loop_.record_time(team, loop_.now() - started_);
        }
        Reduction total;
        total.begin_pass(work_.reduction_size());
        for (std::size_t n = 0; n < tiling_.chunks + loop_.boundary_regions_.size(); ++n) {
            total.add(loop_.records_[n]);
        }
        total.stop = work_.should_stop();
        loop_.domain_.allreduce(total, failure_.exception());
        work_.accept(total);
        stopped_ = total.stop;
        started_ = loop_.now();
    }

    PassLoop& loop_;
    Work& work_;
    State& state_;
    const Tiling& tiling_;
    Next next_ = Next::new_team;
    bool stopped_ = false;
    std::size_t threads_ = 0;
    double started_;
    FirstException failure_;
};

} // namespace afsbp::detail
