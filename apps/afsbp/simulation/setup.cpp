#include "simulation/setup.hpp"

#include "support/console.hpp"
#include "support/text.hpp"

#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

ConservationLaw law_of(const Setup& setup) {
    return {setup.problem.grid, setup.flux.value().flux, setup.problem.scheme};
}

template <Real T> Forecast forecast_law(const Setup& setup, std::span<const T> u) {
    const ConservationLaw law = law_of(setup);
    const double speed = max_wave_speed(law, u, setup.execution);
    if (!std::isfinite(speed)) {
        reject(
            "the flux {} has no finite derivative somewhere on the initial state; at the edge of "
            "its domain, give --flux-derivative",
            excerpt(setup.flux->name));
    }
    const Function formula = setup.initial.formula();
    const Function parabolas = [&](double x) { return reconstruct(law.grid, u, x); };
    double low = u[0];
    double high = u[0];
    for (std::size_t i = 0; i < u.size(); i += 2 * (u.size() / 128 + 1)) {
        low = std::min<double>(low, u[i]);
        high = std::max<double>(high, u[i]);
    }
    check_derivative(*setup.flux, low, high);

    const StepOptions& options = setup.options;
    const double cfl = options.dt    ? speed * *options.dt / law.grid.dx()
                       : options.cfl ? *options.cfl
                                     : default_cfl(setup.method.tableau, law.scheme);
    return {cfl, options.dt.value_or(cfl * law.grid.dx() / (speed > 0 ? speed : 1)),
            shock_time(law, formula ? formula : parabolas)};
}

template <Real T> Summary summarise_in(Setup& setup, bool progress_bar) {
    const Grid& grid = setup.problem.grid;
    auto [integrator, u, forecast] = start<T>(setup);
    const double size = std::sqrt(energy(mass_diagonal(grid), u, setup.execution));
    Summary summary{forecast, simulate<T>(integrator, u,
                                          {.end = setup.end,
                                           .shared_steps = setup.shared_steps(),
                                           .execution = setup.execution,
                                           .progress_bar = progress_bar})};
    const auto& [first, last, seconds, failure] = summary.outcome;
    if (failure) {
        return summary;
    }
    // Each step moves the state by a few ε of its size, and so the root of its energy.
    const double rounding = 4 * static_cast<double>(std::numeric_limits<T>::epsilon()) * size *
                            static_cast<double>(last.progress.steps);
    summary.grew = std::sqrt(last.energy) > std::sqrt(first.energy) + rounding;
    if (const auto exact = exact_solution(setup, forecast, last.progress.time)) {
        summary.error = error_l2(grid, std::span<const T>(u), exact, setup.execution);
    }
    return summary;
}

} // namespace

Setup::Setup(const Arguments& arguments)
    : execution(read_execution(arguments)), method(read_method(arguments)),
      options(read_step_options(arguments)), end(read_end(arguments)),
      single_precision(read_single_precision(arguments)), initial(arguments),
      problem(read_advection(arguments, initial.grid())), flux(read_flux(arguments)) {}

std::string Setup::equation_name() const {
    return (flux ? fmt::format("flux {}, ", flux->name) : "") + scheme_name(problem.scheme);
}

template <Real T> Start<T> start(Setup& setup) {
    const Tableau& tableau = setup.method.tableau;
    Integrator<T> integrator =
        setup.flux ? Integrator<T>(law_of(setup), tableau, setup.options, setup.execution)
                   : Integrator<T>(setup.problem, tableau, setup.options, setup.execution);
    Vector<T> u = setup.initial.take<T>(setup.execution);
    const double dt = integrator.dt();
    const Forecast forecast =
        setup.flux ? forecast_law<T>(setup, u)
                   : Forecast{std::abs(setup.problem.speed) * dt / setup.problem.grid.dx(), dt};
    if (!setup.end.steps && setup.end.time / forecast.dt > 0x1p53) {
        reject("reaching t = {} in steps of {} would take more than 2^53 of them", setup.end.time,
               forecast.dt);
    }
    return {std::move(integrator), std::move(u), forecast};
}

template Start<double> start(Setup&);
template Start<float> start(Setup&);

Function exact_solution(const Setup& setup, const Forecast& forecast, double time) {
    const Function initial = setup.initial.formula();
    if (!initial || time > forecast.shock_time) {
        return {};
    }
    return setup.flux ? afsbp::exact_solution(law_of(setup), initial, time)
                      : afsbp::exact_solution(setup.problem, initial, time);
}

bool warn_if_unstable(const Setup& setup, const Forecast& forecast) {
    const double limit = cfl_limit(setup.method.tableau, setup.problem.scheme);
    // The margin is for the rounding on the way from a CFL number to dt and back.
    const bool unstable = forecast.cfl > limit * (1 + 1e-12);
    if (unstable) {
        warn(fmt::format(
            "the CFL number {:.6g} is above the stability limit {:.5g} of {} with the {} scheme",
            forecast.cfl, limit, setup.method.name, scheme_name(setup.problem.scheme)));
    }
    return unstable;
}

Summary summarise(Setup setup, bool progress_bar) {
    return setup.single_precision ? summarise_in<float>(setup, progress_bar)
                                  : summarise_in<double>(setup, progress_bar);
}

} // namespace afsbp::cli
