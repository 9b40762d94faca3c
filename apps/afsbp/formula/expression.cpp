#include "formula/expression.hpp"

#include "formula/parser.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <cmath>

namespace afsbp::cli {

double evaluate(std::string_view text) {
    const double value = formula::parse(text, {}).run({});
    if (!std::isfinite(value)) {
        reject("{} is not finite", excerpt(text));
    }
    return value;
}

Expression::Expression(std::string_view text, std::string_view variable)
    : program_(formula::parse(text, {&variable, 1})) {}

} // namespace afsbp::cli
