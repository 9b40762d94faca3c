// Choosing a nonlinear flux on the command line.
#pragma once

#include "flags/arguments.hpp"

#include <afsbp/conservation_law.hpp>

#include <optional>
#include <string>

namespace afsbp::cli {

struct NamedFlux {
    /// "burgers", or the formula.
    std::string name;
    Flux flux;
    bool has_typed_derivative = false;
    /// Then it stands for --speed, under a limiter.
    bool is_linear = false;
};

/// --flux, --flux-derivative, --limiter, --bounds
[[nodiscard]] FlagGroup flux_flags();
[[nodiscard]] std::optional<NamedFlux> read_flux(const Arguments& arguments);
[[nodiscard]] std::optional<Limiter> read_limiter(const Arguments& arguments);

/// Rejects a flux whose derivative is not its slope at many values from `low` to `high`.
void check_derivative(const NamedFlux& named, double low, double high);

} // namespace afsbp::cli
