// The constants and functions that a formula may name.
#pragma once

#include <optional>
#include <string_view>

namespace afsbp::cli::formula {

/// A function takes one argument if it has `unary`, and two if it has `binary`.
struct Builtin {
    /// How `binary` extends to any number of arguments, from left to right. A sum starts from +0,
    /// and a mean is a sum divided by the number of its terms.
    enum class Reduction { none, fold, sum, mean };

    std::string_view name;
    double (*unary)(double) = nullptr;
    double (*binary)(double, double) = nullptr;
    Reduction reduction = Reduction::none;
};

/// Null if there is none of that name.
[[nodiscard]] const Builtin* find_function(std::string_view name);

[[nodiscard]] std::optional<double> find_constant(std::string_view name);

} // namespace afsbp::cli::formula
