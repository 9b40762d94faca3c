#pragma once

#include "flags/flux.hpp"
#include "flags/groups.hpp"
#include "flags/schemes.hpp"
#include "simulation/initial_state.hpp"
#include "simulation/model.hpp"

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// All that the flags say about one run, but for its outputs.
struct Setup {
    /// The method and the scheme are given, since they may come from files or from a checkpoint.
    Setup(const Arguments& arguments, Method given_method, NamedScheme given_scheme);

    /// Of the state's type.
    [[nodiscard]] std::size_t value_bytes() const;
    [[nodiscard]] double epsilon() const;
    /// The scheme's name, or "limited".
    [[nodiscard]] std::string scheme_text() const;
    /// The scheme, and a flux or a variant if there is one.
    [[nodiscard]] std::string equation_name() const { return model->equation_text(*this); }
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

/// Returns whether it warned.
bool warn_if_unstable(const Setup& setup, const Estimates& estimates);
void warn_if_past_shock(const Setup& setup, const Estimates& estimates, double time);

/// Collective, with each rank's report on the averages of `function`. Returns whether it warned.
bool warn_if_unconverged(const QuadratureReport& own, std::string_view function);

} // namespace afsbp::cli
