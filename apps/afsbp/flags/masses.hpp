// Choosing a mass on the command line.
#pragma once

#include "flags/arguments.hpp"
#include "flags/schemes.hpp"

#include <afsbp/integrator.hpp>
#include <afsbp/sbp.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace afsbp::cli {

/// --m-v, --m-p, --m-vv, --m-vvp, --m-vvv
[[nodiscard]] FlagGroup mass_parameter_flags();
/// Those that were given, as mass_from takes them.
[[nodiscard]] std::map<std::string, double> read_mass_parameters(const Arguments& arguments);

/// Whether a scheme's SBP property is M D+ + D-ᵀM = 0, and not M D + DᵀM = 0.
[[nodiscard]] bool is_upwind_pair(const NamedScheme& scheme);
/// The masses that give a scheme its SBP property.
[[nodiscard]] MassFamily masses_of(const NamedScheme& scheme, int diagonals);
/// How far a mass is from giving it.
[[nodiscard]] UpwindResiduals residuals_of(const NamedScheme& scheme, const Mass& mass);

/// The values of --mass.
[[nodiscard]] std::vector<std::string> mass_names();
/// The mass that --mass or the parameters pick, if any is given. A banded one is a member of the
/// scheme's family. Rejects parameters for any other.
[[nodiscard]] std::optional<Mass> read_any_mass(const Arguments& arguments, const Grid& grid,
                                                const NamedScheme& scheme);

/// --mass
[[nodiscard]] FlagGroup mass_flags();
/// Rejects a mass that does not measure an energy. The integrator checks that it suits.
[[nodiscard]] std::optional<Mass> read_mass(const Arguments& arguments, const Grid& grid,
                                            const NamedScheme& scheme);

} // namespace afsbp::cli
