// Choosing the derivative in space on the command line.
#pragma once

#include "flags/arguments.hpp"
#include "support/text.hpp"

#include <afsbp/integrator.hpp>

#include <optional>
#include <string>

namespace afsbp::cli {

struct NamedScheme {
    /// A built-in scheme's name, or the stencil's file.
    std::string name;
    Scheme built_in = Scheme::central;
    /// A user's stencil takes the place of the built-in scheme, at either sign of the speed.
    std::optional<Stencil> stencil{};

    [[nodiscard]] std::string short_name() const { return without_directory(name); }
    /// dx D, in u' = -speed D u.
    [[nodiscard]] Stencil derivative(double speed = 1) const;
    [[nodiscard]] double cfl_limit(const Tableau& tableau, double speed = 1) const;
};

/// --scheme, --stencil, --speed
[[nodiscard]] FlagGroup equation_flags();
/// Warns of a stencil that is not dx times a first derivative.
[[nodiscard]] NamedScheme read_scheme(const Arguments& arguments);
[[nodiscard]] double read_speed(const Arguments& arguments);

[[nodiscard]] std::string scheme_name(Scheme scheme);

} // namespace afsbp::cli
