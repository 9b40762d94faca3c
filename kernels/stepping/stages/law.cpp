// Sets a conservation law up, and finds its wave speed between steps. With a limiter that is the
// largest over the state's extent. The flux's inflections are sought there too, so that they depend
// on nothing but the state.
#include "operators/flux.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"
#include "stepping/stages/law_slopes.hpp"
#include "stepping/stages/line_stepper.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

namespace afsbp::detail {
namespace {

template <class T> class LawProblem final : public LineProblem<T> {
public:
    LawProblem(LocalDomain domain, ConservationLaw law, const Tableau& tableau, bool follows_waves,
               const std::optional<Mass>& relax_in, const Execution& execution)
        : domain_(std::move(domain)), law_(std::move(law)),
          stages_(static_cast<Index>(tableau.stages())), follows_waves_(follows_waves),
          mass_(relax_in), kernel_(law_, execution) {}

    [[nodiscard]] std::unique_ptr<SlopeKernel<T>> make_kernel() const override {
        return std::make_unique<LawSlopes<T>>(kernel_, law_.grid.dx(), stages_, mass_,
                                              surveys_steps());
    }

    [[nodiscard]] bool has_callbacks() const override { return !law_.flux.is_burgers(); }
    [[nodiscard]] bool checks_first_state() const override { return kernel_.is_limited(); }

    [[nodiscard]] bool needs_survey(const Progress& progress) const override {
        return surveys_steps() || (progress.steps == 0 && kernel_.is_bounded());
    }

    double prepare_step(PassPhase after, const Reduction& total,
                        const Progress& progress) override {
        if (after == PassPhase::survey) {
            inflections_.forget(); // the callback's parameters may have changed between calls
            if (progress.steps == 0 && kernel_.is_bounded()) {
                require_within_bounds(total);
            }
        }
        if (!kernel_.is_limited() || !surveys_steps()) {
            return total.maximum;
        }
        return prepare_limiter(kernel_.within_bounds(total.lowest),
                               kernel_.within_bounds(total.highest));
    }

    // A mean weight does not count, since the slopes of the averages add up to zero.
    [[nodiscard]] StepNorms norms(const TrialSums& sums, double dt) const override {
        const double dt_over_dx = dt / law_.grid.dx();
        const double unit = std::copysign(dt_over_dx * dt_over_dx, mass_->scale());
        return {2 * unit * sums.gain, unit * sums.increment,
                sums.state * largest_entry(mass_->stencil())};
    }

    [[nodiscard]] std::string explain(const char* cause) const override {
        if (kernel_.is_limited() && !kernel_.is_bounded() && has_callbacks()) {
            return "the state or its flux is not finite; if the flux is undefined beyond some "
                   "value, give the limiter bounds";
        }
        return cause;
    }

private:
    [[nodiscard]] bool surveys_steps() const {
        return follows_waves_ || kernel_.needs_inflections();
    }

    // The extent is cut back to the bounds, but for the values themselves.
    void require_within_bounds(const Reduction& total) const {
        const auto [lower, upper] = kernel_.bounds();
        const double rounding = 64 * static_cast<double>(std::numeric_limits<T>::epsilon()) *
                                std::max(-total.lowest, total.highest);
        if (const bool is_below = total.lowest < lower - rounding;
            is_below || total.highest > upper + rounding) {
            reject("the state has the value ", is_below ? total.lowest : total.highest,
                   ", outside the bounds [", law_.limiter->lower, ", ", law_.limiter->upper, "]");
        }
    }

    // Gives the kernel the inflections within the state's extent. Returns the wave speed, which a
    // step of fixed size ignores.
    double prepare_limiter(double low, double high) {
        if (!std::isfinite(high - low)) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        if (!has_callbacks()) {
            return wave_speeds(law_.flux, low, high).largest;
        }
        const auto survey = [&](Reduction& own) {
            const std::span<const Inflection> found = inflections_.between(law_.flux, low, high);
            kernel_.set_inflections(found);
            if (!follows_waves_) {
                return;
            }
            own.maximum = wave_speeds(law_.flux, low, high).largest;
            for (const Inflection& inflection : found) {
                own.maximum = max_or_nan(own.maximum, inflection.speed);
            }
        };
        // A callback may throw on one rank alone.
        return domain_.together(survey).maximum;
    }

    LocalDomain domain_;
    ConservationLaw law_;
    Index stages_;
    bool follows_waves_;
    std::optional<Mass> mass_; // only for relaxed steps
    LawKernel<T> kernel_;
    InflectionFinder inflections_;
};

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const ConservationLaw& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    // The upwind mass measures slopes. The diagonal one gives ∫u², which a shock dissipates.
    const Mass mass =
        mass_for(problem.grid, problem.limiter ? Scheme::central : problem.scheme, options);
    StepOptions completed = options;
    if (problem.limiter && options.relax.value_or(false)) {
        throw RelaxationError("relaxation does not go with a limiter, whose bounds it would break");
    }
    if (problem.limiter && !options.cfl && !options.dt) {
        completed.cfl = Limiter::default_cfl;
    }
    const auto relax_in = relaxation_mass(options.relax.value_or(false), mass, tableau,
                                          problem.scheme == Scheme::upwind);
    const StepSize size = step_size_for(problem.grid, problem.scheme, tableau, completed);
    Digest digest = Digest().add(problem.flux.is_burgers(), problem.scheme, 1);
    if (problem.limiter) {
        digest.add(problem.limiter->lower, problem.limiter->upper);
    }
    auto law = std::make_unique<LawProblem<T>>(domain, problem, tableau, !size.is_fixed(), relax_in,
                                               execution);
    return {line_stepper<T>(domain, std::move(law), std::nullopt, tableau, size,
                            relax_in.has_value(), execution),
            size_check(domain.subdomain()), digest, mass};
}

template Setup<double> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
