#include "simulation/simulate.hpp"

#include "support/process_group.hpp"
#include "support/signals.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

double fraction_done(const Progress& start, const Progress& now, const End& end) {
    return end.steps ? static_cast<double>(now.steps - start.steps) /
                           static_cast<double>(*end.steps - start.steps)
                     : (now.time - start.time) / (end.time - start.time);
}

template <Real T> class Simulation {
public:
    Simulation(Integrator<T>& integrator, std::span<T> u, const Measure& measure,
               const RunOptions& options)
        : integrator_(integrator), u_(u), measure_(measure), options_(options),
          sample_every_(options.history != nullptr ? options.history->every() : never),
          save_every_(options.saving ? options.saving->every_steps.value_or(never) : never),
          outcome_(options.before.value_or(Outcome{})) {}

    Outcome run() {
        measure();
        if (!options_.before) {
            outcome_.first = outcome_.last;
            record();
        }
        try {
            step_to_end();
            check_result();
        } catch (const StepError&) {
            outcome_.failure = std::current_exception();
        }
        integrator_.stop_when({});
        return outcome_;
    }

private:
    [[nodiscard]] std::int64_t steps() const { return integrator_.progress().steps; }

    [[nodiscard]] std::int64_t next_multiple(std::int64_t every) const {
        return every == never ? never : steps() + every - steps() % every;
    }

    [[nodiscard]] bool finished() const { return options_.end.is_reached(integrator_.progress()); }

    void measure() { outcome_.last = measure_(); }

    void record() {
        if (options_.history != nullptr) {
            options_.history->add(outcome_.last);
        }
    }

    [[nodiscard]] bool is_time_to_save() const {
        return options_.saving && options_.saving->every_seconds &&
               seconds_since(saved_at_) >= *options_.saving->every_seconds;
    }

    void save() {
        if (options_.saving && saved_step_ != steps()) {
            options_.saving->save(outcome_);
            saved_step_ = steps();
            saved_at_ = Clock::now();
        }
    }

    // Goes on until the step numbered `pause`, or to the end if that comes first.
    void step_until(std::int64_t pause) {
        processes().propagate_failure();
        const auto start = Clock::now();
        if (options_.end.steps) {
            integrator_.steps(u_, std::min(pause, *options_.end.steps) - steps());
        } else if (pause == never) {
            integrator_.advance_to(u_, options_.end.time);
        } else {
            integrator_.advance_to(
                u_, options_.end.time, [](const Progress&) { return false; }, pause);
        }
        outcome_.seconds += seconds_since(start);
    }

    void step_to_end() {
        integrator_.stop_when([&, start = integrator_.progress()] {
            if (options_.progress_observer) {
                options_.progress_observer(
                    fraction_done(start, integrator_.progress(), options_.end),
                    steps() - start.steps);
            }
            return interruption() != 0 || is_time_to_save();
        });
        save();
        while (!finished() && signal_ == 0) {
            step_until(std::min(next_multiple(sample_every_), next_multiple(save_every_)));
            if (steps() % sample_every_ == 0) {
                measure();
                record();
            }
            std::array<double, 2> wishes{static_cast<double>(interruption()),
                                         is_time_to_save() ? 1.0 : 0.0};
            processes().all_reduce(ProcessGroup::Reduction::max, wishes);
            signal_ = static_cast<int>(wishes[0]);
            if (wishes[1] > 0 || steps() % save_every_ == 0) {
                save();
            }
        }
        // Before the last row, which a run that goes on from here must not have.
        save();
        if (steps() % sample_every_ != 0) {
            measure();
            record();
        }
    }

    void check_result() {
        if (!finished()) {
            const std::string remedy =
                options_.saving ? "; go on with --resume " + options_.saving->file : "";
            outcome_.failure = std::make_exception_ptr(
                Interrupted(fmt::format("interrupted after step {}, at t = {}{}", steps(),
                                        integrator_.progress().time, remedy),
                            signal_, options_.saving.has_value()));
        } else if (std::isfinite(outcome_.first.energy) && !std::isfinite(outcome_.last.energy)) {
            // A sum of squares overflows long before the state does.
            throw StepError(steps(), "the energy is no longer finite");
        }
    }

    Integrator<T>& integrator_;
    std::span<T> u_;
    const Measure& measure_;
    const RunOptions& options_;
    std::int64_t sample_every_;
    std::int64_t save_every_;
    Outcome outcome_;
    std::int64_t saved_step_ = -1;
    Clock::time_point saved_at_ = Clock::now();
    int signal_ = 0;
};

} // namespace

template <Real T>
Outcome simulate(Integrator<T>& integrator, std::span<T> u, const Measure& measure,
                 const RunOptions& options) {
    // With nothing to save, a signal ends the run at once.
    std::optional<DeferSignals> deferred;
    if (options.history != nullptr || options.saving) {
        deferred.emplace();
    }
    Outcome outcome = Simulation<T>(integrator, u, measure, options).run();
    if (options.history != nullptr) {
        options.history->commit();
    }
    return outcome;
}

template Outcome simulate(Integrator<double>&, std::span<double>, const Measure&,
                          const RunOptions&);
template Outcome simulate(Integrator<float>&, std::span<float>, const Measure&, const RunOptions&);

} // namespace afsbp::cli
