// Formulas that users type, such as "2*pi" and "exp(sin(x))".
#pragma once

#include "formula/evaluator.hpp"

#include <afsbp/projection.hpp>

#include <span>
#include <string_view>

namespace afsbp::cli {

/// The value of a formula without variables. Rejects it unless it is finite.
[[nodiscard]] double evaluate(std::string_view text);

/// A formula in one variable. Several threads may call it at once.
class Expression {
public:
    /// Rejects text that is not a formula.
    Expression(std::string_view text, std::string_view variable);

    [[nodiscard]] double operator()(double x) const;
    void operator()(std::span<const double> x, std::span<double> f) const;
    /// With the exact derivative, which at the edge of f's domain may not be finite.
    void operator()(std::span<const double> x, std::span<double> f,
                    std::span<double> derivative) const;

private:
    explicit Expression(const formula::Program& program);

    formula::Evaluator value_;
    formula::Evaluator with_derivative_;
};

/// Selects the call for a batch, where the library would take a value at a time.
[[nodiscard]] inline BatchFunction batches_of(const Expression& formula) {
    return [formula](std::span<const double> x, std::span<double> f) { formula(x, f); };
}

/// A formula in x and y, likewise.
class Expression2D {
public:
    explicit Expression2D(std::string_view text);

    void operator()(std::span<const double> x, std::span<const double> y,
                    std::span<double> f) const;

private:
    formula::Evaluator value_;
};

} // namespace afsbp::cli
