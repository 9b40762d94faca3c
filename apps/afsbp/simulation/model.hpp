// What the flags say about one kind of problem. All else about a run is the same for every kind.
#pragma once

#include "simulation/part.hpp"
#include "support/process_group.hpp"

#include <limits>
#include <optional>
#include <string>

namespace afsbp::cli {

struct Setup;
class Run;

/// What the initial state says about a run.
struct Estimates {
    double cfl = 0;
    double dt = 0;
    double shock_time = std::numeric_limits<double>::infinity();
};

/// A domain, an equation on it and an initial state.
class Model {
public:
    virtual ~Model() = default;

    /// Equal cells along each axis, with the domain's number and ends.
    [[nodiscard]] virtual const Grid& grid() const = 0;
    [[nodiscard]] virtual std::optional<Grid> grid_y() const { return std::nullopt; }
    [[nodiscard]] std::size_t cells() const {
        const std::optional<Grid> y = grid_y();
        return grid().cells() * (y ? y->cells() : 1);
    }
    /// Whether the integrator counts the energy that comes in and goes out.
    [[nodiscard]] virtual bool has_open_ends() const { return false; }

    /// For the report, as "100 cells on [0, 1]", "flux burgers, upwind" and "speed 1".
    [[nodiscard]] virtual std::string domain_text() const = 0;
    [[nodiscard]] virtual std::string equation_text(const Setup& setup) const = 0;
    /// Empty for an equation that has no such setting.
    [[nodiscard]] virtual std::string speed_text(const Setup& setup) const = 0;

    [[nodiscard]] virtual double cfl_limit(const Setup& setup) const = 0;

    /// Rejects one that would not fit in memory.
    [[nodiscard]] virtual Problem problem(const Setup& setup) const = 0;
    [[nodiscard]] virtual StepOptions step_options(const Setup& setup) const;

    /// Collective.
    [[nodiscard]] virtual Part decompose() const = 0;
    /// Writes the initial state, and returns this rank's report on its averages.
    [[nodiscard]] virtual QuadratureReport fill(const Part& part, MutableValues u,
                                                const Execution& execution) const = 0;
    /// After the last fill: closes the input, and frees what was read of it.
    virtual void release_input() = 0;

    /// Collective, for a run that has not yet taken a step. Its shock time counts from the start.
    [[nodiscard]] virtual Estimates estimates(Run& run) const = 0;

    /// At the run's present time, if it is known.
    [[nodiscard]] virtual std::optional<Solution> exact_solution(const Run& run) const = 0;
    /// For a run that starts from a formula. Rejects it, with the cause, if there is none.
    virtual void require_solution_past_shock(const Setup& /*setup*/) const {}
};

} // namespace afsbp::cli
