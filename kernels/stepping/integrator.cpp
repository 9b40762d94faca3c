// The public integrator: checks its arguments, and cuts a run into stretches between observations.
#include "domain/size_checks.hpp"
#include "runge_kutta/order_conditions.hpp"
#include "stepping/setup.hpp"

#include <afsbp/integrator.hpp>

#include <algorithm>

namespace afsbp {
namespace {

using namespace detail;

// `count` steps after `step`, or the last step that can be counted.
std::int64_t step_after(std::int64_t step, std::int64_t count) {
    return step + std::min(count, StopCriterion{}.step - step);
}

Digest with_method(Digest digest, const Tableau& tableau, const StepOptions& options,
                   const std::optional<Mass>& mass) {
    for (const auto& row : tableau.a()) {
        digest.add_all(row);
    }
    if (mass) {
        digest.add_all(mass->stencil().point).add_all(mass->stencil().average);
        digest.add(mass->mean_weight());
    }
    return digest.add_all(tableau.b())
        .add(options.cfl.value_or(0), options.dt.value_or(0),
             options.relax ? 1 + int{*options.relax} : 0);
}

} // namespace

StepError::StepError(std::int64_t step, const std::string& cause)
    : std::runtime_error("step " + std::to_string(step) + ": " + cause), step_(step) {}

RelaxationError::RelaxationError(const std::string& cause) : std::invalid_argument(cause) {}

template <class T> class detail::Driver {
public:
    template <class Problem>
    Driver(const Problem& problem, const Tableau& tableau, const StepOptions& options,
           const Execution& execution, std::shared_ptr<Communicator> communicator)
        : domain_(grid_in(problem), std::move(communicator), layout_of(problem)),
          relaxes_(options.relax.value_or(relaxes_by_default(problem))) {
        StepOptions settled = options;
        settled.relax = relaxes_;
        domain_.together([&](Reduction& reduction) {
            require_same_grid("the problem", grid_in(problem), "the decomposition",
                              domain_.subdomain().grid());
            setup_ = set_up<T>(domain_, problem, consistent(tableau), settled,
                               domain_.is_whole() ? execution
                                                  : domain_.communicator()->permit(execution));
            reduction.digest =
                with_method(setup_->digest, tableau, options, setup_->mass).add(sizeof(T)).value();
        });
    }

    [[nodiscard]] const Setup<T>& setup() const { return *setup_; }
    [[nodiscard]] bool relaxes() const { return relaxes_; }

    void stop_when(std::function<bool()> asked) {
        stop_ = nullptr;
        if (asked) {
            stop_ = [this, asked = std::move(asked)] {
                try {
                    return asked();
                } catch (...) {
                    thrown_ = std::current_exception();
                    return true;
                }
            };
        }
    }

    // find_criterion() checks the arguments that say how far to go.
    template <class FindCriterion>
    Progress run(std::span<T> u, const FindCriterion& find_criterion, const Observer& observer,
                 std::int64_t every) {
        StopCriterion criterion;
        thrown_ = nullptr;
        domain_.together([&](Reduction& reduction) {
            criterion = find_criterion();
            setup_->require_state(u.size());
            if (every < 1) {
                reject("every must be at least 1, not ", every);
            }
            reduction.digest = Digest()
                                   .add(criterion.step, criterion.time, observer ? every : 0,
                                        progress.steps, progress.time)
                                   .value();
        });
        criterion.stop = stop_ ? &stop_ : nullptr;
        catch_up(progress, criterion);
        if (progress.steps == 0 && reached(progress, criterion)) {
            setup_->stepper->inspect(u, progress);
        }
        for (bool stopped = false; !stopped && !reached(progress, criterion);) {
            StopCriterion stretch = criterion;
            if (observer) {
                stretch.step = std::min(criterion.step,
                                        step_after(progress.steps, every - progress.steps % every));
            }
            stopped = setup_->stepper->advance(u, progress, stretch);
            if (stopped || observer) {
                stopped = look(reached(progress, stretch) ? &observer : nullptr) || stopped;
            }
        }
        return progress;
    }

    Progress progress{};

private:
    // Returns whether an observer has ended the run.
    bool look(const Observer* observer) {
        return domain_
            .together([&](Reduction& reduction) {
                reduction.stop = observer != nullptr && *observer && !(*observer)(progress);
                if (thrown_) {
                    std::rethrow_exception(std::exchange(thrown_, nullptr));
                }
            })
            .stop;
    }

    LocalDomain domain_;
    bool relaxes_;
    std::optional<Setup<T>> setup_;
    std::function<bool()> stop_;
    std::exception_ptr thrown_;
};

template <Real T>
Integrator<T>::Integrator(std::shared_ptr<Communicator> communicator, AnyProblem<T> problem,
                          const Tableau& tableau, const StepOptions& options,
                          const Execution& execution) {
    const auto make = [&](const auto* given) {
        return std::make_unique<Driver<T>>(*given, tableau, options, execution,
                                           std::move(communicator));
    };
    driver_ = std::visit(make, problem);
}

template <Real T> Integrator<T>::Integrator(Integrator&& other) noexcept = default;
template <Real T> Integrator<T>& Integrator<T>::operator=(Integrator&& other) noexcept = default;
template <Real T> Integrator<T>::~Integrator() = default;

template <Real T>
Progress Integrator<T>::steps(std::span<T> u, std::int64_t count, const Observer& observer,
                              std::int64_t every) {
    const auto criterion = [&] {
        if (count < 0) {
            reject("the number of steps must not be negative, but is ", count);
        }
        return StopCriterion{.step = step_after(progress().steps, count)};
    };
    return driver_->run(u, criterion, observer, every);
}

template <Real T>
Progress Integrator<T>::advance_to(std::span<T> u, double t_end, const Observer& observer,
                                   std::int64_t every) {
    const auto criterion = [&] {
        require_finite("t_end", t_end);
        if (t_end < progress().time) {
            reject("t_end is ", t_end, ", but the time is already ", progress().time);
        }
        return StopCriterion{.time = t_end};
    };
    return driver_->run(u, criterion, observer, every);
}

template <Real T> void Integrator<T>::stop_when(std::function<bool()> asked) {
    driver_->stop_when(std::move(asked));
}

template <Real T> double Integrator<T>::dt() const noexcept {
    return driver_->setup().stepper->step_size.latest();
}

template <Real T> bool Integrator<T>::relaxes() const noexcept {
    return driver_->relaxes();
}

template <Real T> const Mass& Integrator<T>::mass() const {
    const std::optional<Mass>& mass = driver_->setup().mass;
    if (!mass) {
        reject("this problem's energy has no mass on a periodic grid; ask for energy(problem, u)");
    }
    return *mass;
}

template <Real T> const Progress& Integrator<T>::progress() const noexcept {
    return driver_->progress;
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
    driver_->progress = progress;
}

template class Integrator<double>;
template class Integrator<float>;

} // namespace afsbp
