#pragma once

#include "flags/flux.hpp"
#include "flags/groups.hpp"
#include "flags/schemes.hpp"
#include "simulation/initial_state.hpp"
#include "simulation/simulate.hpp"

#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// All that the flags say about one run, but for its outputs.
struct Setup {
    /// The method and the scheme are given, since they may come from files or from a checkpoint.
    Setup(const Arguments& arguments, Method given_method, NamedScheme given_scheme);

    [[nodiscard]] bool relaxed() const { return options.relax.value_or(!flux && !scheme.stencil); }
    /// The scheme, and a flux if there is one.
    [[nodiscard]] std::string equation_name() const;

    Execution execution;
    Method method;
    StepOptions options;
    End end;
    bool single_precision;
    InitialState initial;
    Grid grid;
    NamedScheme scheme;
    /// Of advection; a flux has its own.
    double speed;
    std::optional<NamedFlux> flux;
};

/// What the initial state says about a run.
struct Estimates {
    double cfl = 0;
    double dt = 0;
    double shock_time = std::numeric_limits<double>::infinity();
};

template <Real T> struct RunState {
    Integrator<T> integrator;
    /// This rank's cells, and their values.
    Subdomain part;
    Vector<T> u;
    Estimates estimates;
};

/// Collective. Uses up the setup's initial state. A resumed run has saved its estimates.
template <Real T>
[[nodiscard]] RunState<T> start(Setup& setup, const std::optional<Estimates>& known = {});

/// Collective: error_l2 over all ranks.
template <Real T>
[[nodiscard]] double total_error(const Subdomain& part, std::span<const T> u,
                                 const BatchFunction& exact, const Execution& execution);

/// Empty for a state from a file, and past a shock.
[[nodiscard]] std::optional<BatchFunction> exact_solution(const Setup& setup,
                                                          const Estimates& estimates, double time);

/// Returns whether it warned.
bool warn_if_unstable(const Setup& setup, const Estimates& estimates);

/// Collective, with each rank's report on the averages of `function`. Returns whether it warned.
bool warn_if_unconverged(const QuadratureReport& own, std::string_view function);

/// What is kept of one run among many.
struct Summary {
    Estimates estimates;
    Outcome outcome;
    /// Where the run ended and the exact solution is known.
    std::optional<double> error{};
    /// Whether the energy rose by more than rounding can account for.
    bool grew = false;
    /// Of the initial state if that did not converge, or else of the error.
    QuadratureReport quadrature{};
};

/// Makes a run that writes nothing.
[[nodiscard]] Summary summarise(Setup setup, bool progress_bar);

} // namespace afsbp::cli
