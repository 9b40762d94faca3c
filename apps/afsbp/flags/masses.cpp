#include "flags/masses.hpp"

#include "flags/choices.hpp"
#include "flags/groups.hpp"
#include "support/text.hpp"

#include <afsbp/spectrum.hpp>

#include <algorithm>
#include <array>

namespace afsbp::cli {
namespace {

constexpr int all_diagonals = 2 * Stencil::reach + 1;

template <Mass (*Make)(const Grid&)> Mass at_any_speed(const Grid& grid, double /*speed*/) {
    return Make(grid);
}

// Each makes its mass, but for the banded one, which takes parameters.
constexpr std::array<Choice<Mass (*)(const Grid&, double)>, 5> named_masses{
    {{"diagonal", at_any_speed<mass_diagonal>},
     {"upwind", at_any_speed<mass_upwind>},
     {"upwind-definite", at_any_speed<mass_upwind_definite>},
     {"radau", mass_radau},
     {"banded", nullptr}}};

struct DerivativePair {
    Stencil plus;
    Stencil minus;
};

// A stencil that is skew-symmetric in no mass is taken for a D-, whose D+ is its mirror image.
DerivativePair derivatives_of(const NamedScheme& scheme) {
    DerivativePair pair{scheme.derivative(-1), scheme.derivative(1)};
    if (scheme.stencil && find_masses(pair.minus, all_diagonals).empty()) {
        const auto negative = [](double tap) { return -tap; };
        std::ranges::transform(pair.minus.point, pair.plus.point.rbegin(), negative);
        std::ranges::transform(pair.minus.average, pair.plus.average.rbegin(), negative);
    }
    return pair;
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

bool is_upwind_pair(const NamedScheme& scheme) {
    const auto [plus, minus] = derivatives_of(scheme);
    return plus != minus;
}

MassFamily masses_of(const NamedScheme& scheme, int diagonals) {
    const auto [plus, minus] = derivatives_of(scheme);
    return find_masses(plus, minus, diagonals);
}

UpwindResiduals residuals_of(const NamedScheme& scheme, const Mass& mass) {
    const auto [plus, minus] = derivatives_of(scheme);
    const Grid& grid = mass.grid();
    return upwind_residuals(mass, {grid, plus, 1 / grid.dx()}, {grid, minus, 1 / grid.dx()});
}

std::vector<std::string> mass_names() {
    return names_of(named_masses);
}

std::optional<Mass> read_any_mass(const Arguments& arguments, const Grid& grid,
                                  const NamedScheme& scheme) {
    const auto named = read_choice(arguments, "mass", named_masses);
    const auto parameters = read_mass_parameters(arguments);
    if (named && named->value != nullptr) {
        if (!parameters.empty()) {
            reject("{} is a parameter of the banded mass, not of the {} one",
                   arguments.origin(replace_all(parameters.begin()->first, "_", "-")), named->name);
        }
        return named->value(grid, read_speed(arguments));
    }
    if (!parameters.empty()) {
        return mass_from(grid, masses_of(scheme, all_diagonals), parameters);
    }
    if (named) {
        reject("the banded mass needs its parameters, such as --m-v 1 --m-p 0.4");
    }
    return std::nullopt;
}

FlagGroup mass_flags() {
    return {"Energy",
            {{"mass", "NAME",
              join(mass_names(), ", ") + " [the scheme's own; diagonal with --stencil]"}}};
}

std::optional<Mass> read_mass(const Arguments& arguments, const Grid& grid,
                              const NamedScheme& scheme) {
    const auto mass = read_any_mass(arguments, grid, scheme);
    if (!mass) {
        return mass;
    }
    const Definiteness signs = definiteness(*mass, read_execution(arguments));
    if (signs.negative > 0) {
        reject("the mass is {}, with eigenvalues from {:.6g} dx to {:.6g} dx, so its energy bounds "
               "nothing; see afsbp mass",
               signs.positive > 0 ? "indefinite" : "negative", signs.smallest / grid.dx(),
               signs.largest / grid.dx());
    }
    if (signs.positive == 0) {
        reject("the mass is zero");
    }
    return mass;
}

} // namespace afsbp::cli
