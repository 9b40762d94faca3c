#include "flags/schemes.hpp"

#include "files/json/coefficients.hpp"
#include "flags/choices.hpp"
#include "support/console.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace afsbp::cli {
namespace {

// The first is the default.
constexpr std::array<Choice<Scheme>, 2> built_in_schemes{
    {{"upwind", Scheme::upwind}, {"central", Scheme::central}}};

// Returns whether it warned. The margin is for taps with six decimals.
bool warn_unless_derivative(const std::string& path, const char* name, const Stencil::Row& row) {
    double of_one = 0;
    double of_x = 0;
    for (std::size_t tap = 0; tap < row.size(); ++tap) {
        of_one += row[tap];
        of_x += row[tap] * (static_cast<double>(tap) - Stencil::reach) / 2;
    }
    const bool is_wrong = std::abs(of_one) > 1e-5 || std::abs(of_x - 1) > 1e-5;
    if (is_wrong) {
        warn(fmt::format("{}: the {} row is not dx times a derivative: it gives {:.6g} for u = 1 "
                         "and {:.6g} for u = x/dx, where 0 and 1 are right",
                         path, name, of_one, of_x));
    }
    return is_wrong;
}

} // namespace

Stencil NamedScheme::derivative(double speed) const {
    return stencil ? *stencil : jacobian({{0.0, 1.0, 1}, speed, built_in}).stencil();
}

double NamedScheme::cfl_limit(const Tableau& tableau, double speed) const {
    return stencil ? step_limit(tableau, {{0.0, 1.0, 1}, *stencil, speed < 0 ? 1.0 : -1.0})
                   : afsbp::cfl_limit(tableau, built_in);
}

FlagGroup equation_flags() {
    return {"Equation",
            {{"scheme", join(names_of(built_in_schemes), "|"),
              fmt::format("Update of the point values [{}]", built_in_schemes.front().name)},
             {"stencil",
              "FILE.json",
              R"(dx times a derivative of your own, as {"point": [9 taps], "average": [9 taps]})",
              {"scheme"}},
             {"speed", "A", "Advection speed, of either sign or zero [1]"}}};
}

NamedScheme read_scheme(const Arguments& arguments) {
    if (const auto path = arguments.text("stencil")) {
        const Stencil stencil = read_stencil(*path);
        if (!warn_unless_derivative(*path, "point", stencil.point)) {
            warn_unless_derivative(*path, "average", stencil.average);
        }
        return {.name = *path, .stencil = stencil};
    }
    const auto [name, scheme] =
        read_choice(arguments, "scheme", built_in_schemes).value_or(built_in_schemes.front());
    return {name, scheme};
}

double read_speed(const Arguments& arguments) {
    return arguments.number("speed").value_or(1);
}

std::string scheme_name(Scheme scheme) {
    return std::ranges::find(built_in_schemes, scheme, &Choice<Scheme>::value)->name;
}

} // namespace afsbp::cli
