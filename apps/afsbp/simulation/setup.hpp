#pragma once

#include "flags/flux.hpp"
#include "flags/groups.hpp"
#include "simulation/initial_state.hpp"
#include "simulation/simulate.hpp"

#include <limits>
#include <optional>
#include <string>

namespace afsbp::cli {

/// All that the flags say about one run, but for its outputs.
struct Setup {
    explicit Setup(const Arguments& arguments);

    [[nodiscard]] bool relaxed() const { return options.relax.value_or(!flux); }
    [[nodiscard]] std::int64_t shared_steps() const { return flux ? 1 : relaxed() ? 32 : 256; }
    /// The scheme, and a flux if there is one.
    [[nodiscard]] std::string equation_name() const;

    Execution execution;
    Method method;
    StepOptions options;
    End end;
    bool single_precision;
    InitialState initial;
    /// With a flux, only its grid and scheme count.
    Advection problem;
    std::optional<NamedFlux> flux;
};

/// What the initial state says about a run.
struct Forecast {
    double cfl = 0;
    double dt = 0;
    double shock_time = std::numeric_limits<double>::infinity();
};

template <Real T> struct Start {
    Integrator<T> integrator;
    Vector<T> u;
    Forecast forecast;
};

/// Uses up the setup's initial state.
template <Real T> [[nodiscard]] Start<T> start(Setup& setup);

/// Empty for a state from a file, and past a shock.
[[nodiscard]] Function exact_solution(const Setup& setup, const Forecast& forecast, double time);

/// Returns whether it warned.
bool warn_if_unstable(const Setup& setup, const Forecast& forecast);

/// What is kept of one run among many.
struct Summary {
    Forecast forecast;
    Outcome outcome;
    /// Where the run ended and the exact solution is known.
    std::optional<double> error{};
    /// Whether the energy rose by more than rounding can account for.
    bool grew = false;
};

/// Makes a run that writes nothing.
[[nodiscard]] Summary summarise(Setup setup, bool progress_bar);

} // namespace afsbp::cli
