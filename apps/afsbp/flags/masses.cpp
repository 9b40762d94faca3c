#include "flags/masses.hpp"

#include "flags/groups.hpp"
#include "support/text.hpp"

#include <afsbp/spectrum.hpp>

namespace afsbp::cli {
namespace {

constexpr int all_diagonals = 2 * Stencil::reach + 1;

struct Pair {
    Operator plus;
    Operator minus;
};

Pair derivatives_of(Scheme scheme, const Grid& grid) {
    if (scheme == Scheme::central) {
        return {derivative_central(grid), derivative_central(grid)};
    }
    return {derivative_plus(grid), derivative_minus(grid)};
}

} // namespace

FlagGroup mass_parameter_flags() {
    return {"Banded mass, in units of dx (left out: 0, or what the SBP property needs)",
            {{"m-v", "X", "Diagonal entry of an average"},
             {"m-p", "X", "Diagonal entry of a point value"},
             {"m-vv", "X", "Between neighbouring averages"},
             {"m-vvp", "X", "Between an average and the second point value from it"},
             {"m-vvv", "X", "Between averages two cells apart"}}};
}

std::map<std::string, double> read_mass_parameters(const Arguments& arguments) {
    std::map<std::string, double> parameters;
    for (const Flag& flag : mass_parameter_flags().flags) {
        if (const auto value = arguments.number(flag.name)) {
            parameters[replace_all(flag.name, "-", "_")] = *value;
        }
    }
    return parameters;
}

MassFamily masses_of(Scheme scheme, int diagonals) {
    const auto [plus, minus] = derivatives_of(scheme, {0.0, 1.0, 1});
    return find_masses(plus.stencil(), minus.stencil(), diagonals);
}

UpwindResiduals residuals_of(Scheme scheme, const Mass& mass) {
    const auto [plus, minus] = derivatives_of(scheme, mass.grid());
    return upwind_residuals(mass, plus, minus);
}

Mass read_named_mass(const Arguments& arguments, std::string_view name, const Grid& grid,
                     Scheme scheme) {
    const auto parameters = read_mass_parameters(arguments);
    if (name == "banded") {
        if (parameters.empty()) {
            reject("the banded mass needs its parameters, such as --m-v 1 --m-p 0.4");
        }
        return mass_from(grid, masses_of(scheme, all_diagonals), parameters);
    }
    if (!parameters.empty()) {
        reject("{} is a parameter of the banded mass, not of the {} one",
               arguments.origin(replace_all(parameters.begin()->first, "_", "-")), name);
    }
    return name == "diagonal" ? mass_diagonal(grid)
           : name == "upwind" ? mass_upwind(grid)
                              : mass_upwind_definite(grid);
}

FlagGroup mass_flags() {
    return {"Energy",
            {{"mass", "NAME", "diagonal, upwind, upwind-definite or banded [the scheme's own]"}}};
}

std::optional<Mass> read_mass(const Arguments& arguments, const Advection& problem) {
    const auto name = arguments.choice("mass", {"diagonal", "upwind", "upwind-definite", "banded"});
    if (!name && read_mass_parameters(arguments).empty()) {
        return std::nullopt;
    }
    const Mass mass =
        read_named_mass(arguments, name.value_or("banded"), problem.grid, problem.scheme);
    const Definiteness signs = definiteness(mass, read_execution(arguments));
    if (signs.negative > 0) {
        reject("the mass is {}, with eigenvalues from {:.6g} dx to {:.6g} dx, so its energy bounds "
               "nothing; see afsbp mass",
               signs.positive > 0 ? "indefinite" : "negative", signs.smallest / problem.grid.dx(),
               signs.largest / problem.grid.dx());
    }
    if (signs.positive == 0) {
        reject("the mass is zero");
    }
    return mass;
}

} // namespace afsbp::cli
