// Plans the passes of an advection run. Plain steps go many to a pass. A relaxed step needs sums
// over the whole grid first, so each pass takes one step and then measures for the next.
#include "stepping/linear/stepper.hpp"

#include "blocking/tiling.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/dispatch.hpp"

namespace afsbp::detail {
namespace {

template <class T> Walk<T> walk_for(const Advection& problem, const Execution& execution) {
    const Kernels<T>& simd = kernels<T>(execution);
    return {simd, problem.scheme == Scheme::central ? simd.central : simd.upwind,
            problem.speed < 0};
}

template <class T> class AdvectionStepper final : public Stepper<T> {
public:
    AdvectionStepper(const LocalDomain& part, const Advection& problem, const Tableau& tableau,
                     double dt, bool relax, const Execution& execution)
        : Stepper<T>(StepSize(dt)), execution_(execution), walk_(walk_for<T>(problem, execution)),
          polynomial_(tableau), dt_(dt), cfl_per_time_(std::abs(problem.speed) / problem.grid.dx()),
          gram_stages_(relax ? polynomial_.stages() : 0),
          best_depth_(relax ? 1 : best_depth(walk_, part, polynomial_.degree(), execution)),
          passes_(part, halo(best_depth_).widest()),
          sweeper_(walk_, passes_, halo(best_depth_), gram_stages_, execution) {}

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        const int depth = depth_for(progress, criterion);
        Run run{*this, u, progress, criterion, depth, halo(depth).widest()};
        return passes_.run(run, u, run.ghost_cells, progress, criterion, sweeper_.threads(),
                           execution_);
    }

private:
    struct Run {
        AdvectionStepper& stepper;
        std::span<T> u;
        Progress& progress;
        const StopCriterion& criterion;
        int depth;
        Index ghost_cells;
        Step step{}; // what the pass under way repeats
        bool is_measured = false;

        bool plan() {
            stepper.plan(*this);
            return stepper.pass_.steps > 0;
        }
        void open(const Team& team) { stepper.sweeper_.open(team, u, depth > 1, ghost_cells); }
        void sweep(const Team& team) { stepper.sweeper_.sweep(team, stepper.pass_); }
        void sweep(BoundaryRegion<T>& rim) { stepper.sweeper_.sweep(rim, stepper.pass_); }
        void collect(const Team& team, Reduction& reduction) const {
            stepper.sweeper_.collect(team, stepper.pass_, reduction);
        }
        void accept(const Reduction& reduction) { stepper.accept(*this, reduction); }
    };

    [[nodiscard]] Halo halo(int depth) const {
        return walk_.halo(depth * polynomial_.degree(), gram_stages_);
    }

    // Spreads the steps evenly over as few passes as the best depth allows.
    [[nodiscard]] int depth_for(const Progress& progress, const StopCriterion& criterion) const {
        const double steps =
            std::max(1.0, std::min(static_cast<double>(criterion.step - progress.steps),
                                   std::ceil((criterion.time - progress.time) / dt_)));
        if (steps <= best_depth_) {
            return static_cast<int>(steps);
        }
        return std::min(static_cast<int>(std::ceil(steps / std::ceil(steps / best_depth_))),
                        best_depth_);
    }

    void accept(Run& run, const Reduction& reduction) {
        for (int n = reduction.failed_step != 0 ? reduction.failed_step - 1 : pass_.steps; n > 0;
             --n) {
            record_step(run.progress, run.criterion, run.step);
        }
        if (reduction.failed_step != 0) {
            fail_not_finite(run.progress);
        }
        gram_.assign(reduction.gram);
        run.is_measured = true;
    }

    void plan(Run& run) {
        run.step = propose_step(run.progress, run.criterion, dt_);
        if (gram_stages_ == 0) {
            plan_plain(run);
        } else if (run.is_measured) {
            plan_relaxed(run);
        } else {
            pass_.steps = 0;
            pass_.gram_stages = gram_stages_;
        }
    }

    // The cut step at the end of a run gets a pass of its own.
    void plan_plain(const Run& run) {
        Progress ahead = run.progress;
        pass_.steps = 0;
        do {
            record_step(ahead, run.criterion, run.step);
            ++pass_.steps;
        } while (pass_.steps < run.depth && !reached(ahead, run.criterion) &&
                 !propose_step(ahead, run.criterion, dt_).is_last);
        polynomial_.set_horner(cfl_per_time_ * run.step.dt, 1, pass_.step);
    }

    // The sums do not depend on the step's size, so a retry needs no further pass.
    void plan_relaxed(Run& run) {
        if (!gram_.is_finite()) {
            fail_not_finite(run.progress);
        }
        run.step = relax(run.step, run.progress, std::numeric_limits<T>::epsilon(),
                         [&](double dt) { return polynomial_.norms(gram_, cfl_per_time_ * dt); });
        Progress ahead = run.progress;
        record_step(ahead, run.criterion, run.step);
        polynomial_.set_horner(cfl_per_time_ * run.step.dt, run.step.gamma, pass_.step);
        pass_.steps = 1;
        pass_.gram_stages = reached(ahead, run.criterion) ? 0 : gram_stages_;
    }

    Execution execution_;
    Walk<T> walk_;
    StepPolynomial polynomial_;
    double dt_;
    double cfl_per_time_;
    int gram_stages_;
    int best_depth_;
    Passes<T> passes_;
    Sweeper<T> sweeper_;
    Pass<T> pass_{};
    ScaledSums gram_;
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>> advection_stepper(const LocalDomain& part, const Advection& problem,
                                              const Tableau& tableau, double dt, bool relax,
                                              const Execution& execution) {
    return std::make_unique<AdvectionStepper<T>>(part, problem, tableau, dt, relax, execution);
}

template std::unique_ptr<Stepper<double>> advection_stepper(const LocalDomain&, const Advection&,
                                                            const Tableau&, double, bool,
                                                            const Execution&);
template std::unique_ptr<Stepper<float>> advection_stepper(const LocalDomain&, const Advection&,
                                                           const Tableau&, double, bool,
                                                           const Execution&);

} // namespace afsbp::detail
