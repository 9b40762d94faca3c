// The constants and functions that a formula may name.
#pragma once

#include "formula/program.hpp"

#include <cmath>
#include <optional>
#include <string_view>

namespace afsbp::cli::formula {

/// A function takes one argument if it has `unary`, and two if it has `binary`.
struct Builtin {
    /// How `binary` extends to any number of arguments, from left to right. A sum starts from +0,
    /// and a mean is a sum divided by the number of its terms.
    enum class Reduction { none, fold, sum, mean };

    std::string_view name;
    /// The partial derivatives, as formulas in the arguments x and y, and the function's value f.
    /// min and max have none: they take the slope of the argument that they choose.
    std::string_view by_x;
    std::string_view by_y;
    double (*unary)(double) = nullptr;
    double (*binary)(double, double) = nullptr;
    Reduction reduction = Reduction::none;
};

/// Both pass over a NaN, as fmin and fmax do. Unlike those they are vectorised.
[[nodiscard]] inline double lesser(double a, double b) {
    return b < a || std::isnan(a) ? b : a;
}
[[nodiscard]] inline double greater(double a, double b) {
    return a < b || std::isnan(a) ? b : a;
}

/// Null if there is none of that name.
[[nodiscard]] const Builtin* find_function(std::string_view name);

/// The operation that stands for a function on the vector units, if there is one.
[[nodiscard]] std::optional<Operation> operation_of(const Builtin& function);

[[nodiscard]] std::optional<double> find_constant(std::string_view name);

} // namespace afsbp::cli::formula
