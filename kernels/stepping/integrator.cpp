// The public integrator: checks its arguments, and cuts a run into stretches between observations.
#include "runtime/checks.hpp"
#include "stepping/setup.hpp"

#include <afsbp/integrator.hpp>

#include <algorithm>

namespace afsbp {
namespace {

using namespace detail;

// `count` steps after `step`, or the last step that can be counted.
std::int64_t step_after(std::int64_t step, std::int64_t count) {
    return step + std::min(count, Goal{}.step - step);
}

} // namespace

StepError::StepError(std::int64_t step, const std::string& cause)
    : std::runtime_error("step " + std::to_string(step) + ": " + cause), step_(step) {}

template <Real T> class Integrator<T>::Implementation {
public:
    explicit Implementation(Setup<T> made) : setup(std::move(made)) {}

    Setup<T> setup;
    Progress progress{};

    Progress run(std::span<T> u, const Goal& goal, const Observer& observer, std::int64_t every) {
        require_size("u", u.size(), setup.mass.grid(), setup.fields);
        if (every < 1) {
            reject("every must be at least 1, not ", every);
        }
        while (!reached(progress, goal)) {
            Goal stretch = goal;
            if (observer) {
                stretch.step =
                    std::min(goal.step, step_after(progress.steps, every - progress.steps % every));
            }
            setup.stepper->advance(u, progress, stretch);
            if (observer && !observer(progress)) {
                break;
            }
        }
        return progress;
    }
};

template <Real T>
Integrator<T>::Integrator(const Advection& problem, const Tableau& tableau,
                          const StepOptions& options, const Execution& execution)
    : implementation_(
          std::make_unique<Implementation>(set_up<T>(problem, tableau, options, execution))) {}

template <Real T>
Integrator<T>::Integrator(const ConservationLaw& problem, const Tableau& tableau,
                          const StepOptions& options, const Execution& execution)
    : implementation_(
          std::make_unique<Implementation>(set_up<T>(problem, tableau, options, execution))) {}

template <Real T>
Integrator<T>::Integrator(const System<T>& problem, const Tableau& tableau,
                          const StepOptions& options, const Execution& execution)
    : implementation_(
          std::make_unique<Implementation>(set_up<T>(problem, tableau, options, execution))) {}

template <Real T> Integrator<T>::Integrator(Integrator&& other) noexcept = default;
template <Real T> Integrator<T>& Integrator<T>::operator=(Integrator&& other) noexcept = default;
template <Real T> Integrator<T>::~Integrator() = default;

template <Real T>
Progress Integrator<T>::steps(std::span<T> u, std::int64_t count, const Observer& observer,
                              std::int64_t every) {
    if (count < 0) {
        reject("the number of steps must not be negative, but is ", count);
    }
    return implementation_->run(u, {.step = step_after(progress().steps, count)}, observer, every);
}

template <Real T>
Progress Integrator<T>::advance_to(std::span<T> u, double t_end, const Observer& observer,
                                   std::int64_t every) {
    require_finite("t_end", t_end);
    if (t_end < progress().time) {
        reject("t_end is ", t_end, ", but the time is already ", progress().time);
    }
    return implementation_->run(u, {.time = t_end}, observer, every);
}

template <Real T> double Integrator<T>::dt() const noexcept {
    return implementation_->setup.stepper->step_size.latest();
}

template <Real T> const Mass& Integrator<T>::mass() const noexcept {
    return implementation_->setup.mass;
}

template <Real T> const Progress& Integrator<T>::progress() const noexcept {
    return implementation_->progress;
}

template <Real T> void Integrator<T>::restore(const Progress& progress) {
    require_finite("the time", progress.time);
    require_finite("the time's remainder", progress.time_remainder);
    for (const double gamma : {progress.gamma, progress.gamma_min, progress.gamma_max}) {
        require_positive("gamma", gamma);
    }
    for (const std::int64_t count : {progress.steps, progress.retries, progress.fallbacks}) {
        if (count < 0) {
            reject("a count of steps, retries or fallbacks must not be negative, but is ", count);
        }
    }
    implementation_->progress = progress;
}

template class Integrator<double>;
template class Integrator<float>;

} // namespace afsbp
