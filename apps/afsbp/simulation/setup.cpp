#include "simulation/setup.hpp"

#include "flags/masses.hpp"
#include "support/console.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

ConservationLaw law_of(const Setup& setup) {
    return {setup.grid, setup.flux.value().flux, setup.scheme.built_in};
}

Advection advection_of(const Setup& setup) {
    return {setup.grid, setup.speed, setup.scheme.built_in};
}

// The default CFL number is that of the built-in schemes, with the stencil's own limit.
std::optional<double> cfl_of(const Setup& setup) {
    if (!setup.scheme.stencil || setup.options.cfl || setup.options.dt) {
        return setup.options.cfl;
    }
    const double limit = setup.scheme.cfl_limit(setup.method.tableau, setup.speed);
    if (limit == 0) {
        reject("no CFL number is stable for {} with {} at a {} speed, so there is no default: give "
               "--cfl or --dt",
               setup.scheme.name, setup.method.name, setup.speed < 0 ? "negative" : "positive");
    }
    return std::min(0.5, 0.9 * limit);
}

// The library's step size at a wave speed. One cell is enough to ask it.
double dt_at(double speed, const Setup& setup) {
    const Advection one_cell{{0.0, setup.grid.dx(), 1}, speed, setup.scheme.built_in};
    const StepOptions options{.cfl = cfl_of(setup), .dt = setup.options.dt, .relax = false};
    return Integrator<double>(one_cell, setup.method.tableau, options, {.threads = 1}).dt();
}

Problem problem_of(const Setup& setup) {
    if (setup.scheme.stencil) {
        return Operator(setup.grid, *setup.scheme.stencil, -setup.speed / setup.grid.dx());
    }
    return setup.flux ? Problem(law_of(setup)) : Problem(advection_of(setup));
}

// The reconstruction of a state that is spread over the ranks. All must ask for the same places.
template <Real T> Function reconstruction_of(const Subdomain& part, std::span<const T> u) {
    return [part, u](double x) {
        const Grid& grid = part.grid();
        const double place = std::max(0.0, (x - grid.x_min()) / grid.dx());
        const std::size_t cell = std::min(static_cast<std::size_t>(place), grid.cells() - 1);
        std::array<double, 4> two_cells{};
        for (std::size_t i = 0; i < two_cells.size(); ++i) {
            const std::size_t index = (2 * cell + i) % grid.size() - 2 * part.first();
            two_cells[i] = index < u.size() ? u[index] : 0;
        }
        processes().all_reduce(ProcessGroup::Reduction::sum, two_cells);
        return reconstruct({0.0, 2.0, 2}, two_cells, place - static_cast<double>(cell));
    };
}

template <Real T> void check_derivative_on(const NamedFlux& flux, std::span<const T> u) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (std::size_t i = 0; i < u.size(); i += 2 * (u.size() / 128 + 1)) {
        low = std::min<double>(low, u[i]);
        high = std::max<double>(high, u[i]);
    }
    low = -processes().max(-low);
    check_derivative(flux, low, processes().max(high));
}

template <Real T> Integrator<T> integrator_for(const Setup& setup) {
    StepOptions options = setup.options;
    if (setup.scheme.stencil) {
        options.dt = dt_at(setup.speed, setup);
        options.cfl.reset();
    }
    try {
        return processes().integrator(
            {problem_of(setup), setup.method.tableau, options, setup.execution}, T{});
    } catch (const std::invalid_argument& error) {
        // The library words all that only relaxation needs like this.
        if (std::string_view(error.what()).starts_with("relaxation ")) {
            reject("{}; give --no-relax to run without it", error.what());
        }
        throw;
    }
}

// The state, and the copies that the stepper keeps.
std::size_t states_needed(const Setup& setup) {
    return setup.flux && !setup.flux->flux.is_burgers() ? 2 : 1;
}

template <Real T>
Estimates estimates_for_law(const Setup& setup, const Subdomain& part, std::span<const T> u) {
    const ConservationLaw law = law_of(setup);
    const double speed = processes().max(max_wave_speed(law.flux, u, setup.execution));
    if (!std::isfinite(speed)) {
        reject(
            "the flux {} has no finite derivative somewhere on the initial state; at the edge of "
            "its domain, give --flux-derivative",
            excerpt(setup.flux->name));
    }
    const std::optional<Expression>& formula = setup.initial.formula();
    if (setup.flux->has_typed_derivative) {
        check_derivative_on(*setup.flux, u);
    }

    const double dt = dt_at(speed, setup);
    return {setup.options.cfl.value_or(speed * dt / law.grid.dx()), dt,
            shock_time(law, formula ? Function(*formula) : reconstruction_of(part, u))};
}

template <Real T> Summary summarise_in(Setup& setup, bool progress_bar) {
    const Grid& grid = setup.grid;
    auto [integrator, part, u, estimates] = start<T>(setup);
    const double size = std::sqrt(energy(mass_diagonal(grid), u, setup.execution));
    Summary summary{estimates, simulate<T>(integrator, part, u,
                                           {.end = setup.end,
                                            .execution = setup.execution,
                                            .progress_bar = progress_bar})};
    summary.quadrature = setup.initial.quadrature();
    const auto& [first, last, seconds, failure] = summary.outcome;
    if (failure) {
        return summary;
    }
    // Each step moves the state by a few ε of its size, and so the root of its energy.
    const double rounding = 4 * static_cast<double>(std::numeric_limits<T>::epsilon()) * size *
                            static_cast<double>(last.progress.steps);
    summary.grew = std::sqrt(last.energy) > std::sqrt(first.energy) + rounding;
    if (const auto exact = exact_solution(setup, estimates, last.progress.time)) {
        summary.error = error_l2(grid, std::span<const T>(u), *exact, setup.execution);
        if (summary.quadrature.converged()) {
            summary.quadrature = last_quadrature();
        }
    }
    return summary;
}

} // namespace

Setup::Setup(const Arguments& arguments, Method given_method, NamedScheme given_scheme)
    : execution(read_execution(arguments)), method(std::move(given_method)),
      options(read_step_options(arguments)), end(read_end(arguments)),
      single_precision(read_single_precision(arguments)), initial(arguments), grid(initial.grid()),
      scheme(std::move(given_scheme)), speed(read_speed(arguments)), flux(read_flux(arguments)) {
    options.mass = read_mass(arguments, grid, scheme);
}

std::string Setup::equation_name() const {
    return (flux ? fmt::format("flux {}, ", flux->name) : "") + scheme.short_name();
}

template <Real T> RunState<T> start(Setup& setup, const std::optional<Estimates>& known) {
    const Grid& grid = setup.grid;
    if (const std::size_t states = states_needed(setup); states > 1) {
        blame(fmt::format("this run keeps {} copies of its state", states), [&] {
            require_memory(static_cast<std::int64_t>(grid.cells()), states * 2 * sizeof(T));
        });
    }
    const Subdomain part = processes().decompose(grid);
    Integrator<T> integrator = integrator_for<T>(setup);
    Vector<T> u = setup.initial.take<T>(part, setup.execution);
    const double dt = integrator.dt();
    const Estimates estimates = known ? *known
                                : setup.flux
                                    ? estimates_for_law<T>(setup, part, u)
                                    : Estimates{std::abs(setup.speed) * dt / grid.dx(), dt};
    if (!setup.end.steps && setup.end.time / estimates.dt > 0x1p53) {
        reject("reaching t = {} in steps of {} would take more than 2^53 of them", setup.end.time,
               estimates.dt);
    }
    return {std::move(integrator), part, std::move(u), estimates};
}

// Scaled, so that the squares stay in range and a single rank's error comes back as it is.
template <Real T>
double total_error(const Subdomain& part, std::span<const T> u, const BatchFunction& exact,
                   const Execution& execution) {
    const double own = error_l2(part, u, exact, execution);
    const double largest = processes().max(own);
    return largest > 0 ? largest * std::sqrt(processes().sum((own / largest) * (own / largest)))
                       : 0;
}

template RunState<double> start(Setup&, const std::optional<Estimates>&);
template RunState<float> start(Setup&, const std::optional<Estimates>&);
template double total_error(const Subdomain&, std::span<const double>, const BatchFunction&,
                            const Execution&);
template double total_error(const Subdomain&, std::span<const float>, const BatchFunction&,
                            const Execution&);

std::optional<BatchFunction> exact_solution(const Setup& setup, const Estimates& estimates,
                                            double time) {
    const std::optional<Expression>& initial = setup.initial.formula();
    if (!initial || time > estimates.shock_time) {
        return std::nullopt;
    }
    if (!setup.flux) {
        return afsbp::exact_solution(advection_of(setup), batches_of(*initial), time);
    }
    return BatchFunction([exact = afsbp::exact_solution(law_of(setup), *initial, time)](
                             std::span<const double> x, std::span<double> f) {
        std::ranges::transform(x, f.begin(), std::cref(exact));
    });
}

bool warn_if_unstable(const Setup& setup, const Estimates& estimates) {
    const double limit = setup.scheme.cfl_limit(setup.method.tableau, setup.speed);
    // The margin is for the rounding on the way from a CFL number to dt and back.
    const bool unstable = estimates.cfl > limit * (1 + 1e-12);
    if (unstable) {
        warn(fmt::format(
            "the CFL number {:.6g} is above the stability limit {:.5g} of {} with the {} scheme",
            estimates.cfl, limit, setup.method.name, setup.scheme.name));
    }
    return unstable;
}

bool warn_if_unconverged(const QuadratureReport& own, std::string_view function) {
    QuadratureReport all{.error = processes().max(own.error),
                         .magnitude = processes().max(own.magnitude)};
    if (all.converged()) {
        return false;
    }
    // The leftmost of the worst cells, as in a single process.
    all.x =
        -processes().max(own.error == all.error ? -own.x : std::numeric_limits<double>::lowest());
    warn(fmt::format(
        "the quadrature of {} did not converge: the average of the cell from x = {:.6g} "
        "may be off by {:.1e}; use more cells or a smoother --initial",
        function, all.x, all.error));
    return true;
}

Summary summarise(Setup setup, bool progress_bar) {
    return setup.single_precision ? summarise_in<float>(setup, progress_bar)
                                  : summarise_in<double>(setup, progress_bar);
}

} // namespace afsbp::cli
