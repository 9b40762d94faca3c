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

std::size_t Setup::value_bytes() const {
    return single_precision ? sizeof(float) : sizeof(double);
}

double Setup::epsilon() const {
    return single_precision ? std::numeric_limits<float>::epsilon()
                            : std::numeric_limits<double>::epsilon();
}

std::string Setup::scheme_text() const {
    return limiter ? "limited" : scheme.short_name();
}

std::string Setup::cells_name() const {
    const std::optional<Grid> y = model->grid_y();
    return y ? cells_text({grid, *y}) : counted(grid.cells(), "cell");
}

StepOptions Model::step_options(const Setup& setup) const {
    return setup.options;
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

} // namespace afsbp::cli
