// The fields and numbers in one line of a table, as spreadsheets and programs write them.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace afsbp::cli {

/// What may stand between fields, likeliest first. A space means any run of spaces and tabs.
inline constexpr std::string_view separators = ";\t,| ";

using Fields = std::vector<std::string_view>;

/// Replaces `fields` with those of `line`, without their padding and quotes.
void split(std::string_view line, char separator, Fields& fields);

/// A number, and how it was written.
struct Numeral {
    double value = 0;
    int significant_digits = 0;
    /// The power of ten that its last digit stands for.
    int last_place = 0;
    /// '.', ',' or none.
    char decimal_mark = '\0';
};

/// Takes either decimal mark, Fortran's 1.0D+00 and 1.0-100, and NaN and infinity.
[[nodiscard]] std::optional<Numeral> parse_numeral(std::string_view field);

} // namespace afsbp::cli
