#include "stepping/options.hpp"

#include "domain/size_checks.hpp"
#include "runge_kutta/relaxation.hpp"

namespace afsbp::detail {

std::optional<double> given_dt(const StepOptions& options) {
    if (options.cfl && options.dt) {
        reject("give either cfl (", *options.cfl, ") or dt (", *options.dt, "), not both");
    }
    if (options.dt) {
        require_positive("dt", *options.dt);
    }
    return options.dt;
}

StepSize step_size_for(const Grid& grid, Scheme scheme, const Tableau& tableau,
                       const StepOptions& options) {
    if (const auto dt = given_dt(options)) {
        return StepSize(*dt);
    }
    const double cfl = options.cfl ? *options.cfl : default_cfl(tableau, scheme);
    require_positive("cfl", cfl);
    require_positive("cfl dx", cfl * grid.dx());
    return StepSize::following_waves(cfl * grid.dx());
}

Mass mass_for(const Grid& grid, Scheme scheme, const StepOptions& options) {
    if (options.mesh_mass) {
        reject("the mass is on a mesh, but the problem is on a grid");
    }
    if (!options.mass) {
        return scheme == Scheme::central ? mass_diagonal(grid) : mass_upwind(grid);
    }
    require_same_grid("the mass", options.mass->grid(), "the problem", grid);
    return *options.mass;
}

std::optional<Mass> relaxation_mass(bool relax, const Mass& mass, const Tableau& tableau,
                                    bool dissipates) {
    if (!relax) {
        return std::nullopt;
    }
    require_relaxable(tableau, dissipates);
    return mass;
}

} // namespace afsbp::detail
