// Choosing the derivative in space on the command line.
#pragma once

#include "flags/arguments.hpp"

#include <afsbp/integrator.hpp>

#include <string>

namespace afsbp::cli {

struct NamedScheme {
    std::string name;
    Scheme built_in = Scheme::central;

    /// dx D, in u' = -speed D u.
    [[nodiscard]] Stencil derivative(double speed = 1) const;
    [[nodiscard]] double cfl_limit(const Tableau& tableau) const;
};

/// --scheme, --speed
[[nodiscard]] FlagGroup equation_flags();
[[nodiscard]] NamedScheme read_scheme(const Arguments& arguments);
[[nodiscard]] double read_speed(const Arguments& arguments);

[[nodiscard]] std::string scheme_name(Scheme scheme);

} // namespace afsbp::cli
