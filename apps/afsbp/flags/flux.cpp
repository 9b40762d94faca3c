#include "flags/flux.hpp"

#include "flags/schemes.hpp"
#include "formula/expression.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

namespace afsbp::cli {
namespace {

Expression read_formula(const Arguments& arguments, std::string_view name) {
    return arguments.blame(name, [&] { return Expression(arguments.text(name).value(), "u"); });
}

// The chain rule can give 0 times infinity where f has a slope, as u sqrt(|u|) has at 0.
Flux differentiated(const Expression& formula) {
    return Flux([formula, numerical = Flux::pointwise(formula)](
                    std::span<const double> u, std::span<double> f, std::span<double> speed) {
        formula(u, f, speed);
        // Only an exponent of all ones carries into the sign bit. Integers let the loop be
        // vectorised.
        std::uint64_t carries = 0;
        for (const double value : speed) {
            carries |= std::bit_cast<std::uint64_t>(std::abs(value)) + (std::uint64_t{1} << 52U);
        }
        for (std::size_t i = 0; carries >> 63U != 0 && i < u.size(); ++i) {
            if (!std::isfinite(speed[i]) && std::isfinite(f[i])) {
                numerical(u.subspan(i, 1), f.subspan(i, 1), speed.subspan(i, 1));
            }
        }
    });
}

NamedFlux linear_flux(double speed) {
    const auto both = [speed](std::span<const double> u, std::span<double> f,
                              std::span<double> derivative) {
        std::ranges::transform(u, f.begin(), [speed](double value) { return speed * value; });
        std::ranges::fill(derivative, speed);
    };
    return {.name = fmt::format("{:.9g}*u", speed), .flux = Flux(both), .is_linear = true};
}

double read_bound(const Arguments& arguments, std::size_t index) {
    constexpr double none = std::numeric_limits<double>::infinity();
    const std::string text = lower_case(trim(arguments.texts("bounds").at(index)));
    return text == "-inf"                    ? -none
           : text == "inf" || text == "+inf" ? none
                                             : arguments.number("bounds", index).value();
}

} // namespace

FlagGroup flux_flags() {
    return {
        "Nonlinear law u_t + f(u)_x = 0",
        {{"flux",
          "burgers|EXPR",
          "f, in place of --speed: u^2/2, or a formula in u",
          {"speed", "stencil"}},
         {"flux-derivative", "EXPR", "f' for such a formula [found from the formula]"},
         {"limiter", "", "Limit the scheme, for shocks and jumps; with --speed too", {"stencil"}},
         {"bounds",
          "LO HI",
          "Also keep all values within these, of which one may be inf",
          {"stencil"}}}};
}

std::optional<Limiter> read_limiter(const Arguments& arguments) {
    const bool is_bounded = arguments.has("bounds");
    if (!arguments.boolean("limiter").value_or(is_bounded)) {
        if (is_bounded) {
            reject("{} needs the limiter, but {} is off", arguments.origin("bounds"),
                   arguments.origin("limiter"));
        }
        return std::nullopt;
    }
    const Limiter limiter =
        is_bounded ? Limiter{read_bound(arguments, 0), read_bound(arguments, 1)} : Limiter{};
    if (limiter.lower >= limiter.upper) {
        reject("{}: the lower bound {} must be less than the upper bound {}",
               arguments.origin("bounds"), limiter.lower, limiter.upper);
    }
    return limiter;
}

std::optional<NamedFlux> read_flux(const Arguments& arguments) {
    const auto text = arguments.text("flux");
    const bool burgers = text && lower_case(trim(*text)) == "burgers";
    if (arguments.has("flux-derivative") && (!text || burgers)) {
        reject("{} needs a formula for --flux", arguments.origin("flux-derivative"));
    }
    if (!text) {
        return read_limiter(arguments) ? std::optional(linear_flux(read_speed(arguments)))
                                       : std::nullopt;
    }
    if (burgers) {
        return NamedFlux{"burgers", Flux::burgers()};
    }
    const Expression formula = read_formula(arguments, "flux");
    if (!arguments.has("flux-derivative")) {
        return NamedFlux{*text, differentiated(formula)};
    }
    const auto both = [formula, derivative = read_formula(arguments, "flux-derivative")](
                          std::span<const double> u, std::span<double> f, std::span<double> speed) {
        formula(u, f);
        derivative(u, speed);
    };
    return NamedFlux{*text, Flux(both), true};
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
