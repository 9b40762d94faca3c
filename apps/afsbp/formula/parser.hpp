// The grammar of formulas.
#pragma once

#include "formula/program.hpp"

#include <span>
#include <string_view>

namespace afsbp::cli::formula {

/// The program takes the values of `variables` in this order. Rejects text that is not a formula.
[[nodiscard]] Program parse(std::string_view text, std::span<const std::string_view> variables);

} // namespace afsbp::cli::formula
