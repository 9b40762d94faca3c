#pragma once

#include "flags/groups.hpp"
#include "simulation/initial_state.hpp"
#include "simulation/simulate.hpp"

#include <optional>

namespace afsbp::cli {

/// All that the flags say about one run, but for its outputs.
struct Setup {
    explicit Setup(const Arguments& arguments);

    [[nodiscard]] bool relaxed() const { return options.relax.value_or(true); }
    [[nodiscard]] double cfl(double dt) const;

    Execution execution;
    Method method;
    StepOptions options;
    End end;
    bool single_precision;
    InitialState initial;
    Advection problem;
};

/// Returns whether it warned.
bool warn_if_unstable(const Setup& setup, double dt);

/// What is kept of one run among many.
struct Summary {
    double dt = 0;
    Outcome outcome;
    /// Where the run ended and the exact solution is known.
    std::optional<double> error{};
    /// Whether the energy rose by more than rounding can account for.
    bool grew = false;
};

/// Makes a run that writes nothing.
[[nodiscard]] Summary summarise(Setup setup, bool progress_bar);

} // namespace afsbp::cli
