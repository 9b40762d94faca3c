// String helpers that ignore the locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace afsbp::cli {

/// `text` without spaces and tabs at its ends.
[[nodiscard]] std::string_view trim(std::string_view text);

[[nodiscard]] std::string lower_case(std::string_view text);

[[nodiscard]] std::string join(const std::vector<std::string>& parts, std::string_view separator);

[[nodiscard]] std::string replace_all(std::string_view text, std::string_view from,
                                      std::string_view to);

/// Respells what comes from typeset pages: no-break and zero-width spaces, and the minus sign.
void undo_typography(std::string& text);

/// `text` in quotes, cut to fit into a message.
[[nodiscard]] std::string excerpt(std::string_view text);

/// "1 cell", "2 cells".
[[nodiscard]] std::string counted(std::size_t count, std::string_view noun);

void append_utf8(std::string& text, char32_t code);

[[nodiscard]] constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/// Whether a byte of UTF-8 belongs to the same character as the one before it.
[[nodiscard]] constexpr bool is_continuation(char c) {
    return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U;
}

[[nodiscard]] inline std::string without_directory(const std::string& path) {
    return path.substr(path.rfind('/') + 1);
}

} // namespace afsbp::cli
