#include "flags/flux.hpp"

#include "formula/expression.hpp"
#include "support/text.hpp"

#include <cmath>
#include <utility>

namespace afsbp::cli {
namespace {

Function read_formula(const Arguments& arguments, std::string_view name) {
    const auto text = arguments.text(name);
    return text ? Function(arguments.blame(name, [&] { return Expression(*text, "u"); })) : nullptr;
}

} // namespace

FlagGroup flux_flags() {
    return {
        "Nonlinear law u_t + f(u)_x = 0",
        {{"flux", "burgers|EXPR", "f, in place of --speed: u^2/2, or a formula in u", {"speed", "stencil"}},
         {"flux-derivative", "EXPR", "f' for such a formula [numerical]"}}};
}

std::optional<NamedFlux> read_flux(const Arguments& arguments) {
    const auto text = arguments.text("flux");
    const bool burgers = text && lower_case(trim(*text)) == "burgers";
    if (arguments.has("flux-derivative") && (!text || burgers)) {
        reject("{} needs a formula for --flux", arguments.origin("flux-derivative"));
    }
    if (!text) {
        return std::nullopt;
    }
    if (burgers) {
        return NamedFlux{"burgers", Flux::burgers()};
    }
    const Function f = read_formula(arguments, "flux");
    const Function derivative = read_formula(arguments, "flux-derivative");
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): it loses track of std::function
    return NamedFlux{*text, Flux::pointwise(f, derivative), derivative != nullptr};
}

void check_derivative(const NamedFlux& named, double low, double high) {
    const auto at = [](const Flux& flux, double u) {
        std::pair values{0.0, 0.0};
        flux({&u, 1}, {&values.first, 1}, {&values.second, 1});
        return values;
    };
    const Flux numerical = Flux::pointwise([&](double u) { return at(named.flux, u).first; });
    // A few may differ: f can have kinks.
    constexpr int samples = 8;
    int wrong = 0;
    for (int i = 0; i < samples && low < high; ++i) {
        const double u = std::lerp(low, high, (i + 0.37) / samples);
        const double given = at(named.flux, u).second;
        const double slope = at(numerical, u).second;
        if (!(std::abs(given - slope) <= 1e-4 * std::abs(slope)) && ++wrong == samples / 2) {
            reject("--flux-derivative is {:.6g} at u = {:.6g}, but the slope of {} is {:.6g}",
                   given, u, excerpt(named.name), slope);
        }
    }
}

} // namespace afsbp::cli
