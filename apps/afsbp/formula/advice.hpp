// Why text is not a formula, and what to write instead. Most mistakes are the habits of another
// notation: of mathematics on paper, Python, MATLAB, Fortran or LaTeX.
#pragma once

#include "formula/builtins.hpp"
#include "formula/tokens.hpp"

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace afsbp::cli::formula {

/// No token starts as `rest` does.
[[nodiscard]] std::string explain_character(std::string_view rest);

/// `name` is no variable, constant or function. The token `after` follows it.
[[nodiscard]] std::string explain_name(std::string_view name, const Token& after,
                                       std::span<const std::string_view> variables);

/// `found` stands where a value should start. `before` is null at the start of the formula.
[[nodiscard]] std::string explain_missing_value(const Token* before, const Token& found);

/// A value ends with `before`, and `found` is neither an operator nor the `expected` symbol, which
/// is empty for the end of the formula. `after` follows `found`.
[[nodiscard]] std::string explain_missing_operator(const Token& before, const Token& found,
                                                   const Token& after, std::string_view expected,
                                                   std::span<const std::string_view> variables);

/// `found` follows the name of a function, and is no parenthesis.
[[nodiscard]] std::string explain_missing_call(const Builtin& function, const Token& found);

/// `function` does not take `count` arguments.
[[nodiscard]] std::string explain_arguments(const Builtin& function, std::size_t count);

} // namespace afsbp::cli::formula
