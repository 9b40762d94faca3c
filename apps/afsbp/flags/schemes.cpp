#include "flags/schemes.hpp"

#include "flags/choices.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>

namespace afsbp::cli {
namespace {

// The first is the default.
constexpr std::array<Choice<Scheme>, 2> built_in_schemes{
    {{"upwind", Scheme::upwind}, {"central", Scheme::central}}};

} // namespace

Stencil NamedScheme::derivative(double speed) const {
    return jacobian({{0.0, 1.0, 1}, speed, built_in}).stencil();
}

double NamedScheme::cfl_limit(const Tableau& tableau) const {
    return afsbp::cfl_limit(tableau, built_in);
}

FlagGroup equation_flags() {
    return {"Equation",
            {{"scheme", join(names_of(built_in_schemes), "|"),
              fmt::format("Update of the point values [{}]", built_in_schemes.front().name)},
             {"speed", "A", "Advection speed, of either sign or zero [1]"}}};
}

NamedScheme read_scheme(const Arguments& arguments) {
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
