// Formulas that users type, such as "2*pi" and "exp(sin(x))".
#pragma once

#include "formula/program.hpp"

#include <string_view>

namespace afsbp::cli {

/// The value of a formula without variables. Rejects it unless it is finite.
[[nodiscard]] double evaluate(std::string_view text);

/// A formula in one variable. Several threads may call it at once.
class Expression {
public:
    /// Rejects text that is not a formula.
    Expression(std::string_view text, std::string_view variable);

    [[nodiscard]] double operator()(double value) const { return program_.run({&value, 1}); }

private:
    formula::Program program_;
};

} // namespace afsbp::cli
