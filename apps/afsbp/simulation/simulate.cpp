#include "simulation/simulate.hpp"

#include "support/progress_bar.hpp"
#include "support/signals.hpp"

#include <afsbp/projection.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

double fraction_done(const Progress& progress, const End& end) {
    return end.steps ? static_cast<double>(progress.steps) / static_cast<double>(*end.steps)
                     : progress.time / end.time;
}

template <Real T> class Simulation {
public:
    Simulation(Integrator<T>& integrator, std::span<T> u, const Plan& plan)
        : integrator_(integrator), u_(u), plan_(plan) {}

    Outcome run() {
        outcome_.first = take_sample();
        try {
            step_to_end();
            check_result();
        } catch (const StepError&) {
            outcome_.failure = std::current_exception();
        }
        return outcome_;
    }

private:
    [[nodiscard]] const Grid& grid() const { return integrator_.mass().grid(); }
    [[nodiscard]] std::int64_t steps() const { return integrator_.progress().steps; }

    [[nodiscard]] bool finished() const {
        return plan_.end.steps ? steps() >= *plan_.end.steps
                               : integrator_.progress().time >= plan_.end.time;
    }

    Sample take_sample() {
        outcome_.last = {integrator_.progress(), energy(integrator_.mass(), u_, plan_.execution),
                         integral(grid(), u_, plan_.execution)};
        if (plan_.history != nullptr) {
            plan_.history->add(outcome_.last);
        }
        return outcome_.last;
    }

    // Goes on until the step numbered `pause`, or to the end if that comes first.
    void step_until(std::int64_t pause) {
        const auto start = std::chrono::steady_clock::now();
        if (plan_.end.steps) {
            integrator_.steps(u_, std::min(pause, *plan_.end.steps) - steps());
        } else if (pause == never) {
            integrator_.advance_to(u_, plan_.end.time);
        } else {
            integrator_.advance_to(
                u_, plan_.end.time, [](const Progress&) { return false; }, pause);
        }
        outcome_.seconds +=
            std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }

    void step_to_end() {
        ProgressBar bar("steps", plan_.progress_bar);
        const History* history = plan_.history;
        // Steps between looks at the progress bar and at signals. It grows to a few hundredths of a
        // second.
        std::int64_t interval = plan_.shared_steps;
        std::int64_t next_sample = history != nullptr ? history->every() : never;
        while (!finished() && !interrupted()) {
            const bool watched = bar.visible() || history != nullptr;
            const std::int64_t look = steps() + interval;
            const double before = outcome_.seconds;
            step_until(watched ? std::min(next_sample, look) : never);
            interval *= steps() == look && outcome_.seconds - before < 0.02 ? 2 : 1;
            if (history != nullptr && steps() == next_sample) {
                take_sample();
                next_sample += history->every();
            }
            bar.update(fraction_done(integrator_.progress(), plan_.end), steps());
        }
        if (outcome_.last.progress.steps != steps()) {
            take_sample();
        }
    }

    void check_result() {
        if (!finished()) {
            outcome_.failure = std::make_exception_ptr(std::runtime_error(fmt::format(
                "interrupted after step {}, at t = {}", steps(), integrator_.progress().time)));
        } else if (std::isfinite(outcome_.first.energy) && !std::isfinite(outcome_.last.energy)) {
            // A sum of squares overflows long before the state does.
            throw StepError(steps(), "the energy is no longer finite");
        }
    }

    Integrator<T>& integrator_;
    std::span<T> u_;
    const Plan& plan_;
    Outcome outcome_;
};

} // namespace

template <Real T> Outcome simulate(Integrator<T>& integrator, std::span<T> u, const Plan& plan) {
    if (plan.history == nullptr) {
        return Simulation<T>(integrator, u, plan)
            .run(); // nothing to save: a signal ends it at once
    }
    const DeferSignals deferred;
    Outcome outcome = Simulation<T>(integrator, u, plan).run();
    plan.history->commit();
    return outcome;
}

template Outcome simulate(Integrator<double>&, std::span<double>, const Plan&);
template Outcome simulate(Integrator<float>&, std::span<float>, const Plan&);

} // namespace afsbp::cli
