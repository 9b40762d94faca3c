#include "formula/expression.hpp"

#include "formula/compiler.hpp"
#include "formula/parser.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <array>
#include <cmath>

namespace afsbp::cli {

double evaluate(std::string_view text) {
    const formula::Program folded = formula::simplified(formula::parse(text, {}));
    const double value = folded.instructions[folded.results.front()].number;
    if (!std::isfinite(value)) {
        reject("{} is not finite", excerpt(text));
    }
    return value;
}

Expression::Expression(std::string_view text, std::string_view variable)
    : Expression(formula::parse(text, {&variable, 1})) {}

Expression::Expression(const formula::Program& program)
    : value_(formula::simplified(program)), with_derivative_(formula::with_derivative(program)) {}

double Expression::operator()(double x) const {
    double f = 0;
    (*this)({&x, 1}, {&f, 1});
    return f;
}

void Expression::operator()(std::span<const double> x, std::span<double> f) const {
    value_(std::array{x.data()}, std::array{f.data()}, x.size());
}

void Expression::operator()(std::span<const double> x, std::span<double> f,
                            std::span<double> derivative) const {
    with_derivative_(std::array{x.data()}, std::array{f.data(), derivative.data()}, x.size());
}

Expression2D::Expression2D(std::string_view text)
    : value_(formula::simplified(formula::parse(text, std::array<std::string_view, 2>{"x", "y"}))) {
}

void Expression2D::operator()(std::span<const double> x, std::span<const double> y,
                              std::span<double> f) const {
    value_(std::array{x.data(), y.data()}, std::array{f.data()}, f.size());
}

} // namespace afsbp::cli
