// Sets transport up. A step reads the state and the coefficients once, and writes the state once.
// Plain steps on equal cells at a constant speed go to the stepper of advection, which takes many
// to a pass.
#include "domain/mesh_checks.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/dispatch.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"
#include "stepping/stages/line_stepper.hpp"
#include "stepping/stages/open_advection.hpp"
#include "stepping/stages/transport_kernel.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

// Horner's form divides each coefficient by the one before. Empty if it does not suit.
std::vector<double> horner_polynomial(const Tableau& tableau, double cfl) {
    constexpr double upwind_radius = 6;
    const std::vector<double> polynomial = step_polynomial(tableau);
    const bool suits = std::ranges::all_of(polynomial, [](double c) { return c > 0; }) &&
                       amplification(tableau, upwind_radius * cfl) <= max_amplification;
    return suits ? polynomial : std::vector<double>();
}

template <class T> class TransportProblem final : public LineProblem<T> {
public:
    TransportProblem(Transport problem, const Subdomain& part, const Tableau& tableau, double dt,
                     bool relaxes, const Execution& execution)
        : problem_(std::move(problem)),
          kernel_(problem_, part, tableau,
                  horner_polynomial(tableau, dt / SpeedField::of(problem_).crossing_time), relaxes,
                  kernels<T>(execution)) {}

    [[nodiscard]] std::unique_ptr<SlopeKernel<T>> make_kernel() const override {
        return std::make_unique<TransportKernel<T>>(kernel_);
    }

    [[nodiscard]] StepNorms norms(const TrialSums& sums, double dt) const override {
        const double unit = dt * dt;
        // The slopes enter a step times dt, and the fluxes times dt/h, which is about 1/c.
        const double fastest = SpeedField::of(problem_).fastest;
        const double underflow = underflow_energy<T>(problem_.mesh().length() * fastest,
                                                     fastest > 0 ? std::max(dt, 1 / fastest) : dt);
        return {2 * unit * sums.gain, unit * sums.increment, sums.state, underflow};
    }

private:
    Transport problem_;
    TransportKernel<T> kernel_;
};

double transport_dt(const Transport& problem, const Tableau& tableau, const StepOptions& options) {
    if (const auto dt = given_dt(options)) {
        return *dt;
    }
    const double cfl = options.cfl ? *options.cfl : default_cfl(tableau, problem.scheme());
    require_positive("cfl", cfl);
    require_positive("dt = cfl h / |speed|", cfl * SpeedField::of(problem).crossing_time);
    return cfl * SpeedField::of(problem).crossing_time;
}

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Transport& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const auto& field = SpeedField::of(problem);
    const Mesh& mesh = problem.mesh();
    if (options.mass || options.mesh_mass) {
        reject("transport has an energy of its own, and takes no mass");
    }
    const bool relaxes = options.relax.value_or(false);
    if (relaxes) {
        require_relaxable(tableau, field.scheme == Scheme::upwind || mesh.is_open());
    }
    const double dt = transport_dt(problem, tableau, options);
    const Submesh part(mesh, domain.subdomain().first(), domain.subdomain().cells());
    Setup<T> setup{nullptr, [part](std::size_t size) { require_mesh_size("u", size, part); },
                   Digest().add(field.scheme, mesh.ends(), field.is_constant(), field.crossing_time,
                                field.checksum)};

    if (field.is_constant() && field.has_one_sign && !relaxes) {
        const Advection interior{mesh.grid(), *field.speed.constant(), field.scheme};
        if (auto factored = factored_kernels<T>(interior, tableau, dt, execution)) {
            setup.stepper = linear_stepper<T>(
                domain, std::move(*factored), tableau, dt, execution,
                mesh.is_open() ? open_ends<T>(domain, problem, tableau, execution) : nullptr);
            return setup;
        }
    }
    setup.stepper = line_stepper<T>(
        domain,
        std::make_unique<TransportProblem<T>>(problem, domain.subdomain(), tableau, dt, relaxes,
                                              execution),
        mesh.is_open() ? std::optional(MeshEnds<T>(domain, problem, tableau)) : std::nullopt,
        tableau, StepSize(dt), relaxes, execution);
    return setup;
}

template Setup<double> set_up(const LocalDomain&, const Transport&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const Transport&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
