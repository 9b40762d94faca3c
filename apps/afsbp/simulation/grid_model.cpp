#include "simulation/grid_model.hpp"

#include "simulation/run.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace afsbp::cli {
namespace {

ConservationLaw law_of(const Setup& setup) {
    return {setup.grid, setup.flux.value().flux, setup.scheme.built_in, setup.limiter};
}

// The reconstruction of a state that is spread over the ranks. All must ask for the same places.
Function reconstruction_of(const Subdomain& part, Values u) {
    return [part, u](double x) {
        const Grid& grid = part.grid();
        const double place = std::max(0.0, (x - grid.x_min()) / grid.dx());
        const std::size_t cell = std::min(static_cast<std::size_t>(place), grid.cells() - 1);
        std::array<double, 4> two_cells{};
        for (std::size_t i = 0; i < two_cells.size(); ++i) {
            const std::size_t index = (2 * cell + i) % grid.size() - 2 * part.first();
            const auto at = [&](auto values) -> double {
                return index < values.size() ? values[index] : 0;
            };
            two_cells[i] = std::visit(at, u);
        }
        processes().all_reduce(ProcessGroup::Reduction::sum, two_cells);
        return reconstruct({0.0, 2.0, 2}, two_cells, place - static_cast<double>(cell));
    };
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

    [[nodiscard]] std::string equation_text(const Setup& setup) const override {
        return (setup.flux ? fmt::format("flux {}, ", setup.flux->name) : "") + setup.scheme_text();
    }

    [[nodiscard]] std::string speed_text(const Setup& setup) const override {
        return setup.flux ? "" : fmt::format("speed {:.9g}", speed_);
    }

    [[nodiscard]] double cfl_limit(const Setup& setup) const override {
        return setup.scheme.cfl_limit(setup.method.tableau, speed_);
    }

    [[nodiscard]] Problem problem(const Setup& setup) const override {
        if (setup.scheme.stencil) {
            return Operator(grid(), *setup.scheme.stencil, -speed_ / grid().dx());
        }
        if (!setup.flux) {
            return advection_of(setup);
        }
        // The stepper keeps a copy, in case the flux throws.
        if (!setup.flux->flux.is_burgers()) {
            blame("this run keeps 2 copies of its state", [&] {
                require_memory(static_cast<std::int64_t>(cells()), setup.value_bytes() * 2 * 2);
            });
        }
        return law_of(setup);
    }

    // An operator knows no speed, and so takes no CFL number.
    [[nodiscard]] StepOptions step_options(const Setup& setup) const override {
        StepOptions options = setup.options;
        if (setup.scheme.stencil) {
            options.dt = dt_at(speed_, setup);
            options.cfl.reset();
        }
        return options;
    }

    [[nodiscard]] Part decompose() const override { return processes().decompose(grid()); }

    [[nodiscard]] QuadratureReport fill(const Part& part, MutableValues u,
                                        const Execution& execution) const override {
        const auto& own = std::get<Subdomain>(part);
        return initial_.fill({initial_.mesh(), own.first(), own.cells()}, u, execution);
    }

    void release_input() override { initial_.release(); }

    [[nodiscard]] Estimates estimates(Run& run) const override {
        return run.setup.flux ? estimates_for_law(run)
                              : Estimates{std::abs(speed_) * run.dt() / grid().dx(), run.dt()};
    }

    void require_solution_past_shock(const Setup& setup) const override {
        (void)entropy_solution(law_of(setup), initial_.formula().value(),
                               setup.end.time - setup.start_time);
    }

    // Empty for a state from a file, and past a shock of a flux that is neither convex nor concave.
    [[nodiscard]] std::optional<Solution> exact_solution(const Run& run) const override {
        const Setup& setup = run.setup;
        const std::optional<Expression>& initial = initial_.formula();
        if (!initial) {
            return std::nullopt;
        }
        const double elapsed = run.elapsed();
        if (!setup.flux || setup.flux->is_linear) {
            return afsbp::exact_solution(advection_of(setup), batches_of(*initial), elapsed);
        }
        if (!run.is_past_shock()) {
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

    [[nodiscard]] Estimates estimates_for_law(Run& run) const {
        const Setup& setup = run.setup;
        const ConservationLaw law = law_of(setup);
        const Values u = run.values();
        double speed = 0;
        if (setup.limiter) {
            const auto [low, high] = range_of(u, *setup.limiter);
            speed = wave_speeds(law.flux, low, high).largest;
        } else {
            const auto own = [&](auto values) {
                return max_wave_speed(law.flux, values, setup.execution);
            };
            speed = processes().max(std::visit(own, u));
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
            blame("--bounds", [&] { run.inspect(); });
        }

        const double dt = setup.limiter ? run.dt() : dt_at(speed, setup);
        const bool takes_default = setup.limiter && !setup.options.dt;
        return {setup.options.cfl.value_or(takes_default ? Limiter::default_cfl
                                                         : speed * dt / law.grid.dx()),
                dt,
                shock_time(law, formula ? Function(*formula)
                                        : reconstruction_of(std::get<Subdomain>(run.part), u))};
    }

    InitialState initial_;
    double speed_;
};

} // namespace

std::shared_ptr<Model> read_grid_model(const Arguments& arguments) {
    return std::make_shared<GridModel>(arguments);
}

} // namespace afsbp::cli
