#pragma once

#include "simulation/setup.hpp"
#include "simulation/simulate.hpp"
#include "simulation/value_range.hpp"

#include <exception>
#include <optional>
#include <variant>

namespace afsbp::cli {

/// Against the exact solution, where that is known. The L2 error is for a smooth solution, and the
/// L1 error for a run with a limiter or past a shock.
struct ErrorNorms {
    std::optional<double> l2{};
    std::optional<double> l1{};
};

/// This rank's part of a run of any problem. Calls that look at the state are collective, and
/// concern the integrator's present time.
class Run {
public:
    /// The setup must outlive this. A resumed run has saved its estimates.
    explicit Run(const Setup& given, const std::optional<Estimates>& known = {});

    [[nodiscard]] const Progress& progress() const;
    [[nodiscard]] double elapsed() const { return progress().time - setup.start_time; }
    [[nodiscard]] bool is_past_shock() const { return progress().time > estimates.shock_time; }
    [[nodiscard]] bool relaxes() const;
    /// As the integrator's.
    [[nodiscard]] double dt() const;
    [[nodiscard]] Values values() const;

    void restore(const Progress& progress);
    /// Lets the integrator check the initial state, and find the size of the first step.
    void inspect();
    [[nodiscard]] Outcome advance(const RunOptions& options);

    [[nodiscard]] Sample measure() const;
    /// About the root of the integral of u², by which rounding is judged.
    [[nodiscard]] double magnitude() const;
    /// last_quadrature() then has this rank's report.
    [[nodiscard]] ErrorNorms errors() const;
    /// After the last step: warns of what is doubtful in the state, or may have made a step fail.
    void review(const std::exception_ptr& failure) const;

    /// HDF5 or a table, as the name says.
    void write(const OutputPath& path) const;
    /// Only the root's is filled.
    [[nodiscard]] Panel panel() const;

    const Setup& setup;
    const Problem problem;
    const Part part;
    Estimates estimates;
    /// This rank's report on the initial averages.
    QuadratureReport quadrature;

private:
    template <Real T> struct Stepping {
        Integrator<T> integrator;
        Vector<T> u;
    };
    using AnyStepping = std::variant<Stepping<double>, Stepping<float>>;

    template <Real T> [[nodiscard]] AnyStepping allocate() const;
    [[nodiscard]] Norm norm() const;

    AnyStepping stepping_;
    /// With a limiter.
    ValueRange first_range_{};
};

/// What is kept of one run among many.
struct Summary {
    Estimates estimates;
    bool relaxed = false;
    Outcome outcome;
    /// Where the run has ended.
    ErrorNorms errors{};
    /// Whether the energy rose by more than rounding can account for.
    bool grew = false;
    /// Of the initial state if that did not converge, or else of the error.
    QuadratureReport quadrature{};
};

/// Makes a run that writes nothing.
[[nodiscard]] Summary summarise(const Setup& setup, const ProgressObserver& observer);

} // namespace afsbp::cli
