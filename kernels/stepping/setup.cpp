#include "stepping/setup.hpp"

#include "domain/size_checks.hpp"
#include "operators/distributed.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runge_kutta/relaxation.hpp"
#include "runtime/dispatch.hpp"
#include "stepping/conservation_law.hpp"
#include "stepping/linear/scheme_kernels.hpp"
#include "stepping/linear/stepper.hpp"
#include "stepping/system.hpp"

namespace afsbp::detail {
namespace {

std::optional<double> given_dt(const StepOptions& options) {
    if (options.cfl && options.dt) {
        reject("give either cfl (", *options.cfl, ") or dt (", *options.dt, "), not both");
    }
    if (options.dt) {
        require_positive("dt", *options.dt);
    }
    return options.dt;
}

double cfl_for(const StepOptions& options, const Tableau& tableau, Scheme scheme) {
    const double cfl = options.cfl ? *options.cfl : default_cfl(tableau, scheme);
    require_positive("cfl", cfl);
    return cfl;
}

double dt_for(const Advection& problem, const Tableau& tableau, const StepOptions& options) {
    require_finite("speed", problem.speed);
    if (const auto dt = given_dt(options)) {
        require_finite("the CFL number |speed| dt / dx",
                       std::abs(problem.speed) / problem.grid.dx() * *dt);
        return *dt;
    }
    const double dt = cfl_for(options, tableau, problem.scheme) * problem.grid.dx() /
                      (problem.speed != 0 ? std::abs(problem.speed) : 1);
    require_positive("dt = cfl dx / |speed|", dt);
    return dt;
}

StepSize step_size_for(const ConservationLaw& problem, const Tableau& tableau,
                       const StepOptions& options) {
    if (const auto dt = given_dt(options)) {
        return StepSize(*dt);
    }
    const double distance = cfl_for(options, tableau, problem.scheme) * problem.grid.dx();
    require_positive("cfl dx", distance);
    return StepSize::following_waves(distance);
}

Mass mass_for(const Grid& grid, Scheme scheme, const StepOptions& options) {
    if (!options.mass) {
        return scheme == Scheme::central ? mass_diagonal(grid) : mass_upwind(grid);
    }
    require_same_grid("the mass", options.mass->grid(), "the problem", grid);
    return *options.mass;
}

std::optional<Mass> relaxation_mass(bool relax, const Mass& mass, const Tableau& tableau,
                                    bool upwind) {
    if (!relax) {
        return std::nullopt;
    }
    require_relaxable(tableau, upwind);
    return mass;
}

// A stable step of many stages and a large CFL number is a sum of huge terms that cancel.
bool polynomial_loses_digits(const Tableau& tableau, Scheme scheme, double cfl) {
    constexpr double most = 1000;
    const double spectral_radius = scheme == Scheme::central ? 4 : 6;
    const auto loses = [&](double at) {
        return amplification(tableau, spectral_radius * at) > most;
    };
    return loses(cfl) && loses(cfl_limit(tableau, scheme));
}

template <class T>
System<T> as_system(const LocalDomain& domain, const Advection& problem,
                    const Execution& execution) {
    return {problem.grid, [domain, op = jacobian(problem), execution](double, std::span<const T> u,
                                                                      std::span<T> du) {
                distributed::with_ghosts(
                    domain, u, [&](const auto& values) { apply(op, values, du, 1, 0, execution); });
            }};
}

template <class T>
TileKernels<T> scheme_kernels(const Advection& problem, const Tableau& tableau, bool relax,
                              const Execution& execution) {
    const Kernels<T>& simd = kernels<T>(execution);
    const SchemeKernels<T>& scheme = problem.scheme == Scheme::central ? simd.central : simd.upwind;
    return {std::make_unique<HornerKernel<T>>(scheme, step_polynomial(tableau)),
            relax ? std::make_unique<SchemeGram<T>>(scheme, static_cast<int>(tableau.stages()))
                  : nullptr,
            std::abs(problem.speed) / problem.grid.dx(), problem.speed < 0};
}

template <class T> void require_usable(const System<T>& problem) {
    if (!problem.right_hand_side) {
        reject("the right-hand side is empty");
    }
    const std::size_t most = std::numeric_limits<Index>::max() / problem.grid.size();
    if (problem.fields < 1 || problem.fields > most) {
        reject("a system on this grid has from 1 to ", most, " fields, not ", problem.fields);
    }
    if (!problem.weights.empty() && problem.weights.size() != problem.fields) {
        reject("there are ", problem.weights.size(), " weights for ", problem.fields, " fields");
    }
    for (const double weight : problem.weights) {
        require_positive("a field's weight", weight);
    }
}

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Advection& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const Mass mass = mass_for(problem.grid, problem.scheme, options);
    require_sbp(mass, problem.scheme);
    const auto relax_in = relaxation_mass(options.relax.value_or(true), mass, tableau,
                                          problem.scheme == Scheme::upwind);
    const double dt = dt_for(problem, tableau, options);
    // The fused kernels know each scheme's own mass, and take a step as a polynomial in D.
    if ((relax_in && !relax_alike(mass, mass_for(problem.grid, problem.scheme, {}))) ||
        polynomial_loses_digits(tableau, problem.scheme,
                                std::abs(problem.speed) / problem.grid.dx() * dt)) {
        return {mass, system_stepper<T>(domain, as_system<T>(domain, problem, execution), tableau,
                                        StepSize(dt), {}, relax_in, execution)};
    }
    return {mass, linear_stepper<T>(
                      domain, scheme_kernels<T>(problem, tableau, relax_in.has_value(), execution),
                      tableau, dt, execution)};
}

template <class T>
Setup<T> set_up(const LocalDomain& domain, const ConservationLaw& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const Mass mass = mass_for(problem.grid, problem.scheme, options);
    const auto relax_in = relaxation_mass(options.relax.value_or(false), mass, tableau,
                                          problem.scheme == Scheme::upwind);
    const StepSize step_size = step_size_for(problem, tableau, options);
    if (!relax_in) {
        return {mass, law_stepper<T>(domain, problem, tableau, step_size, execution)};
    }
    const System<T> system{problem.grid, [=](double, std::span<const T> u, std::span<T> du) {
                               distributed::with_ghosts(domain, u, [&](const auto& values) {
                                   right_hand_side(problem, values, du, execution);
                               });
                           }};
    const auto speed = [=](std::span<const T> u) {
        return distributed::max_wave_speed(domain, problem.flux, u, execution);
    };
    return {mass,
            system_stepper<T>(domain, system, tableau, step_size, speed, relax_in, execution)};
}

template <class T>
Setup<T> set_up(const LocalDomain& domain, const System<T>& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    require_usable(problem);
    const Mass mass = mass_for(problem.grid, Scheme::central, options);
    const auto relax_in = relaxation_mass(options.relax.value_or(false), mass, tableau, false);
    const auto dt = given_dt(options);
    if (!dt) {
        reject("a system has no known wave speed, so it needs dt");
    }
    return {mass,
            system_stepper<T>(domain, problem, tableau, StepSize(*dt), {}, relax_in, execution),
            problem.fields};
}

template Setup<double> set_up(const LocalDomain&, const Advection&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const Advection&, const Tableau&,
                             const StepOptions&, const Execution&);
template Setup<double> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                             const StepOptions&, const Execution&);
template Setup<double> set_up(const LocalDomain&, const System<double>&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const System<float>&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
