#include "simulation/run.hpp"

#include <cmath>

namespace afsbp::cli {

template <Real T> Run::AnyStepping Run::allocate() const {
    const StepOptions options = setup.model->step_options(setup);
    try {
        return Stepping<T>{
            processes().integrator({problem, setup.method.tableau, options, setup.execution}, T{}),
            Vector<T>(size_of(part), setup.execution)};
    } catch (const RelaxationError& error) {
        reject("{}; give --no-relax to run without it", error.what());
    }
}

Run::Run(const Setup& given, const std::optional<Estimates>& known)
    : setup(given), problem(setup.model->problem(setup)), part(setup.model->decompose()),
      stepping_(setup.single_precision ? allocate<float>() : allocate<double>()) {
    const auto writable = [](auto& own) { return MutableValues(std::span(own.u)); };
    quadrature = setup.model->fill(part, std::visit(writable, stepping_), setup.execution);
    restore({.time = setup.start_time});
    if (setup.limiter) {
        first_range_ = range_of(values());
    }
    estimates = known ? *known : setup.model->estimates(*this);
    estimates.shock_time += known ? 0 : setup.start_time;
    if (!setup.end.steps && (setup.end.time - setup.start_time) / estimates.dt > 0x1p53) {
        reject("reaching t = {} in steps of {} would take more than 2^53 of them", setup.end.time,
               estimates.dt);
    }
}

const Progress& Run::progress() const {
    return *std::visit([](const auto& own) { return &own.integrator.progress(); }, stepping_);
}

bool Run::relaxes() const {
    return std::visit([](const auto& own) { return own.integrator.relaxes(); }, stepping_);
}

double Run::dt() const {
    return std::visit([](const auto& own) { return own.integrator.dt(); }, stepping_);
}

Values Run::values() const {
    return std::visit([](const auto& own) { return Values(std::span(own.u)); }, stepping_);
}

void Run::restore(const Progress& progress) {
    std::visit([&](auto& own) { own.integrator.restore(progress); }, stepping_);
}

void Run::inspect() {
    processes().propagate_failure();
    std::visit([](auto& own) { own.integrator.steps(own.u, 0); }, stepping_);
}

Outcome Run::advance(const RunOptions& options) {
    const Measure sample = [this] { return measure(); };
    return std::visit(
        [&]<class T>(Stepping<T>& own) {
            return simulate<T>(own.integrator, own.u, sample, options);
        },
        stepping_);
}

// On a periodic grid the mass can be chosen. Other problems have an energy of their own.
Norm Run::norm() const {
    const auto of_problem = [](const auto& own, const auto& stepping) -> Norm {
        if constexpr (std::constructible_from<Norm, decltype(own)>) {
            return own;
        } else {
            return stepping.integrator.mass();
        }
    };
    return std::visit(of_problem, problem, stepping_);
}

Sample Run::measure() const {
    return {progress(), processes().energy(norm(), values(), setup.execution),
            total_integral(part, values(), setup.execution)};
}

double Run::magnitude() const {
    const bool is_on_grid = std::holds_alternative<Subdomain>(part);
    return std::sqrt(processes().energy(is_on_grid ? mass_diagonal(setup.grid) : norm(), values(),
                                        setup.execution));
}

ErrorNorms Run::errors() const {
    const std::optional<Solution> exact = setup.model->exact_solution(*this);
    ErrorNorms norms;
    if (exact && !is_past_shock()) {
        norms.l2 = total_error_l2(part, values(), *exact, setup.execution);
    }
    if (exact && (is_past_shock() || setup.limiter)) {
        norms.l1 = total_error_l1(part, values(), *exact, setup.execution);
    }
    return norms;
}

void Run::review(const std::exception_ptr& failure) const {
    if (setup.limiter && failure) {
        advise_bounds(failure, *setup.limiter, first_range_);
    } else if (setup.limiter) {
        warn_of_overshoot(*setup.limiter, first_range_, range_of(values()), setup.epsilon());
    }
}

void Run::write(const OutputPath& path) const {
    is_hdf5_name(path.name()) ? write_hdf5(path, part, values(), progress().time, {})
                              : write_table(path, part, values());
}

Panel Run::panel() const {
    return state_panel(part, values(), progress().time, setup.model->exact_solution(*this),
                       setup.limiter ? Drawing::values : Drawing::parabolas);
}

Summary summarise(const Setup& setup, const ProgressObserver& observer) {
    Run run(setup);
    const double size = run.magnitude();
    Summary summary{run.estimates, run.relaxes(),
                    run.advance({.end = setup.end, .progress_observer = observer})};
    summary.quadrature = run.quadrature;
    const auto& [first, last, seconds, failure] = summary.outcome;
    if (failure) {
        return summary;
    }
    // Each step moves the state by a few ε of its size, and so the root of its energy.
    const double rounding = 4 * setup.epsilon() * size * static_cast<double>(last.progress.steps);
    summary.grew = std::sqrt(last.energy) > std::sqrt(first.energy) + rounding;
    summary.errors = run.errors();
    if ((summary.errors.l2 || summary.errors.l1) && summary.quadrature.converged()) {
        summary.quadrature = last_quadrature();
    }
    return summary;
}

} // namespace afsbp::cli
