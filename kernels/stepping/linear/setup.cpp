// Picks the kernels for a linear problem: a scheme's own where they serve, else those for any
// stencil and any mass.
#include "stepping/setup.hpp"

#include "domain/size_checks.hpp"
#include "operators/distributed.hpp"
#include "operators/energy_law.hpp"
#include "operators/symbol.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/tuning.hpp"
#include "scheme/stencil_algebra.hpp"
#include "stepping/linear/scheme_kernels.hpp"
#include "stepping/linear/small_grid.hpp"
#include "stepping/linear/stencil_kernels.hpp"
#include "stepping/linear/stepper.hpp"
#include "stepping/options.hpp"
#include "stepping/system.hpp"

#include <cmath>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace afsbp::detail {
namespace {

// An operator needs an energy law for nothing else.
EnergyLaw law_to_relax_to(const Operator& op, const Mass& mass) {
    try {
        return require_energy_law("relaxation is not possible, because the operator", op, mass);
    } catch (const std::invalid_argument& error) {
        throw RelaxationError(error.what());
    }
}

// A stable step of many stages and a large dt is a sum of huge terms that cancel.
bool polynomial_loses_digits(const Tableau& tableau, const Operator& op, double dt) {
    const auto loses = [&](double radius) {
        return amplification(tableau, radius) > max_amplification;
    };
    // The norm bounds the eigenvalues, and is much quicker to find.
    if (!loses(dt * row_norm(op))) {
        return false;
    }
    const double radius = largest_eigenvalue(FourierSymbol(op));
    return radius > 0 && loses(dt * radius) && loses(step_limit(tableau, op) * radius);
}

// A mean weight reaches every cell, so no tile can take it. In a mass it does not count while the
// integral stays as it is.
bool needs_stage_vectors(const Operator& op, const Tableau& tableau, double dt,
                         const std::optional<Mass>& relax_in) {
    return op.mean_weight() != 0 ||
           (relax_in && relax_in->mean_weight() != 0 && !conserves_integral(op)) ||
           polynomial_loses_digits(tableau, op, dt);
}

template <class T>
std::unique_ptr<Stepper<T>>
with_stage_vectors(const LocalDomain& domain, const Operator& op, const Tableau& tableau, double dt,
                   const std::optional<Mass>& relax_in, const Execution& execution) {
    if (!domain.is_whole()) {
        require_local(op);
    }
    const System<T> system{op.grid(), [=](double, std::span<const T> u, std::span<T> du) {
                               distributed::with_ghosts(domain, u, [&](const auto& values) {
                                   apply(op, values, du, 1, 0, execution);
                               });
                           }};
    return system_stepper<T>(domain, system, field_on_grid<T>(domain, relax_in, execution), tableau,
                             StepSize(dt), execution);
}

// Divides by a power of two, which changes no digit, so that the largest entry is from 1 to 2.
std::pair<Banded, int> with_unit_entries(const Stencil& stencil) {
    const double largest = largest_entry(stencil);
    const int exponent = largest > 0 ? std::ilogb(largest) : 0;
    return {Banded(stencil, std::ldexp(1.0L, -exponent)), exponent};
}

// γ does not depend on the size of the mass.
Banded mass_along_sweep(const Mass& mass, bool backwards) {
    const Stencil stencil = backwards ? mirrored(mass.stencil()) : mass.stencil();
    return std::copysign(1.0, mass.scale()) * with_unit_entries(stencil).first;
}

bool is_own_mass(Scheme scheme, const Mass& mass) {
    return are_proportional(mass.stencil(), scheme == Scheme::central ? coefficients::mass_diagonal
                                                                      : coefficients::mass_upwind);
}

template <class T>
TileKernels<T> kernels_for(const Operator& op, const Tableau& tableau,
                           const std::optional<Mass>& relax_in, const Kernels<T>& simd) {
    const auto [k, exponent] = with_unit_entries(op.stencil());
    return {convolution_kernel(simd, k, step_polynomial(tableau)),
            relax_in ? autocorrelation_gram(simd, k, mass_along_sweep(*relax_in, false),
                                            static_cast<int>(tableau.stages()))
                     : nullptr,
            -std::ldexp(op.scale(), exponent), false};
}

template <class T>
TileKernels<T> kernels_for(const Advection& problem, const Tableau& tableau,
                           const std::optional<Mass>& relax_in, const Kernels<T>& simd) {
    const std::optional<Factorisation> factors = factorise(step_polynomial(tableau));
    if (!factors) {
        return kernels_for(jacobian(problem), tableau, relax_in, simd);
    }
    const bool central = problem.scheme == Scheme::central;
    const SchemeKernels<T>& scheme = central ? simd.central : simd.upwind;
    const auto stages = static_cast<int>(tableau.stages());
    TileKernels<T> chosen{std::make_unique<FactoredKernel<T>>(scheme, *factors), nullptr,
                          std::abs(problem.speed) / problem.grid.dx(), problem.speed < 0};
    if (!relax_in) {
        return chosen;
    }
    if (is_own_mass(problem.scheme, *relax_in)) {
        chosen.gram = std::make_unique<SchemeGram<T>>(scheme, stages);
    } else {
        chosen.gram = autocorrelation_gram(
            simd, Banded(central ? coefficients::central : coefficients::minus),
            mass_along_sweep(*relax_in, chosen.backwards), stages);
    }
    return chosen;
}

template <class T, class Problem>
std::unique_ptr<Stepper<T>> stepper_for(const LocalDomain& domain, const Problem& problem,
                                        const Operator& op, const Tableau& tableau, double dt,
                                        const std::optional<Mass>& relax_in,
                                        const Execution& execution) {
    if (needs_stage_vectors(op, tableau, dt, relax_in)) {
        return with_stage_vectors<T>(domain, op, tableau, dt, relax_in, execution);
    }
    if constexpr (std::is_same_v<Problem, Advection>) {
        if (relax_in && is_own_mass(problem.scheme, *relax_in) && domain.is_whole() &&
            problem.grid.cells() <= tuning::small_grid_cells) {
            return small_grid_stepper<T>(problem, tableau, dt, execution);
        }
    }
    return linear_stepper<T>(domain, kernels_for(problem, tableau, relax_in, kernels<T>(execution)),
                             tableau, dt, execution);
}

double dt_for(const Advection& problem, const Tableau& tableau, const StepOptions& options) {
    const double speed = std::abs(problem.speed);
    const double dt = step_size_for(problem.grid, problem.scheme, tableau, options).at(speed);
    require_positive("dt = cfl dx / |speed|", dt);
    require_finite("the CFL number |speed| dt / dx", speed / problem.grid.dx() * dt);
    return dt;
}

double dt_for(const Operator& op, const Tableau& tableau, const StepOptions& options) {
    if (options.cfl) {
        reject("an operator has no wave speed, so give dt in place of cfl; step_limit has the "
               "largest that is stable");
    }
    if (const auto dt = given_dt(options)) {
        require_finite("dt times the norm of the operator", *dt * row_norm(op));
        return *dt;
    }
    const double limit = step_limit(tableau, op);
    if (limit == 0 || std::isinf(limit)) {
        reject(
            limit == 0 ? "no" : "every",
            " step size is stable for this operator and method, so there is no default: give dt");
    }
    return 0.9 * limit;
}

} // namespace

template <class T>
std::optional<TileKernels<T>> factored_kernels(const Advection& problem, const Tableau& tableau,
                                               double dt, const Execution& execution) {
    const std::vector<double> polynomial = step_polynomial(tableau);
    if (polynomial.size() != tableau.stages() + 1 || !factorise(polynomial) ||
        polynomial_loses_digits(tableau, jacobian(problem), dt)) {
        return std::nullopt;
    }
    return kernels_for(problem, tableau, std::nullopt, kernels<T>(execution));
}

template std::optional<TileKernels<double>> factored_kernels(const Advection&, const Tableau&,
                                                             double, const Execution&);
template std::optional<TileKernels<float>> factored_kernels(const Advection&, const Tableau&,
                                                            double, const Execution&);

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Advection& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const bool upwind = problem.scheme == Scheme::upwind;
    const Operator op = jacobian(problem);
    const Mass mass = mass_for(problem.grid, problem.scheme, options);
    // Programs may rely on every summation-by-parts mass being taken, definite or not.
    if (options.mass && !gives_sbp(mass, problem.scheme)) {
        require_energy_law(upwind ? "the upwind scheme" : "the central scheme", op, mass);
    }
    const auto relax_in = relaxation_mass(options.relax.value_or(false), mass, tableau, upwind);
    const double dt = dt_for(problem, tableau, options);
    return {stepper_for<T>(domain, problem, op, tableau, dt, relax_in, execution),
            size_check(domain.subdomain()), Digest().add(problem.speed, problem.scheme), mass};
}

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Operator& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const Mass mass = mass_for(problem.grid(), Scheme::central, options);
    const bool relax = options.relax.value_or(false);
    const bool dissipates = relax && law_to_relax_to(problem, mass) == EnergyLaw::dissipated;
    const auto relax_in = relaxation_mass(relax, mass, tableau, dissipates);
    const double dt = dt_for(problem, tableau, options);
    Digest digest;
    digest.add_all(problem.stencil().point).add_all(problem.stencil().average);
    return {stepper_for<T>(domain, problem, problem, tableau, dt, relax_in, execution),
            size_check(domain.subdomain()), digest.add(problem.scale(), problem.mean_weight()),
            mass};
}

template Setup<double> set_up(const LocalDomain&, const Advection&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const Advection&, const Tableau&,
                             const StepOptions&, const Execution&);
template Setup<double> set_up(const LocalDomain&, const Operator&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const Operator&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
