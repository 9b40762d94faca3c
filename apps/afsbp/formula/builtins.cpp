#include "formula/builtins.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

namespace afsbp::cli::formula {
namespace {

double heaviside(double x, double at_zero) {
    if (std::isnan(x)) {
        return x;
    }
    return x < 0 ? 0 : x > 0 ? 1 : at_zero;
}

// In floor(x + 0.5) the sum would round: up from just below a half, and to even above 2^52.
double round_half_up(double x) {
    const double below = std::floor(x);
    return below + (x - below >= 0.5 ? 1 : 0);
}

// x - y floor(x / y), rounded once.
double floored_remainder(double x, double y) {
    const double quotient = x / y;
    if (quotient != 0 && std::abs(quotient) < 0x1p32) {
        // A quotient that rounds to a whole number counts as one. Otherwise mod(1, 0.1) would be
        // almost 0.1, since the double nearest to 0.1 is a little larger.
        const double whole = std::floor(quotient);
        return whole == quotient ? 0 : std::fma(-y, whole, x);
    }
    const double rest = std::fmod(x, y);
    if (rest == 0) {
        return 0;
    }
    return (rest < 0) == (y < 0) ? rest : rest + y;
}

constexpr Builtin builtins[] = {
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"sec", [](double x) { return 1 / std::cos(x); }},
    {"csc", [](double x) { return 1 / std::sin(x); }},
    {"cot", [](double x) { return 1 / std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"atan2", nullptr, [](double x, double y) { return std::atan2(x, y); }},
    {"sinh", [](double x) { return std::sinh(x); }},
    {"cosh", [](double x) { return std::cosh(x); }},
    {"tanh", [](double x) { return std::tanh(x); }},
    {"sech", [](double x) { return 1 / std::cosh(x); }},
    {"csch", [](double x) { return 1 / std::sinh(x); }},
    {"coth", [](double x) { return 1 / std::tanh(x); }},
    {"asinh", [](double x) { return std::asinh(x); }},
    {"acosh", [](double x) { return std::acosh(x); }},
    {"atanh", [](double x) { return std::atanh(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"expm1", [](double x) { return std::expm1(x); }},
    {"log", [](double x) { return std::log(x); }},
    {"ln", [](double x) { return std::log(x); }},
    {"log1p", [](double x) { return std::log1p(x); }},
    {"log2", [](double x) { return std::log2(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"cbrt", [](double x) { return std::cbrt(x); }},
    {"pow", nullptr, [](double x, double y) { return std::pow(x, y); }},
    {"hypot", nullptr, [](double x, double y) { return std::hypot(x, y); }},
    {"erf", [](double x) { return std::erf(x); }},
    {"erfc", [](double x) { return std::erfc(x); }},
    {"abs", [](double x) { return std::abs(x); }},
    {"sign", [](double x) { return x < 0   ? -1.0
                                   : x > 0 ? 1.0
                                           : 0.0; }},
    {"heaviside", [](double x) { return heaviside(x, 0.5); }, heaviside},
    {"floor", [](double x) { return std::floor(x); }},
    {"ceil", [](double x) { return std::ceil(x); }},
    {"rint", round_half_up},
    {"mod", nullptr, floored_remainder},
    {"min", nullptr, [](double x, double y) { return std::min(x, y); }, Builtin::Reduction::fold},
    {"max", nullptr, [](double x, double y) { return std::max(x, y); }, Builtin::Reduction::fold},
    {"sum", nullptr, [](double x, double y) { return x + y; }, Builtin::Reduction::sum},
    {"avg", nullptr, [](double x, double y) { return x + y; }, Builtin::Reduction::mean},
};

} // namespace

const Builtin* find_function(std::string_view name) {
    // NumPy spells asin as arcsin, and so on.
    const bool inverse =
        name.starts_with("arcsin") || name.starts_with("arccos") || name.starts_with("arctan");
    const std::string spelling =
        inverse ? std::string("a").append(name.substr(3)) : std::string(name);
    for (const Builtin& function : builtins) {
        if (function.name == spelling) {
            return &function;
        }
    }
    return nullptr;
}

std::optional<double> find_constant(std::string_view name) {
    if (name == "pi" || name == "π" || name == "_pi") {
        return std::numbers::pi;
    }
    if (name == "e" || name == "_e") {
        return std::numbers::e;
    }
    return std::nullopt;
}

} // namespace afsbp::cli::formula
