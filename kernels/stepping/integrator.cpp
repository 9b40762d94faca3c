// The public integrator: checks its arguments, and cuts a run into stretches between observations.
#include "runtime/checks.hpp"
#include "stepping/advection.hpp"
#include "stepping/relaxation.hpp"

#include <afsbp/integrator.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

double default_cfl(const Tableau& tableau, Scheme scheme) {
    const double limit = cfl_limit(tableau, scheme);
    if (limit == 0) {
        reject("this method is unstable with this scheme at every CFL number, so there is no "
               "default: give a CFL number or dt");
    }
    return std::min(0.5, 0.9 * limit);
}

double step_size(const Advection& problem, const Tableau& tableau, const StepOptions& options) {
    require_finite("speed", problem.speed);
    if (options.cfl && options.dt) {
        reject("give either cfl (", *options.cfl, ") or dt (", *options.dt, "), not both");
    }
    if (options.dt) {
        require_positive("dt", *options.dt);
        require_finite("the CFL number |speed| dt / dx",
                       std::abs(problem.speed) / problem.grid.dx() * *options.dt);
        return *options.dt;
    }
    const double cfl = options.cfl ? *options.cfl : default_cfl(tableau, problem.scheme);
    require_positive("cfl", cfl);
    const double dt = cfl * problem.grid.dx() / (problem.speed != 0 ? std::abs(problem.speed) : 1);
    require_positive("dt = cfl dx / |speed|", dt);
    return dt;
}

// `count` steps after `step`, or the last step that can be counted.
std::int64_t step_after(std::int64_t step, std::int64_t count) {
    return step + std::min(count, Goal{}.step - step);
}

} // namespace

StepError::StepError(std::int64_t step, const std::string& cause)
    : std::runtime_error("step " + std::to_string(step) + ": " + cause), step_(step) {}

template <Real T> class Integrator<T>::Implementation {
public:
    Mass mass;
    double dt;
    std::unique_ptr<Stepper<T>> stepper;
    Progress progress{};

    Progress run(std::span<T> u, const Goal& goal, const Observer& observer, std::int64_t every) {
        require_size("u", u.size(), mass.grid());
        if (every < 1) {
            reject("every must be at least 1, not ", every);
        }
        while (!reached(progress, goal)) {
            Goal stretch = goal;
            if (observer) {
                stretch.step =
                    std::min(goal.step, step_after(progress.steps, every - progress.steps % every));
            }
            stepper->advance(u, progress, stretch);
            if (observer && !observer(progress)) {
                break;
            }
        }
        return progress;
    }
};

template <Real T>
Integrator<T>::Integrator(const Advection& problem, const Tableau& tableau,
                          const StepOptions& options, const Execution& execution) {
    const bool relax = options.relax.value_or(true);
    if (relax) {
        require_relaxable(tableau, problem.scheme);
    }
    const double dt = step_size(problem, tableau, options);
    implementation_ = std::make_unique<Implementation>(Implementation{
        problem.scheme == Scheme::central ? mass_diagonal(problem.grid) : mass_upwind(problem.grid),
        dt, advection_stepper<T>(problem, tableau, dt, relax, execution)});
}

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
    return implementation_->dt;
}

template <Real T> const Mass& Integrator<T>::mass() const noexcept {
    return implementation_->mass;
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
