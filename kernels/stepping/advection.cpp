// Plans the passes of an advection run. Plain steps go many to a pass. A relaxed step needs sums
// over the whole grid first, so each pass takes one step and then measures for the next.
#include "stepping/advection.hpp"

#include "runtime/dispatch.hpp"
#include "stepping/polynomial.hpp"
#include "stepping/sweeper.hpp"

namespace afsbp::detail {
namespace {

template <class T> Walk<T> walk_for(const Advection& problem, const Execution& execution) {
    const Kernels<T>& simd = kernels<T>(execution);
    return {simd, problem.scheme == Scheme::central ? simd.central : simd.upwind,
            problem.speed < 0};
}

template <class T> class AdvectionStepper final : public Stepper<T> {
public:
    AdvectionStepper(const Advection& problem, const Tableau& tableau, double dt, bool relax,
                     const Execution& execution)
        : Stepper<T>(StepSize(dt)), execution_(execution), polynomial_(tableau), dt_(dt),
          cfl_per_time_(std::abs(problem.speed) / problem.grid.dx()), relax_(relax),
          sweeper_(walk_for<T>(problem, execution), problem.grid.cells(), polynomial_.degree(),
                   relax ? polynomial_.stages() : 0, execution) {}

    void advance(std::span<T> u, Progress& progress, const Goal& goal) override {
        Run run{progress, goal, depth_for(progress, goal)};
        std::optional<Pass<T>> pass;
        run_passes(
            sweeper_.threads(), execution_,
            [&](const Team& team) { return (pass = next_pass(run, pass, team)).has_value(); },
            [&](const Team& team) { sweeper_.open(team, u, run.depth); },
            [&](const Team& team) { sweeper_.sweep(team, *pass); });
    }

private:
    struct Run {
        Progress& progress;
        Goal goal;
        int depth;
        Step step{}; // what the pass under way repeats
    };

    // Spreads the steps evenly over as few passes as the best depth allows.
    [[nodiscard]] int depth_for(const Progress& progress, const Goal& goal) const {
        const double steps = std::max(1.0, std::min(static_cast<double>(goal.step - progress.steps),
                                                    std::ceil((goal.time - progress.time) / dt_)));
        if (steps <= sweeper_.best_depth()) {
            return static_cast<int>(steps);
        }
        const double depth = std::ceil(steps / std::ceil(steps / sweeper_.best_depth()));
        return std::min(static_cast<int>(depth), sweeper_.best_depth());
    }

    std::optional<Pass<T>> next_pass(Run& run, const std::optional<Pass<T>>& done,
                                     const Team& team) const {
        if (done) {
            const int failed = sweeper_.failed_step(team);
            for (int n = failed != 0 ? failed - 1 : done->steps; n > 0; --n) {
                record_step(run.progress, run.goal, run.step);
            }
            if (failed != 0) {
                fail_not_finite(run.progress);
            }
        }
        if (reached(run.progress, run.goal)) {
            return std::nullopt;
        }
        run.step = propose_step(run.progress, run.goal, dt_);
        if (!relax_) {
            return plain_pass(run);
        }
        if (!done) {
            return Pass<T>{.step = {}, .steps = 0, .gram_stages = polynomial_.stages()};
        }
        return relaxed_pass(run);
    }

    // The cut step at the end of a run gets a pass of its own.
    [[nodiscard]] Pass<T> plain_pass(const Run& run) const {
        Progress ahead = run.progress;
        int steps = 0;
        do {
            record_step(ahead, run.goal, run.step);
            ++steps;
        } while (steps < run.depth && !reached(ahead, run.goal) &&
                 !propose_step(ahead, run.goal, dt_).is_last);
        return {.step = horner(run.step), .steps = steps, .gram_stages = 0};
    }

    // The sums do not depend on the step's size, so a retry needs no further pass.
    Pass<T> relaxed_pass(Run& run) const {
        Gram gram;
        sweeper_.total_gram(gram);
        if (!gram.is_finite()) {
            fail_not_finite(run.progress);
        }
        run.step = relax(run.step, run.progress, std::numeric_limits<T>::epsilon(),
                         [&](double dt) { return polynomial_.norms(gram, cfl_per_time_ * dt); });
        Progress ahead = run.progress;
        record_step(ahead, run.goal, run.step);
        return Pass<T>{.step = horner(run.step),
                       .steps = 1,
                       .gram_stages = reached(ahead, run.goal) ? 0 : polynomial_.stages()};
    }

    [[nodiscard]] HornerStep<T> horner(const Step& step) const {
        return polynomial_.horner<T>(cfl_per_time_ * step.dt, step.gamma);
    }

    Execution execution_;
    StepPolynomial polynomial_;
    double dt_;
    double cfl_per_time_;
    bool relax_;
    Sweeper<T> sweeper_;
};

} // namespace

template <class T>
std::unique_ptr<Stepper<T>> advection_stepper(const Advection& problem, const Tableau& tableau,
                                              double dt, bool relax, const Execution& execution) {
    return std::make_unique<AdvectionStepper<T>>(problem, tableau, dt, relax, execution);
}

template std::unique_ptr<Stepper<double>> advection_stepper(const Advection&, const Tableau&,
                                                            double, bool, const Execution&);
template std::unique_ptr<Stepper<float>> advection_stepper(const Advection&, const Tableau&, double,
                                                           bool, const Execution&);

} // namespace afsbp::detail
