// What differs between the kinds of domain, each with its equations. The run loop, the history,
// checkpoints and reports see only this.
#pragma once

#include "files/hdf5/state_file.hpp"
#include "plots/figure.hpp"
#include "simulation/history.hpp"

#include <afsbp/integrator.hpp>

#include <exception>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace afsbp::cli {

struct Setup;

/// What the initial state says about a run.
struct Estimates {
    double cfl = 0;
    double dt = 0;
    double shock_time = std::numeric_limits<double>::infinity();
};

/// This rank's part of a run. All calls are collective, and concern the integrator's present time.
template <Real T> class RunState {
public:
    RunState(Integrator<T> made, Vector<T> values)
        : integrator(std::move(made)), u(std::move(values)) {}
    virtual ~RunState() = default;

    [[nodiscard]] virtual Sample measure() const = 0;
    /// About the root of the integral of u², by which rounding is judged.
    [[nodiscard]] virtual double magnitude() const = 0;
    /// Against the exact solution, if that is known. last_quadrature() has this rank's report.
    [[nodiscard]] virtual std::optional<double> error_l2() const = 0;
    /// The same, for a run with a limiter or past a shock.
    [[nodiscard]] virtual std::optional<double> error_l1() const { return std::nullopt; }

    /// After the last step: warns of what is doubtful in the state, or may have made a step fail.
    virtual void review(const std::exception_ptr& /*failure*/) const {}

    virtual void write_table(const OutputPath& path) const = 0;
    virtual void write_hdf5(const OutputPath& path, const Hdf5Extras& extras) const = 0;
    /// Only the root's is filled.
    [[nodiscard]] virtual Panel solution() const = 0;

    /// The time since the initial state.
    [[nodiscard]] double elapsed() const { return integrator.progress().time - start_time; }

    Integrator<T> integrator;
    Vector<T> u;
    double start_time = 0;
    Estimates estimates;
    /// This rank's report on the initial averages.
    QuadratureReport quadrature;
    /// A warning, where the scheme may not find this problem's solution.
    std::optional<std::string> caveat;
};

template <Real T> using RunPointer = std::unique_ptr<RunState<T>>;

/// A domain, an equation on it and an initial state, as the flags give them.
class Model {
public:
    virtual ~Model() = default;

    /// Equal cells along x, with the domain's number and ends.
    [[nodiscard]] virtual const Grid& grid() const = 0;
    [[nodiscard]] virtual std::size_t cells() const { return grid().cells(); }
    /// In two dimensions: the grid, the velocity and the variant.
    [[nodiscard]] virtual std::optional<Advection2D> plane() const { return std::nullopt; }
    /// Then energy comes in and goes out.
    [[nodiscard]] virtual bool has_open_ends() const { return false; }

    /// For the report, as "100 cells on [0, 1]" and "speed 1". A flux has no speed.
    [[nodiscard]] virtual std::string domain_text() const = 0;
    [[nodiscard]] virtual std::string speed_text() const = 0;

    [[nodiscard]] virtual bool relaxes_by_default(const Setup& setup) const = 0;
    [[nodiscard]] virtual double cfl_limit(const Setup& setup) const = 0;

    /// For a run that starts from a formula. Rejects it, with the cause, if there is none.
    virtual void require_solution_past_shock(const Setup& /*setup*/) const {}

    /// Collective. The setup must outlive the result. A resumed run has saved its estimates.
    [[nodiscard]] virtual RunPointer<double>
    start(const Setup& setup, const std::optional<Estimates>& known, double /*type*/) const = 0;
    [[nodiscard]] virtual RunPointer<float>
    start(const Setup& setup, const std::optional<Estimates>& known, float /*type*/) const = 0;

    /// After the last start: closes the input, and frees what was read of it.
    virtual void release_input() = 0;
};

} // namespace afsbp::cli
