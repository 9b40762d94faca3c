#include "simulation/setup.hpp"

#include "flags/masses.hpp"
#include "flags/mesh.hpp"
#include "flags/plane.hpp"
#include "simulation/grid_model.hpp"
#include "simulation/plane_model.hpp"
#include "simulation/start_time.hpp"
#include "simulation/transport_model.hpp"
#include "support/console.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

std::shared_ptr<Model> read_model(const Arguments& arguments) {
    if (is_two_dimensional(arguments)) {
        return read_plane_model(arguments);
    }
    return flag_for_mesh(arguments) ? read_transport_model(arguments) : read_grid_model(arguments);
}

template <Real T> Summary summarise_in(const Setup& setup, const ProgressObserver& observer) {
    const RunPointer<T> run = start<T>(setup);
    const double size = run->magnitude();
    Summary summary{run->estimates,
                    simulate<T>(run->integrator, run->u, [&] { return run->measure(); },
                                {.end = setup.end, .progress_observer = observer})};
    summary.quadrature = run->quadrature;
    summary.caveat = run->caveat;
    const auto& [first, last, seconds, failure] = summary.outcome;
    if (failure) {
        return summary;
    }
    // Each step moves the state by a few ε of its size, and so the root of its energy.
    const double rounding = 4 * static_cast<double>(std::numeric_limits<T>::epsilon()) * size *
                            static_cast<double>(last.progress.steps);
    summary.grew = std::sqrt(last.energy) > std::sqrt(first.energy) + rounding;
    summary.error = run->error_l2();
    summary.error_l1 = run->error_l1();
    if ((summary.error || summary.error_l1) && summary.quadrature.converged()) {
        summary.quadrature = last_quadrature();
    }
    return summary;
}

} // namespace

Setup::Setup(const Arguments& arguments, Method given_method, NamedScheme given_scheme)
    : execution(read_execution(arguments)), method(std::move(given_method)),
      options(read_step_options(arguments)), end(read_end(arguments)),
      single_precision(read_single_precision(arguments)), model(read_model(arguments)),
      grid(model->grid()), scheme(std::move(given_scheme)), flux(read_flux(arguments)),
      limiter(read_limiter(arguments)), start_time(read_start_time(arguments)) {
    require_end_after(start_time, end, arguments);
    if (limiter) {
        const std::string origin = arguments.origin(arguments.has("bounds") ? "bounds" : "limiter");
        if (scheme.built_in == Scheme::central) {
            reject("{} needs the upwind scheme, not the central one", origin);
        }
        if (options.relax.value_or(false)) {
            reject("{} does not go with {}: relaxation would break the bounds", origin,
                   arguments.origin("relax"));
        }
    }
    options.mass = read_mass(arguments, grid, scheme);
}

std::string Setup::equation_name() const {
    const std::optional<Advection2D> plane = model->plane();
    return (flux ? fmt::format("flux {}, ", flux->name) : "") +
           (limiter ? "limited" : scheme.short_name()) +
           (plane ? " " + variant_name(plane->variant) : "");
}

std::string Setup::cells_name() const {
    const std::optional<Advection2D> plane = model->plane();
    return plane ? cells_text(plane->grid) : counted(grid.cells(), "cell");
}

template <Real T> RunPointer<T> start(const Setup& setup, const std::optional<Estimates>& known) {
    RunPointer<T> run = setup.model->start(setup, known, T{});
    run->start_time = setup.start_time;
    run->integrator.restore({.time = setup.start_time});
    if (!known) {
        run->estimates.shock_time += setup.start_time;
    }
    if (!setup.end.steps && (setup.end.time - setup.start_time) / run->estimates.dt > 0x1p53) {
        reject("reaching t = {} in steps of {} would take more than 2^53 of them", setup.end.time,
               run->estimates.dt);
    }
    return run;
}

template <Real T>
Integrator<T> integrator_for(const Problem& problem, const Setup& setup,
                             const StepOptions& options) {
    try {
        return processes().integrator({problem, setup.method.tableau, options, setup.execution},
                                      T{});
    } catch (const std::invalid_argument& error) {
        // The library words all that only relaxation needs like this.
        if (std::string_view(error.what()).starts_with("relaxation ")) {
            reject("{}; give --no-relax to run without it", error.what());
        }
        throw;
    }
}

template RunPointer<double> start(const Setup&, const std::optional<Estimates>&);
template RunPointer<float> start(const Setup&, const std::optional<Estimates>&);
template Integrator<double> integrator_for(const Problem&, const Setup&, const StepOptions&);
template Integrator<float> integrator_for(const Problem&, const Setup&, const StepOptions&);

// Scaled, so that the squares stay in range and a single rank's error comes back as it is.
double total_error(double own) {
    const double largest = processes().max(own);
    return largest > 0 ? largest * std::sqrt(processes().sum((own / largest) * (own / largest)))
                       : 0;
}

bool warn_if_unstable(const Setup& setup, const Estimates& estimates) {
    const double limit = setup.limiter ? Limiter::max_cfl * ssp_coefficient(setup.method.tableau)
                                       : setup.model->cfl_limit(setup);
    // The margin is for the rounding on the way from a CFL number to dt and back.
    const bool unstable = estimates.cfl > limit * (1 + 1e-12);
    if (unstable && setup.limiter) {
        warn(limit == 0
                 ? fmt::format("{} is not strong-stability-preserving, so values may leave the "
                               "limiter's bounds; ssprk33 keeps them",
                               setup.method.name)
                 : fmt::format(
                       "the CFL number {:.6g} is above {:.5g}, so with {} values may leave the "
                       "limiter's bounds",
                       estimates.cfl, limit, setup.method.name));
    } else if (unstable) {
        warn(fmt::format(
            "the CFL number {:.6g} is above the stability limit {:.5g} of {} with the {} scheme",
            estimates.cfl, limit, setup.method.name, setup.scheme.name));
    }
    return unstable;
}

void warn_if_past_shock(const Setup& setup, const Estimates& estimates, double time) {
    if (!setup.limiter && time > estimates.shock_time) {
        warn(fmt::format("a shock forms at t = {:.6g}; without --limiter it will oscillate, and "
                         "may stall or blow up",
                         estimates.shock_time));
    }
}

bool warn_if_unconverged(const QuadratureReport& own, std::string_view function) {
    QuadratureReport all{.error = processes().max(own.error),
                         .magnitude = processes().max(own.magnitude)};
    if (all.converged()) {
        return false;
    }
    // The first of the worst cells, as in a single process.
    const auto least_of = [](bool takes_part, double value) {
        return -processes().max(takes_part ? -value : std::numeric_limits<double>::lowest());
    };
    const bool has_y = processes().max(own.y ? 1 : 0) > 0;
    const double y = least_of(own.error == all.error, own.y.value_or(0));
    const double x = least_of(own.error == all.error && own.y.value_or(0) == y, own.x);
    warn(fmt::format(
        "the quadrature of {} did not converge: the average of the cell from x = {:.6g}{} "
        "may be off by {:.1e}; use more cells or a smoother --initial",
        function, x, has_y ? fmt::format(", y = {:.6g}", y) : "", all.error));
    return true;
}

Summary summarise(const Setup& setup, const ProgressObserver& observer) {
    return setup.single_precision ? summarise_in<float>(setup, observer)
                                  : summarise_in<double>(setup, observer);
}

} // namespace afsbp::cli
