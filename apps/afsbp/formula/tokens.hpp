// Cutting a formula into numbers, names and symbols.
#pragma once

#include <string_view>
#include <vector>

namespace afsbp::cli::formula {

struct Token {
    enum class Kind { number, name, symbol, end };

    Kind kind;
    /// A part of the formula's text; empty at its end.
    std::string_view text;
    /// A symbol's usual spelling, such as ^ for **. Empty for the other kinds.
    std::string_view symbol{};
    double number = 0;
};

/// The last token is the end. Rejects a malformed number, and a character that no token has.
[[nodiscard]] std::vector<Token> tokenize(std::string_view text);

} // namespace afsbp::cli::formula
