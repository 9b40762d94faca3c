// Steps a balance law back and forth between the state and one more. So a step that is halved, or
// whose callback throws, has lost nothing.
#include "balance/calls.hpp"
#include "balance/passes.hpp"
#include "runtime/tuning.hpp"
#include "stepping/options.hpp"
#include "stepping/setup.hpp"
#include "stepping/stages/driver.hpp"
#include "stepping/system.hpp"

#include <numeric>

namespace afsbp::detail {
namespace {

// NOLINTNEXTLINE(misc-multiple-inheritance): the second is an interface
template <class T> class BoxStepper final : public Stepper<T>, private StageProblem {
public:
    BoxStepper(const LocalDomain& domain, const BalanceLaw& problem, const Tableau& tableau,
               const StepSize& size, const Execution& execution)
        : Stepper<T>(size), execution_(execution), passes_(domain, problem, execution, tableau),
          spare_(problem.equation().fields() * problem.box().size(domain.subdomain()), execution) {
        passes_.pass.finds_speeds = !size.is_fixed();
        for (const std::vector<double>& row : tableau.a()) {
            nodes_.push_back(std::accumulate(row.begin(), row.end(), 0.0));
        }
    }

    bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) override {
        Work work{
            *this,
            progress,
            criterion,
            u,
            spare_,
            {*this, false, std::numeric_limits<T>::epsilon(), this->step_size, progress, criterion}};
        bool stopped = false;
        try {
            stopped = passes_.run(work);
        } catch (...) {
            copy_back(work.state, u);
            throw;
        }
        copy_back(work.state, u);
        if (work.refused) {
            passes_.refuse(u, state_time(progress), *work.refused);
        }
        return stopped;
    }

    void inspect(std::span<T> u, Progress& progress) override {
        advance(u, progress, {.step = progress.steps});
    }

private:
    struct Work {
        BoxStepper& stepper;
        Progress& progress;
        const StopCriterion& criterion;
        std::span<T> state;
        std::span<T> next;
        StageDriver driver;
        std::optional<Reduction> refused{};

        bool plan() {
            if (refused || !driver.plan()) {
                return false;
            }
            BoxPass<T>& pass = stepper.passes_.pass;
            pass.phase = driver.phase() == PassPhase::step ? BoxPhase::step : BoxPhase::survey;
            Progress after = progress;
            if (pass.phase == BoxPhase::step) {
                pass.dt = driver.step().dt;
                std::ranges::transform(stepper.nodes_, pass.stage_times.begin(), [&](double node) {
                    return stage_time(progress, criterion, pass.dt, node);
                });
                record_step(after, criterion, driver.step());
            }
            pass.end_time = state_time(after);
            stepper.passes_.begin(state, next.data());
            return true;
        }

        [[nodiscard]] static ReductionSize reduction_size() { return {}; }
        void update(const typename BoxPasses<T>::Tile& tile, Reduction& found) const {
            stepper.passes_.update(tile, found);
        }
        [[nodiscard]] bool should_stop() const { return driver.should_stop(); }

        void accept(const Reduction& of_tiles) {
            const Reduction total = stepper.passes_.completed(of_tiles);
            if (driver.phase() == PassPhase::survey && !stepper.passes_.admits(total)) {
                refused = total;
            } else if (driver.accept(total)) {
                std::swap(state, next);
            }
        }
    };

    [[nodiscard]] bool needs_survey(const Progress& /*progress*/) const override { return true; }

    double prepare_step(PassPhase /*after*/, const Reduction& total,
                        const Progress& /*progress*/) override {
        return passes_.prepare_step(total, passes_.pass.end_time);
    }

    [[nodiscard]] Objection objection(const Reduction& total, double dt) const override {
        const double speed = passes_.combined_speed(total.waves.in_stages);
        if (!this->step_size.is_fixed() && speed > 0 && dt > 2 * this->step_size.at(speed)) {
            return Objection::too_fast;
        }
        return passes_.admits(total) ? Objection::none : Objection::inadmissible;
    }

    [[nodiscard]] std::string explain(const char* cause) const override {
        return std::string(cause) +
               (passes_.problem().limiter()
                    ? "; a source, or a wave speed that is too low, can do that"
                    : "; a shock or a near vacuum needs the limiter");
    }

    void copy_back(std::span<const T> from, std::span<T> u) const {
        if (from.data() != u.data()) {
            run_team(team_size(execution_, u.size() / 2, tuning::threaded_pass_cells), execution_,
                     [&](const Team& team) {
                         const Range mine = team.share(u.size());
                         std::ranges::copy(from.subspan(mine.begin, mine.size()),
                                           u.data() + mine.begin);
                     });
        }
    }

    Execution execution_;
    BoxPasses<T> passes_;
    Vector<T> spare_;
    std::vector<double> nodes_; // of the tableau
};

// γ needs sums over the whole box before the state is written, so this keeps a vector a stage.
template <class T>
std::unique_ptr<Stepper<T>> relaxed_stepper(const LocalDomain& domain, const BalanceLaw& problem,
                                            const Tableau& tableau, const std::optional<Mass>& mass,
                                            const StepSize& size, const Execution& execution) {
    if (problem.limiter()) {
        throw RelaxationError("relaxation does not go with a limiter, whose bounds it would break");
    }
    if (problem.equation().functions<T>().entropy) {
        throw RelaxationError(
            "relaxation is offered in a quadratic energy, but this equation has an entropy");
    }
    require_relaxable(tableau, problem.scheme() == Scheme::upwind);
    const Box& box = problem.box();
    Field<T> field{box.size(domain.subdomain())};
    field.inner = field.yardstick = [=](std::span<const T> a, std::span<const T> b) {
        return box_inner(domain, box, a, b, execution);
    };
    if (mass) {
        field.inner = TensorMass<T>(box, *mass, execution);
    }
    const auto passes = std::make_shared<BoxPasses<T>>(domain, problem, execution);
    field.wave_speed = [passes](double t, std::span<const T> u) {
        return passes->prepare_step(passes->survey(u, t), t);
    };
    const auto slopes = [passes](double t, std::span<const T> u, std::span<T> du) {
        passes->slopes(u, t, du);
    };
    return system_stepper<T>(domain, {box.grid(0), slopes, problem.equation().fields()}, field,
                             tableau, size, execution);
}

Digest digest_of(const BalanceLaw& problem) {
    const Box& box = problem.box();
    const Limiter bounds = problem.limiter().value_or(Limiter{});
    Digest digest;
    digest.add(problem.equation().fields(), problem.scheme(), problem.limiter().has_value(),
               bounds.lower, bounds.upper);
    for (int axis = 0; axis < box.dimensions(); ++axis) {
        digest.add(box.grid(axis).cells(), box.grid(axis).dx(), box.side(axis, false).kind(),
                   box.side(axis, true).kind());
    }
    return digest;
}

} // namespace

template <class T>
Setup<T> set_up(const LocalDomain& domain, const BalanceLaw& problem, const Tableau& tableau,
                const StepOptions& options, const Execution& execution) {
    const bool relaxes = options.relax.value_or(false);
    if (options.mesh_mass || (options.mass && (!relaxes || !domain.is_whole()))) {
        reject(
            "a balance law takes a mass only for relaxation, on its grid in x and in one process");
    }
    StepOptions completed = options;
    if (problem.limiter() && !options.cfl && !options.dt) {
        completed.cfl = BalanceLaw::limited_cfl * ssp_coefficient(tableau);
        if (completed.cfl == 0) {
            reject("this method keeps no bounds, so the limiter has no default CFL number: use "
                   "ssprk43, or give one");
        }
    }
    const StepSize size =
        step_size_for(problem.box().grid(0), problem.scheme(), tableau, completed);
    return {relaxes ? relaxed_stepper<T>(domain, problem, tableau, options.mass, size, execution)
                    : std::make_unique<BoxStepper<T>>(domain, problem, tableau, size, execution),
            [problem, part = domain.subdomain()](std::size_t values) {
                require_box_size("u", values, problem, part);
            },
            digest_of(problem), options.mass};
}

template Setup<double> set_up(const LocalDomain&, const BalanceLaw&, const Tableau&,
                              const StepOptions&, const Execution&);
template Setup<float> set_up(const LocalDomain&, const BalanceLaw&, const Tableau&,
                             const StepOptions&, const Execution&);

} // namespace afsbp::detail
