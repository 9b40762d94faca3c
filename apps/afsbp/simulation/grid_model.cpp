#include "simulation/grid_model.hpp"

#include "simulation/panels.hpp"
#include "simulation/setup.hpp"
#include "support/console.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"
#include "support/signals.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <limits>
#include <stdexcept>
#include <utility>

namespace afsbp::cli {
namespace {

ConservationLaw law_of(const Setup& setup) {
    return {setup.grid, setup.flux.value().flux, setup.scheme.built_in, setup.limiter};
}

// The reconstruction of a state that is spread over the ranks. All must ask for the same places.
template <Real T> Function reconstruction_of(const Subdomain& part, std::span<const T> u) {
    return [part, u](double x) {
        const Grid& grid = part.grid();
        const double place = std::max(0.0, (x - grid.x_min()) / grid.dx());
        const std::size_t cell = std::min(static_cast<std::size_t>(place), grid.cells() - 1);
        std::array<double, 4> two_cells{};
        for (std::size_t i = 0; i < two_cells.size(); ++i) {
            const std::size_t index = (2 * cell + i) % grid.size() - 2 * part.first();
            two_cells[i] = index < u.size() ? u[index] : 0;
        }
        processes().all_reduce(ProcessGroup::Reduction::sum, two_cells);
        return reconstruct({0.0, 2.0, 2}, two_cells, place - static_cast<double>(cell));
    };
}

// Over all ranks.
template <Real T> std::pair<double, double> range_of(std::span<const T> u) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (const T value : u) {
        low = std::min<double>(low, value);
        high = std::max<double>(high, value);
    }
    low = -processes().max(-low);
    return {low, processes().max(high)};
}

// A value may lie beyond a bound by rounding, where the flux need not be defined.
template <Real T> std::pair<double, double> range_of(std::span<const T> u, const Limiter& limiter) {
    const auto [low, high] = range_of(u);
    return {std::clamp(low, limiter.lower, limiter.upper),
            std::clamp(high, limiter.lower, limiter.upper)};
}

// A side on which the user has set a bound is as they want it.
template <Real T>
void warn_of_overshoot(const Limiter& limiter, std::pair<double, double> first,
                       std::pair<double, double> last) {
    const auto [low, high] = first;
    const double below = std::isfinite(limiter.lower) ? 0 : low - last.first;
    const double above = std::isfinite(limiter.upper) ? 0 : last.second - high;
    const double rounding =
        64 * static_cast<double>(std::numeric_limits<T>::epsilon()) * std::max(-low, high);
    if (const double excess = std::max(below, above); excess > 0.01 * (high - low) + rounding) {
        warn(fmt::format("the result reaches {:.6g}, which is {:.1f}% beyond the initial range "
                         "[{:.6g}, {:.6g}]; --bounds LO HI keeps all values within a range",
                         below > above ? last.first : last.second, 100 * excess / (high - low), low,
                         high));
    }
}

void advise_bounds(const std::exception_ptr& failure, const Limiter& limiter,
                   std::pair<double, double> first) {
    try {
        std::rethrow_exception(failure);
    } catch (const StepError&) {
        if (!std::isfinite(limiter.lower) || !std::isfinite(limiter.upper)) {
            warn(fmt::format("values may have left the initial range [{:.6g}, {:.6g}]; --bounds LO "
                             "HI keeps them within a range",
                             first.first, first.second));
        }
    } catch (const Interrupted&) {
        return;
    }
}

class GridModel final : public Model {
public:
    explicit GridModel(const Arguments& arguments)
        : initial_(arguments), speed_(read_speed(arguments)) {}

    [[nodiscard]] const Grid& grid() const override { return initial_.grid(); }

    [[nodiscard]] std::string domain_text() const override {
        return fmt::format("{} on [{:.9g}, {:.9g}]", counted(cells(), "cell"), grid().x_min(),
                           grid().x_max());
    }

    [[nodiscard]] std::string speed_text() const override {
        return fmt::format("speed {:.9g}", speed_);
    }

    [[nodiscard]] bool relaxes_by_default(const Setup& setup) const override {
        return !setup.flux && !setup.scheme.stencil;
    }

    [[nodiscard]] double cfl_limit(const Setup& setup) const override {
        return setup.scheme.cfl_limit(setup.method.tableau, speed_);
    }

    [[nodiscard]] RunPointer<double> start(const Setup& setup,
                                           const std::optional<Estimates>& known,
                                           double /*type*/) const override {
        return start_in<double>(setup, known);
    }

    [[nodiscard]] RunPointer<float> start(const Setup& setup, const std::optional<Estimates>& known,
                                          float /*type*/) const override {
        return start_in<float>(setup, known);
    }

    void release_input() override { initial_.release(); }

    void require_solution_past_shock(const Setup& setup) const override {
        (void)entropy_solution(law_of(setup), initial_.formula().value(),
                               setup.end.time - setup.start_time);
    }

    // Empty for a state from a file, and past a shock of a flux that is neither convex nor concave.
    [[nodiscard]] std::optional<BatchFunction>
    exact_solution(const Setup& setup, const Estimates& estimates, double time) const {
        const std::optional<Expression>& initial = initial_.formula();
        if (!initial) {
            return std::nullopt;
        }
        const double elapsed = time - setup.start_time;
        if (!setup.flux || setup.flux->is_linear) {
            return afsbp::exact_solution(advection_of(setup), batches_of(*initial), elapsed);
        }
        if (time <= estimates.shock_time) {
            return AnyFunction(afsbp::exact_solution(law_of(setup), *initial, elapsed)).batches();
        }
        try {
            return AnyFunction(entropy_solution(law_of(setup), *initial, elapsed)).batches();
        } catch (const std::invalid_argument&) {
            return std::nullopt;
        }
    }

private:
    [[nodiscard]] Advection advection_of(const Setup& setup) const {
        return {grid(), speed_, setup.scheme.built_in};
    }

    // The default CFL number is that of the built-in schemes, with the stencil's own limit.
    [[nodiscard]] std::optional<double> cfl_of(const Setup& setup) const {
        if (!setup.scheme.stencil || setup.options.cfl || setup.options.dt) {
            return setup.options.cfl;
        }
        const double limit = cfl_limit(setup);
        if (limit == 0) {
            reject("no CFL number is stable for {} with {} at a {} speed, so there is no default: "
                   "give --cfl or --dt",
                   setup.scheme.name, setup.method.name, speed_ < 0 ? "negative" : "positive");
        }
        return std::min(0.5, 0.9 * limit);
    }

    // The library's step size at a wave speed. One cell is enough to ask it.
    [[nodiscard]] double dt_at(double speed, const Setup& setup) const {
        const Advection one_cell{{0.0, grid().dx(), 1}, speed, setup.scheme.built_in};
        const StepOptions options{.cfl = cfl_of(setup), .dt = setup.options.dt, .relax = false};
        return Integrator<double>(one_cell, setup.method.tableau, options, {.threads = 1}).dt();
    }

    template <Real T> [[nodiscard]] Integrator<T> integrator_of(const Setup& setup) const {
        if (!setup.scheme.stencil) {
            return integrator_for<T>(setup.flux ? Problem(law_of(setup)) : advection_of(setup),
                                     setup, setup.options);
        }
        StepOptions options = setup.options;
        options.dt = dt_at(speed_, setup);
        options.cfl.reset();
        return integrator_for<T>(Operator(grid(), *setup.scheme.stencil, -speed_ / grid().dx()),
                                 setup, options);
    }

    template <Real T>
    [[nodiscard]] Estimates estimates_for_law(const Setup& setup, const Subdomain& part,
                                              RunState<T>& run) const {
        const ConservationLaw law = law_of(setup);
        const std::span<const T> u = run.u;
        double speed = 0;
        if (setup.limiter) {
            const auto [low, high] = range_of(u, *setup.limiter);
            speed = wave_speeds(law.flux, low, high).largest;
        } else {
            speed = processes().max(max_wave_speed(law.flux, u, setup.execution));
        }
        if (!std::isfinite(speed)) {
            reject("the flux {} has no finite derivative somewhere on the initial state{}",
                   excerpt(setup.flux->name),
                   setup.flux->has_typed_derivative
                       ? ""
                       : "; at the edge of its domain, give --flux-derivative");
        }
        const std::optional<Expression>& formula = initial_.formula();
        if (setup.flux->has_typed_derivative) {
            const auto [low, high] = range_of(u, setup.limiter.value_or(Limiter{}));
            check_derivative(*setup.flux, low, high);
        }
        if (setup.limiter) {
            blame("--bounds", [&] { run.integrator.steps(run.u, 0); });
        }

        const double dt = setup.limiter ? run.integrator.dt() : dt_at(speed, setup);
        const bool takes_default = setup.limiter && !setup.options.dt;
        return {setup.options.cfl.value_or(takes_default ? Limiter::default_cfl
                                                         : speed * dt / law.grid.dx()),
                dt, shock_time(law, formula ? Function(*formula) : reconstruction_of(part, u))};
    }

    template <Real T>
    [[nodiscard]] RunPointer<T> start_in(const Setup& setup,
                                         const std::optional<Estimates>& known) const;

    InitialState initial_;
    double speed_;
};

template <Real T> class GridRun final : public RunState<T> {
public:
    GridRun(const GridModel& model, const Setup& setup, const Subdomain& part, Integrator<T> made,
            Vector<T> values)
        : RunState<T>(std::move(made), std::move(values)), model_(model), setup_(setup),
          part_(part) {
        if (setup.limiter) {
            first_range_ = range_of(this->values());
        }
    }

    [[nodiscard]] Sample measure() const override {
        return sample_on_grid<T>(this->integrator, part_, this->u, setup_.execution);
    }

    [[nodiscard]] double magnitude() const override {
        return std::sqrt(
            processes().energy(mass_diagonal(part_.grid()), values(), setup_.execution));
    }

    // NOLINTBEGIN(clang-analyzer-cplusplus.NewDeleteLeaks): it loses track of a std::function
    [[nodiscard]] std::optional<double> error_l2() const override {
        const std::optional<BatchFunction> known = is_past_shock() ? std::nullopt : exact();
        if (!known) {
            return std::nullopt;
        }
        return total_error(afsbp::error_l2(part_, values(), *known, setup_.execution));
    }

    [[nodiscard]] std::optional<double> error_l1() const override {
        const std::optional<BatchFunction> known =
            is_past_shock() || setup_.limiter ? exact() : std::nullopt;
        if (!known) {
            return std::nullopt;
        }
        return processes().sum(afsbp::error_l1(part_, values(), *known, setup_.execution));
    }
    // NOLINTEND(clang-analyzer-cplusplus.NewDeleteLeaks)

    void review(const std::exception_ptr& failure) const override {
        if (setup_.limiter && failure) {
            advise_bounds(failure, *setup_.limiter, first_range_);
        } else if (setup_.limiter) {
            warn_of_overshoot<T>(*setup_.limiter, first_range_, range_of(values()));
        }
    }

    void write_table(const OutputPath& path) const override {
        write_state(path, {part_.grid(), Ends::periodic}, values());
    }

    void write_hdf5(const OutputPath& path, const Hdf5Extras& extras) const override {
        write_hdf5_state(path, part_, values(), time(), extras);
    }

    [[nodiscard]] Panel solution() const override {
        return solution_panel({part_.grid(), Ends::periodic}, values(), time(), exact(),
                              setup_.limiter ? Drawing::values : Drawing::parabolas);
    }

private:
    [[nodiscard]] std::span<const T> values() const { return this->u; }
    [[nodiscard]] double time() const { return this->integrator.progress().time; }
    [[nodiscard]] bool is_past_shock() const { return time() > this->estimates.shock_time; }
    [[nodiscard]] std::optional<BatchFunction> exact() const {
        return model_.exact_solution(setup_, this->estimates, time());
    }

    const GridModel& model_;
    const Setup& setup_;
    Subdomain part_;
    std::pair<double, double> first_range_{}; // with a limiter
};

template <Real T>
RunPointer<T> GridModel::start_in(const Setup& setup, const std::optional<Estimates>& known) const {
    // The stepper keeps a copy, in case the flux throws.
    if (setup.flux && !setup.flux->flux.is_burgers()) {
        blame("this run keeps 2 copies of its state",
              [&] { require_memory(static_cast<std::int64_t>(cells()), 2 * 2 * sizeof(T)); });
    }
    const Subdomain part = processes().decompose(grid());
    Integrator<T> integrator = integrator_of<T>(setup);
    const double dt = integrator.dt();
    QuadratureReport quadrature;
    auto run =
        std::make_unique<GridRun<T>>(*this, setup, part, std::move(integrator),
                                     initial_.take<T>({initial_.mesh(), part.first(), part.cells()},
                                                      setup.execution, quadrature));
    run->quadrature = quadrature;
    run->estimates = known        ? *known
                     : setup.flux ? estimates_for_law<T>(setup, part, *run)
                                  : Estimates{std::abs(speed_) * dt / grid().dx(), dt};
    return run;
}

} // namespace

std::shared_ptr<Model> read_grid_model(const Arguments& arguments) {
    return std::make_shared<GridModel>(arguments);
}

} // namespace afsbp::cli
