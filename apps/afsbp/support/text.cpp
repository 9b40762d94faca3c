#include "support/text.hpp"

#include <algorithm>

namespace afsbp::cli {

std::string_view trim(std::string_view text) {
    while (text.starts_with(' ') || text.starts_with('\t')) {
        text.remove_prefix(1);
    }
    while (text.ends_with(' ') || text.ends_with('\t')) {
        text.remove_suffix(1);
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& c : result) {
        if (c >= 'A' && c <= 'Z') {
            c = static_cast<char>(c - 'A' + 'a');
        }
    }
    return result;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
    std::string result;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        result.append(i > 0 ? separator : "").append(parts[i]);
    }
    return result;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    for (auto at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
        result.append(text.substr(0, at)).append(to);
        text.remove_prefix(at + from.size());
    }
    return result.append(text);
}

void undo_typography(std::string& text) {
    if (std::any_of(text.begin(), text.end(), is_continuation)) {
        text = replace_all(replace_all(text, "\u00A0", " "), "\u202F", " ");
        text = replace_all(replace_all(text, "\u200B", ""), "\u2212", "-");
    }
}

std::string excerpt(std::string_view text) {
    std::size_t length = 60;
    while (length > 0 && length < text.size() && is_continuation(text[length])) {
        --length;
    }
    return std::string("'")
        .append(text.substr(0, length))
        .append(length < text.size() ? "...'" : "'");
}

std::string counted(std::size_t count, std::string_view noun) {
    return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) {
        text += static_cast<char>(code);
        return;
    }
    const int continuations = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>((0xFF80U >> continuations) | (code >> (6 * continuations)));
    for (int i = continuations - 1; i >= 0; --i) {
        text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
    }
}

} // namespace afsbp::cli
