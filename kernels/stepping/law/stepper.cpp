// A pass takes one step of a conservation law, and measures the wave speed for the next. A tile's
// stage values and slopes stay in the cache, so the state is read once and written once. Relaxation
// first goes through the stages in a pass that only reads, and finds γ from their sums.
// With a limiter the speed is the largest over the state's extent, which one more pass finds first.
// The flux's inflections are sought there too, so that they depend on nothing but the state.
#include "blocking/pass_loop.hpp"
#include "operators/distributed.hpp"
#include "operators/flux.hpp"
#include "operators/form_weights.hpp"
#include "runge_kutta/relaxation.hpp"
#include "stepping/law/tile.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace afsbp::detail {
namespace {

template <class T> class LawStepper final : public Stepper<T> {
public:
    LawStepper(const LocalDomain& domain, ConservationLaw law, Tableau tableau,
               const StepSize& size, const std::optional<Mass>& relax_in,
               const Execution& execution)
        : Stepper<T>(size), law_(std::move(law)), tableau_(std::move(tableau)), mass_(relax_in),
          execution_(execution), kernel_(law_, execution),
          loop_(domain, halo_cells(), tuning::threaded_law_cells, execution),
          tiling_(loop_.add_tiling(LawTile<T>::max_cells(kernel_, tableau_, mass_.has_value()),
                                   mass_ ? tuning::sum_chunks : loop_.threads())),
          undo_(law_.flux.is_burgers() ? 0 : domain.subdomain().size(), execution),
          saved_(loop_.partitions()) {
        if (mass_) {
            form_ = form_weights(*mass_);
        }
        while (tiles_.size() < loop_.threads()) {
            tiles_.emplace_back(kernel_, tableau_);
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        Work work{*this, progress, criterion};
        if (kernel_.is_limited()) {
            inflections_.forget(); // the callback's parameters may have changed
            work.lacks_extent = needs_extent() || (progress.steps == 0 && kernel_.is_bounded());
        } else if (!this->step_size.is_fixed()) {
            work.speed = distributed::max_wave_speed<T>(loop_.domain(), law_.flux, u, execution_);
        }
        try {
            return loop_.run(work, u, tiling_, halo_cells());
        } catch (...) {
            for (const auto& [values] : saved_) {
                std::copy_n(undo_.data() + values.begin, values.size(), u.data() + values.begin);
            }
            forget_saved();
            throw;
        }
    }

    void inspect(std::span<T> u, Progress& progress) override {
        if (kernel_.is_limited()) {
            advance(u, progress, {.step = progress.steps});
        }
    }

private:
    // The values of a partition that an unfinished pass may have overwritten.
    struct alignas(line_bytes) Saved {
        Range values{0, 0};
    };

    struct Work {
        LawStepper& stepper;
        Progress& progress;
        const StopCriterion& criterion;
        double speed = 0;
        bool lacks_extent = false;
        Step step{};
        // Whether `step` is yet to be proposed, or to be tried for its γ.
        bool is_new = true;
        bool is_trial = false;

        bool plan() {
            if (lacks_extent || reached(progress, criterion)) {
                return lacks_extent;
            }
            if (std::exchange(is_new, false)) {
                if (stepper.kernel_.is_limited() && std::isnan(speed)) {
                    fail();
                }
                step = propose_step(progress, criterion, stepper.step_size.follow(speed, progress));
                is_trial = stepper.mass_.has_value();
            }
            return true;
        }

        [[nodiscard]] std::size_t products() const { return is_trial ? 3 : 0; }
        [[nodiscard]] double dt_over_dx() const { return step.dt / stepper.law_.grid.dx(); }

        void update(const Tile<T>& tile, Reduction& found) const {
            LawTile<T>& law_tile = stepper.tiles_[tile.thread];
            if (lacks_extent) {
                const auto extent = law_tile.extent(tile.partition, tile.cells);
                extent ? found.add_extent(extent->lowest, extent->highest) : found.add_failure(1);
                return;
            }
            law_tile.set_step(dt_over_dx(), step.gamma, is_trial);
            if (is_trial) {
                found.products.exponent = 0;
                law_tile.measure(tile.partition, tile.cells, stepper.form_,
                                 found.products.sums.data());
                return;
            }
            stepper.save(tile);
            if (!law_tile.step(tile.partition, tile.cells)) {
                found.add_failure(1);
            } else if (stepper.needs_extent()) {
                const auto [lowest, highest] = law_tile.extent();
                found.add_extent(lowest, highest);
            } else if (!stepper.step_size.is_fixed()) {
                found.maximum = max_or_nan(found.maximum, law_tile.wave_speed());
            }
        }

        [[nodiscard]] bool should_stop() const {
            return !is_trial && !lacks_extent && asked_to_stop(criterion);
        }

        void accept(const Reduction& total) {
            if (is_trial) {
                is_trial = !settle(step, norms(total.products), progress,
                                   std::numeric_limits<T>::epsilon());
                return;
            }
            if (total.failed_step != 0) {
                fail();
            }
            if (std::exchange(lacks_extent, false)) {
                if (progress.steps == 0) {
                    stepper.require_within_bounds(total);
                }
                speed = stepper.prepare_next_step(total);
                stepper.step_size.follow(speed, progress);
                return;
            }
            speed = stepper.prepare_next_step(total);
            stepper.forget_saved();
            record_step(progress, criterion, step);
            is_new = true;
        }

        [[noreturn]] void fail() const {
            const LawKernel<T>& kernel = stepper.kernel_;
            if (kernel.is_limited() && !kernel.is_bounded() && !stepper.law_.flux.is_burgers()) {
                throw StepError(progress.steps + 1,
                                "the state or its flux is not finite; if the flux is "
                                "undefined beyond some value, give the limiter bounds");
            }
            fail_not_finite(progress);
        }

        // A mean weight does not count, since the slopes of the averages add up to zero.
        [[nodiscard]] StepNorms norms(const ScaledSums& products) const {
            const Mass& mass = stepper.mass_.value();
            const double state = products.sums[2] * largest_entry(mass.stencil());
            if (!std::isfinite(state)) {
                throw StepError(progress.steps + 1, "the state or its energy is not finite");
            }
            const double unit = std::copysign(dt_over_dx() * dt_over_dx(), mass.scale());
            return {2 * unit * products.sums[0], unit * products.sums[1], state};
        }
    };

    [[nodiscard]] Index halo_cells() const {
        return LawTile<T>::halo_cells(kernel_, tableau_, mass_.has_value());
    }

    // Before each step.
    [[nodiscard]] bool needs_extent() const {
        return kernel_.needs_inflections() || (kernel_.is_limited() && !this->step_size.is_fixed());
    }

    // The extent is cut back to the bounds, but for the values themselves.
    void require_within_bounds(const Reduction& total) const {
        const auto [lower, upper] = kernel_.bounds();
        const double rounding = 64 * static_cast<double>(std::numeric_limits<T>::epsilon()) *
                                std::max(-total.lowest, total.highest);
        if (const bool is_below = total.lowest < lower - rounding;
            is_below || total.highest > upper + rounding) {
            reject("the state has the value ", is_below ? total.lowest : total.highest,
                   ", outside the bounds [", law_.limiter.value().lower, ", ",
                   law_.limiter.value().upper, "]");
        }
    }

    // Gives the kernel the inflections within the state's extent. Returns the wave speed, which a
    // step of fixed size ignores.
    double prepare_next_step(const Reduction& total) {
        if (!needs_extent()) {
            return total.maximum;
        }
        const double low = kernel_.within_bounds(total.lowest);
        const double high = kernel_.within_bounds(total.highest);
        if (!std::isfinite(high - low)) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        if (law_.flux.is_burgers()) {
            return wave_speeds(law_.flux, low, high).largest;
        }
        const auto survey = [&](Reduction& own) {
            const std::span<const Inflection> found = inflections_.between(law_.flux, low, high);
            kernel_.set_inflections(found);
            if (this->step_size.is_fixed()) {
                return;
            }
            own.maximum = wave_speeds(law_.flux, low, high).largest;
            for (const Inflection& inflection : found) {
                own.maximum = max_or_nan(own.maximum, inflection.speed);
            }
        };
        // A callback may throw on one rank alone.
        return loop_.domain().together(survey).maximum;
    }

    void save(const Tile<T>& tile) {
        if (!undo_.empty()) {
            const std::size_t offset = tile.partition.offset();
            std::copy_n(tile.partition.rest().data(), 2 * tile.cells, &undo_[offset]);
            Range& values = saved_[tile.partition_index].values;
            values = {values.size() > 0 ? values.begin : offset, offset + 2 * tile.cells};
        }
    }

    void forget_saved() { std::ranges::fill(saved_, Saved{}); }

    ConservationLaw law_;
    Tableau tableau_;
    std::optional<Mass> mass_;
    Execution execution_;
    LawKernel<T> kernel_;
    PassLoop<T> loop_;
    Tiling tiling_;
    FormWeights form_{};
    Vector<T> undo_; // a callback may throw when half the state has moved on
    std::vector<Saved> saved_;
    InflectionFinder inflections_;
    std::vector<LawTile<T>> tiles_; // one a thread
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
    const StepSize step_size = step_size_for(problem.grid, problem.scheme, tableau, completed);
    Digest digest = Digest().add(problem.flux.is_burgers(), problem.scheme, 1);
    if (problem.limiter) {
        digest.add(problem.limiter->lower, problem.limiter->upper);
    }
    return {
        std::make_unique<LawStepper<T>>(domain, problem, tableau, step_size, relax_in, execution),
        size_check(domain.subdomain()), digest, mass};
}

template Setup<double> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const ConservationLaw&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
