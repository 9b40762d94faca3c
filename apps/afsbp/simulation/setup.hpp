#pragma once

#include "flags/flux.hpp"
#include "flags/groups.hpp"
#include "flags/schemes.hpp"
#include "simulation/initial_state.hpp"
#include "simulation/model.hpp"
#include "simulation/simulate.hpp"
#include "support/process_group.hpp"

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// All that the flags say about one run, but for its outputs.
struct Setup {
    /// The method and the scheme are given, since they may come from files or from a checkpoint.
    Setup(const Arguments& arguments, Method given_method, NamedScheme given_scheme);

    [[nodiscard]] bool relaxed() const {
        return options.relax.value_or(model->relaxes_by_default(*this));
    }
    /// The scheme, and a flux or a variant if there is one.
    [[nodiscard]] std::string equation_name() const;
    /// As "100 cells" or "100 by 50 cells".
    [[nodiscard]] std::string cells_name() const;

    Execution execution;
    Method method;
    StepOptions options;
    End end;
    bool single_precision;
    std::shared_ptr<Model> model;
    /// The model's.
    Grid grid;
    NamedScheme scheme;
    std::optional<NamedFlux> flux;
    std::optional<Limiter> limiter;
    /// What the clock shows at the initial state.
    double start_time;
};

/// Collective: Model::start, with the clock set to the start time.
template <Real T>
[[nodiscard]] RunPointer<T> start(const Setup& setup, const std::optional<Estimates>& known = {});

/// Collective: the integrator on the grid that was last decomposed.
template <Real T>
[[nodiscard]] Integrator<T> integrator_for(const Problem& problem, const Setup& setup,
                                           const StepOptions& options);

/// Collective: the L2 error over all ranks, from each rank's own.
[[nodiscard]] double total_error(double own);

/// Returns whether it warned.
bool warn_if_unstable(const Setup& setup, const Estimates& estimates);
void warn_if_past_shock(const Setup& setup, const Estimates& estimates, double time);

/// Collective, with each rank's report on the averages of `function`. Returns whether it warned.
bool warn_if_unconverged(const QuadratureReport& own, std::string_view function);

/// What is kept of one run among many.
struct Summary {
    Estimates estimates;
    Outcome outcome;
    /// Where the run ended and the exact solution is known.
    std::optional<double> error{};
    std::optional<double> error_l1{};
    /// Whether the energy rose by more than rounding can account for.
    bool grew = false;
    /// Of the initial state if that did not converge, or else of the error.
    QuadratureReport quadrature{};
    std::optional<std::string> caveat{};
};

/// Makes a run that writes nothing.
[[nodiscard]] Summary summarise(const Setup& setup, const ProgressObserver& observer);

} // namespace afsbp::cli
