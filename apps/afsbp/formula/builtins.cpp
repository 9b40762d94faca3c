#include "formula/builtins.hpp"

#include <cmath>
#include <numbers>
#include <string>
#include <utility>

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

// At a kink, a derivative is the mean of its two sides.
constexpr Builtin builtins[] = {
    {"sin", "cos(x)", "", [](double x) { return std::sin(x); }},
    {"cos", "-sin(x)", "", [](double x) { return std::cos(x); }},
    {"tan", "1 + f^2", "", [](double x) { return std::tan(x); }},
    {"sec", "f*tan(x)", "", [](double x) { return 1 / std::cos(x); }},
    {"csc", "-f*cot(x)", "", [](double x) { return 1 / std::sin(x); }},
    {"cot", "-1 - f^2", "", [](double x) { return 1 / std::tan(x); }},
    {"asin", "1/sqrt((1 - x)*(1 + x))", "", [](double x) { return std::asin(x); }},
    {"acos", "-1/sqrt((1 - x)*(1 + x))", "", [](double x) { return std::acos(x); }},
    {"atan", "1/(1 + x^2)", "", [](double x) { return std::atan(x); }},
    {"atan2", "y/(x^2 + y^2)", "-x/(x^2 + y^2)", nullptr,
     [](double x, double y) { return std::atan2(x, y); }},
    {"sinh", "cosh(x)", "", [](double x) { return std::sinh(x); }},
    {"cosh", "sinh(x)", "", [](double x) { return std::cosh(x); }},
    {"tanh", "sech(x)^2", "", [](double x) { return std::tanh(x); }},
    {"sech", "-f*tanh(x)", "", [](double x) { return 1 / std::cosh(x); }},
    {"csch", "-f*coth(x)", "", [](double x) { return 1 / std::sinh(x); }},
    {"coth", "-csch(x)^2", "", [](double x) { return 1 / std::tanh(x); }},
    {"asinh", "1/hypot(x, 1)", "", [](double x) { return std::asinh(x); }},
    {"acosh", "1/sqrt(x - 1)/sqrt(x + 1)", "", [](double x) { return std::acosh(x); }},
    {"atanh", "1/((1 - x)*(1 + x))", "", [](double x) { return std::atanh(x); }},
    {"exp", "f", "", [](double x) { return std::exp(x); }},
    {"expm1", "exp(x)", "", [](double x) { return std::expm1(x); }},
    {"log", "1/x", "", [](double x) { return std::log(x); }},
    {"ln", "1/x", "", [](double x) { return std::log(x); }},
    {"log1p", "1/(1 + x)", "", [](double x) { return std::log1p(x); }},
    {"log2", "1/(x*ln(2))", "", [](double x) { return std::log2(x); }},
    {"log10", "1/(x*ln(10))", "", [](double x) { return std::log10(x); }},
    {"sqrt", "0.5/f", "", [](double x) { return std::sqrt(x); }},
    {"cbrt", "1/(3*f^2)", "", [](double x) { return std::cbrt(x); }},
    {"pow", "y*x^(y - 1)", "f*ln(x)", nullptr, [](double x, double y) { return std::pow(x, y); }},
    {"hypot", "x/f", "y/f", nullptr, [](double x, double y) { return std::hypot(x, y); }},
    {"erf", "2/sqrt(pi)*exp(-x^2)", "", [](double x) { return std::erf(x); }},
    {"erfc", "-2/sqrt(pi)*exp(-x^2)", "", [](double x) { return std::erfc(x); }},
    {"abs", "(x > 0) - (x < 0)", "", [](double x) { return std::abs(x); }},
    {"sign", "0", "", [](double x) { return x < 0   ? -1.0
                                            : x > 0 ? 1.0
                                                    : 0.0; }},
    {"heaviside", "0", "x == 0", [](double x) { return heaviside(x, 0.5); }, heaviside},
    {"floor", "0", "", [](double x) { return std::floor(x); }},
    {"ceil", "0", "", [](double x) { return std::ceil(x); }},
    {"rint", "0", "", round_half_up},
    {"mod", "1", "-floor(x/y)", nullptr, floored_remainder},
    {"min", "", "", nullptr, lesser, Builtin::Reduction::fold},
    {"max", "", "", nullptr, greater, Builtin::Reduction::fold},
    {"sum", "1", "1", nullptr, [](double x, double y) { return x + y; }, Builtin::Reduction::sum},
    {"avg", "1", "1", nullptr, [](double x, double y) { return x + y; }, Builtin::Reduction::mean},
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

std::optional<Operation> operation_of(const Builtin& function) {
    constexpr std::pair<std::string_view, Operation> operations[] = {
        {"abs", Operation::abs}, {"sqrt", Operation::sqrt}, {"exp", Operation::exp},
        {"sin", Operation::sin}, {"cos", Operation::cos},   {"min", Operation::min},
        {"max", Operation::max}, {"pow", Operation::power}, {"sum", Operation::add},
        {"avg", Operation::add}};
    for (const auto& [name, operation] : operations) {
        if (name == function.name) {
            return operation;
        }
    }
    return std::nullopt;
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
