#include "files/csv/fields.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

namespace afsbp::cli {
namespace {

bool is_quote(char c) {
    return c == '"' || c == '\'';
}

std::string_view unquote(std::string_view field) {
    field = trim(field);
    if (field.size() >= 2 && is_quote(field.front()) && field.back() == field.front()) {
        return trim(field.substr(1, field.size() - 2));
    }
    return field;
}

// Where the first field of `line` ends. Separators within double quotes are text.
std::size_t field_end(std::string_view line, char separator) {
    bool quoted = false;
    bool started = false;
    bool opens_with_quote = false;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const char c = line[i];
        if (!quoted && (c == separator || (separator == ' ' && c == '\t'))) {
            return i;
        }
        if (!started && c != ' ') {
            started = true;
            opens_with_quote = c == '"';
        }
        quoted = quoted != (opens_with_quote && c == '"');
    }
    return line.size();
}

// Reads what follows the digits of a number: nothing, or an exponent.
std::optional<int> parse_exponent(std::string_view text, bool has_decimal_mark) {
    if (text.empty()) {
        return 0;
    }
    if (std::string_view("eEdDqQ").find(text.front()) != std::string_view::npos) {
        text.remove_prefix(1);
    } else if (!has_decimal_mark || text.size() != 4) {
        return std::nullopt; // Fortran drops the letter only for a sign and three digits
    }
    const bool negative = text.starts_with('-');
    text.remove_prefix(negative || text.starts_with('+') ? 1 : 0);
    if (text.empty() || text.size() > 6 || !std::all_of(text.begin(), text.end(), is_digit)) {
        return std::nullopt;
    }
    int exponent = 0;
    std::from_chars(text.data(), text.data() + text.size(), exponent);
    return negative ? -exponent : exponent;
}

std::optional<Numeral> parse_non_finite(std::string_view field) {
    Numeral numeral;
    const char* const end = field.data() + field.size();
    const auto result = std::from_chars(field.data(), end, numeral.value);
    return result.ec == std::errc() && result.ptr == end ? std::optional(numeral) : std::nullopt;
}

} // namespace

void split(std::string_view line, char separator, Fields& fields) {
    fields.clear();
    while (true) {
        if (separator == ' ') {
            line = trim(line);
        }
        const std::size_t end = field_end(line, separator);
        fields.push_back(unquote(line.substr(0, end)));
        if (end == line.size()) {
            return;
        }
        line.remove_prefix(end + 1);
    }
}

std::optional<Numeral> parse_numeral(std::string_view field) {
    constexpr std::size_t max_length = 400;
    if (field.size() > max_length) {
        return std::nullopt;
    }
    const bool negative = field.starts_with('-');
    field.remove_prefix(negative || field.starts_with('+') ? 1 : 0);

    // Respelled as digits and an exponent, the number has no decimal mark left to misread.
    std::array<char, max_length + 16> spelling; // only what is written is read
    char* end = spelling.data();
    Numeral numeral;
    std::size_t i = 0;
    for (; i < field.size(); ++i) {
        if (is_digit(field[i])) {
            *end++ = field[i];
            numeral.significant_digits += numeral.significant_digits > 0 || field[i] != '0' ? 1 : 0;
            numeral.last_place -= numeral.decimal_mark != '\0' ? 1 : 0;
        } else if ((field[i] == '.' || field[i] == ',') && numeral.decimal_mark == '\0') {
            numeral.decimal_mark = field[i];
        } else {
            break;
        }
    }
    if (end == spelling.data()) {
        return field.starts_with('-') ? std::nullopt : parse_non_finite(field);
    }
    const auto exponent = parse_exponent(field.substr(i), numeral.decimal_mark != '\0');
    if (!exponent) {
        return std::nullopt;
    }
    numeral.last_place += *exponent;
    *end++ = 'e';
    end = std::to_chars(end, &spelling.back(), numeral.last_place).ptr;
    if (std::from_chars(spelling.data(), end, numeral.value).ec != std::errc()) {
        // Out of range. Unlike from_chars, strtod then gives zero, a subnormal or infinity.
        *end = '\0';
        numeral.value = std::strtod(spelling.data(), nullptr);
    }
    numeral.value = negative ? -numeral.value : numeral.value;
    return numeral;
}

} // namespace afsbp::cli
