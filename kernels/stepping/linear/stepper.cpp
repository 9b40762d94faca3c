// Plans the passes of a linear problem. Plain steps go many to a pass (temporal blocking). A
// relaxed step needs sums over the whole grid first, so each pass takes one step and measures for
// the next.
#include "stepping/linear/stepper.hpp"

#include "runge_kutta/polynomial.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/tuning.hpp"
#include "stepping/linear/tile_update.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> std::size_t tile_cells(std::size_t cells, std::size_t bytes, std::size_t parts) {
    return TransposedTile<T>::preferred_cells(
        equal_tile_cells(cells, bytes / (2 * sizeof(T)), parts));
}

// The number of steps in a pass at which the halos cost as much as another pass would: a pass costs
// about two steps beyond its steps, and each of K steps redoes K halo cells.
template <class T>
int best_steps_a_pass(const LocalDomain& domain, Halo one_step, const Execution& execution) {
    std::size_t cells = domain.subdomain().cells();
    if (domain.is_whole()) {
        const int threads = team_size(execution, cells, tuning::threaded_step_cells);
        cells =
            tile_cells<T>(cells, tuning::multi_step_tile_bytes, static_cast<std::size_t>(threads));
    } else {
        // All ranks must get the same, though they may differ in threads.
        cells = std::min(domain.communicator()->most_cells(),
                         tuning::multi_step_tile_bytes / (2 * sizeof(T))) +
                tuning::message_cells;
    }
    const double steps = std::sqrt(2 * static_cast<double>(cells) /
                                   static_cast<double>(one_step.behind + one_step.ahead));
    return std::clamp(static_cast<int>(steps), 1, tuning::max_steps_per_pass);
}

template <class T> class LinearStepper final : public Stepper<T> {
public:
    LinearStepper(const LocalDomain& domain, TileKernels<T> tile_kernels, const Tableau& tableau,
                  double dt, const Execution& execution, std::unique_ptr<OpenEnds<T>> ends)
        : Stepper<T>(StepSize(dt)), kernels_(std::move(tile_kernels)), ends_(std::move(ends)),
          norms_(tableau), dt_(dt),
          most_steps_(relaxes() ? 1 : best_steps_a_pass<T>(domain, halo(1), execution)),
          loop_(domain, halo(most_steps_).widest(), per_line<T>, tuning::threaded_step_cells,
                execution),
          state_(loop_) {
        const std::size_t cells = loop_.interior_cells();
        // These tiles are also the blocks of the sums, so they must not depend on the threads.
        single_step_ = loop_.add_tiling(tile_cells<T>(cells, tuning::single_step_tile_bytes,
                                                      cells < tuning::threaded_step_cells ? 1 : 2),
                                        relaxes() ? tuning::sum_chunks : loop_.threads());
        multi_step_ = relaxes()
                          ? single_step_
                          : loop_.add_tiling(tile_cells<T>(cells, tuning::multi_step_tile_bytes,
                                                           loop_.threads()),
                                             loop_.threads());
        const std::size_t largest = std::max(
            {single_step_.tile_cells, multi_step_.tile_cells, loop_.widest_boundary_region()});
        while (updates_.size() < loop_.threads()) {
            updates_.emplace_back(kernels<T>(execution), kernels_, largest, halo(most_steps_));
        }
        if (ends_) {
            ends_->prepare(kernels_, most_steps_, loop_.threads());
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        u = ends_ ? ends_->begin(u) : u;
        const int steps = steps_a_pass(progress, criterion);
        Work work{*this, progress, criterion, steps};
        state_.of(u, halo(steps).widest());
        const auto restore_order = [&] {
            if (work.pass.leaves_transposed()) {
                work.pass = {.finds_transposed = true};
                loop_.visit_tiles(work, state_, single_step_);
            }
        };
        try {
            const bool stopped = loop_.run(work, state_, steps > 1 ? multi_step_ : single_step_);
            restore_order();
            return stopped;
        } catch (...) {
            restore_order();
            throw;
        }
    }

private:
    struct Work {
        LinearStepper& stepper;
        Progress& progress;
        const StopCriterion& criterion;
        int most_steps;
        LinearPass pass{};
        Step step{}; // what the pass repeats
        bool is_measured = false;

        bool plan() {
            if (reached(progress, criterion)) {
                return false;
            }
            step = propose_step(progress, criterion, stepper.dt_);
            pass = !stepper.relaxes() ? plan_plain()
                   : is_measured      ? plan_relaxed()
                                      : LinearPass{.steps = 0, .measures = true};
            if (stepper.ends_) {
                pass.steps = stepper.ends_->plan(progress, criterion, step, pass.steps);
            }
            stepper.kernels_.step->set_step(stepper.cfl(step.dt), step.gamma);
            return true;
        }

        [[nodiscard]] ReductionSize reduction_size() const {
            return {.products = pass.measures ? stepper.norms_.sums() : 0,
                    .end_steps = stepper.ends_ ? static_cast<std::size_t>(pass.steps) : 0};
        }

        void update(const Tile<T>& tile, Reduction& found) const {
            if (TileUpdate<T>& own = stepper.updates_[tile.thread]; stepper.ends_) {
                stepper.ends_->update(tile, own, found);
            } else {
                own(tile, pass, found);
            }
        }

        [[nodiscard]] bool should_stop() const {
            return pass.steps > 0 && asked_to_stop(criterion);
        }

        void accept(const Reduction& total) {
            const int taken = total.failed_step != 0 ? total.failed_step - 1 : pass.steps;
            if (stepper.ends_) {
                stepper.ends_->accept(total, taken, progress);
            }
            for (int n = 0; n < taken; ++n) {
                record_step(progress, criterion, step);
            }
            if (total.failed_step != 0) {
                fail_not_finite(progress);
            }
            stepper.gram_.assign(total.products);
            is_measured = true;
        }

        // The cut step at the end of a run gets a pass of its own.
        [[nodiscard]] LinearPass plan_plain() const {
            Progress ahead = progress;
            int steps = 0;
            do {
                record_step(ahead, criterion, step);
                ++steps;
            } while (steps < most_steps && !reached(ahead, criterion) &&
                     !propose_step(ahead, criterion, stepper.dt_).is_last);
            return {.steps = steps};
        }

        // The sums do not depend on the step's size, so a retry needs no further pass.
        LinearPass plan_relaxed() {
            if (!stepper.gram_.is_finite()) {
                fail_not_finite(progress);
            }
            step = relax(step, progress, std::numeric_limits<T>::epsilon(),
                         [&](double dt) { return stepper.norms_(stepper.gram_, stepper.cfl(dt)); });
            Progress ahead = progress;
            record_step(ahead, criterion, step);
            return {.steps = 1,
                    .measures = !reached(ahead, criterion),
                    .finds_transposed = pass.leaves_transposed()};
        }
    };

    [[nodiscard]] bool relaxes() const { return kernels_.gram != nullptr; }
    [[nodiscard]] Halo halo(int steps) const { return kernels_.halo(steps, relaxes()); }
    [[nodiscard]] double cfl(double dt) const { return kernels_.cfl_per_time * dt; }

    // Spreads the steps evenly over as few passes as possible.
    [[nodiscard]] int steps_a_pass(const Progress& progress, const StopCriterion& criterion) const {
        const double steps =
            std::max(1.0, std::min(static_cast<double>(criterion.step - progress.steps),
                                   std::ceil((criterion.time - progress.time) / dt_)));
        if (steps <= most_steps_) {
            return static_cast<int>(steps);
        }
        return std::min(static_cast<int>(std::ceil(steps / std::ceil(steps / most_steps_))),
                        most_steps_);
    }

    TileKernels<T> kernels_;
    std::unique_ptr<OpenEnds<T>> ends_; // null on a periodic grid
    NormsFromGram norms_;
    double dt_;
    int most_steps_;
    PassLoop loop_;
    InPlaceState<T> state_;
    Tiling single_step_;
    Tiling multi_step_;
    std::vector<TileUpdate<T>> updates_; // one a thread
    ScaledSums gram_;
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>>
linear_stepper(const LocalDomain& domain, TileKernels<T> kernels, const Tableau& tableau, double dt,
               const Execution& execution, std::unique_ptr<OpenEnds<T>> ends) {
    return std::make_unique<LinearStepper<T>>(domain, std::move(kernels), tableau, dt, execution,
                                              std::move(ends));
}

template std::unique_ptr<Stepper<double>> linear_stepper(const LocalDomain&, TileKernels<double>,
                                                         const Tableau&, double, const Execution&,
                                                         std::unique_ptr<OpenEnds<double>>);
template std::unique_ptr<Stepper<float>> linear_stepper(const LocalDomain&, TileKernels<float>,
                                                        const Tableau&, double, const Execution&,
                                                        std::unique_ptr<OpenEnds<float>>);

} // namespace afsbp::detail
