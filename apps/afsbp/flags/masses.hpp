// Choosing a mass on the command line.
#pragma once

#include "flags/arguments.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/sbp.hpp>

#include <map>
#include <optional>
#include <string>

namespace afsbp::cli {

/// --m-v, --m-p, --m-vv, --m-vvp, --m-vvv
[[nodiscard]] FlagGroup mass_parameter_flags();
/// Those that were given, as mass_from takes them.
[[nodiscard]] std::map<std::string, double> read_mass_parameters(const Arguments& arguments);

/// The masses that give a scheme its SBP property.
[[nodiscard]] MassFamily masses_of(Scheme scheme, int diagonals);
/// How far a mass is from giving it.
[[nodiscard]] UpwindResiduals residuals_of(Scheme scheme, const Mass& mass);

/// "diagonal", "upwind", "upwind-definite", or "banded": the member of a scheme's family that the
/// parameters pick. Rejects parameters for any other.
[[nodiscard]] Mass read_named_mass(const Arguments& arguments, std::string_view name,
                                   const Grid& grid, Scheme scheme);

/// --mass
[[nodiscard]] FlagGroup mass_flags();
/// Rejects a mass that does not measure an energy. The integrator checks its SBP property.
[[nodiscard]] std::optional<Mass> read_mass(const Arguments& arguments, const Advection& problem);

} // namespace afsbp::cli
