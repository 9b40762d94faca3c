// Plans the passes of Advection2D. A step is one pass. A relaxed step is preceded by one that only
// reads, and sums the Gram matrix for γ; that does not depend on dt, so a retry needs no other.
#include "domain/slab_view.hpp"
#include "operators/advection_2d.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runge_kutta/relaxation.hpp"
#include "runtime/checks.hpp"
#include "stepping/advection_2d/tiles.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"

#include <afsbp/spectrum.hpp>

#include <limits>
#include <memory>
#include <utility>

namespace afsbp::detail {
namespace {

template <class T> class Stepper2D final : public Stepper<T> {
public:
    Stepper2D(const LocalDomain& domain, const Advection2D& problem, const Tableau& tableau,
              double dt, bool relaxes, const Execution& execution)
        : Stepper<T>(StepSize(dt)), polynomial_(step_polynomial(tableau)), norms_(tableau),
          cfl_per_time_(cfl_per_time(problem)), relaxes_(relaxes) {
        const std::size_t stages = relaxes ? tableau.stages() : polynomial_.size() - 1;
        tiles_ = strip_tiles<T>(domain, problem.grid.x(), {problem, static_cast<int>(stages)},
                                relaxes, execution);
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        Work work{*this, u, progress, criterion};
        const LocalDomain& domain = tiles_->loop.domain();
        const auto size =
            domain.subdomain().cells() * static_cast<std::size_t>(domain.values_per_cell());
        const auto halo = static_cast<Index>(tiles_->loop.ghost_cells());
        return tiles_->loop.run(work, tiles_->in_place.of(u.first(size), halo), tiles_->tiling);
    }

private:
    struct Work {
        Stepper2D& stepper;
        std::span<T> u;
        Progress& progress;
        const StopCriterion& criterion;
        Step step{};
        bool measures = false;

        bool plan() {
            if (reached(progress, criterion)) {
                return false;
            }
            measures = stepper.relaxes_ && !measures;
            if (!measures) {
                step = propose_step(progress, criterion, stepper.step_size.latest());
                step = stepper.relaxes_ ? stepper.relaxed(step, progress) : step;
                stepper.tiles_->open(u);
            }
            return true;
        }

        [[nodiscard]] ReductionSize reduction_size() const {
            return {.products = measures ? stepper.norms_.sums() : 0};
        }

        void update(const Tile<T>& tile, Reduction& found) const {
            const auto visit = [&](StripSweep<T>& sweep, const Strip<T>& strip) {
                if (measures) {
                    sweep.measure(strip, found.products);
                } else if (!sweep.step(strip, stepper.polynomial_, stepper.cfl_per_time_ * step.dt,
                                       step.gamma)) {
                    found.add_failure(1);
                }
            };
            stepper.tiles_->for_each_strip(u, tile, !measures, std::cref(visit));
        }

        [[nodiscard]] bool should_stop() const { return !measures && asked_to_stop(criterion); }

        void accept(const Reduction& total) {
            if (total.failed_step != 0 || !total.products.is_finite()) {
                fail_not_finite(progress);
            }
            if (measures) {
                stepper.gram_.assign(total.products);
            } else {
                record_step(progress, criterion, step);
            }
        }
    };

    [[nodiscard]] Step relaxed(const Step& proposal, const Progress& progress) const {
        return relax(proposal, progress, std::numeric_limits<T>::epsilon(),
                     [&](double dt) { return norms_(gram_, cfl_per_time_ * dt); });
    }

    std::vector<double> polynomial_;
    NormsFromGram norms_;
    double cfl_per_time_;
    bool relaxes_;
    std::unique_ptr<StripTiles<T>> tiles_;
    ScaledSums gram_;
};

// At rest, the size for the speed 1 in both directions.
double dt_2d(const Advection2D& problem, const Tableau& tableau, const StepOptions& options) {
    const double rate = cfl_per_time(problem);
    const StepSize size = step_size_for(Grid(0, 1, 1), problem.scheme, tableau, options);
    const double dt = size.at(rate > 0 ? rate : cfl_per_time({problem.grid, {1, 1}}));
    require_positive("dt = cfl / (|speed in x| / dx + |speed in y| / dy)", dt);
    require_finite("the CFL number", rate * dt);
    return dt;
}

// A stable step of many stages and a large dt is a sum of huge terms that cancel.
void require_well_conditioned(const Tableau& tableau, Scheme scheme, double cfl) {
    const double radius = spectral_radius(jacobian({{0.0, 48.0, 48}, 1, scheme}), {.threads = 1});
    const auto loses = [&](double at) {
        return amplification(tableau, at * radius) > max_amplification;
    };
    if (loses(cfl) && loses(cfl_limit(tableau, scheme))) {
        reject("in two dimensions a step of this method would lose more than three digits at the "
               "CFL number ",
               to_text(cfl, 4), ": take smaller steps");
    }
}

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const Advection2D& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const bool upwind = problem.scheme == Scheme::upwind;
    const bool relaxes = options.relax.value_or(false);
    if (options.mass || options.mesh_mass) {
        reject("in two dimensions the mass cannot be chosen: it follows from the scheme");
    }
    if (relaxes && problem.variant == Variant::classic) {
        throw RelaxationError(
            "the classic variant has no known energy law, so it cannot be relaxed");
    }
    if (relaxes) {
        require_relaxable(tableau, upwind);
    }
    const double dt = dt_2d(problem, tableau, options);
    require_well_conditioned(tableau, problem.scheme, dt * cfl_per_time(problem));
    const Grid& x = problem.grid.x();
    return {
        std::make_unique<Stepper2D<T>>(domain, problem, tableau, dt, relaxes, execution),
        [slab = Slab(x, domain.subdomain())](std::size_t size) { require_size("u", size, slab); },
        digest_of(problem)};
}

template Setup<double> set_up(const LocalDomain&, const Advection2D&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const Advection2D&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
