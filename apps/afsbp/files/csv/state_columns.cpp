#include "files/csv/state_columns.hpp"

#include "support/error.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cstddef>
#include <tuple>
#include <utility>

namespace afsbp::cli {
namespace {

using Names = std::vector<std::string>;

constexpr std::string_view columns_needed = "it needs x, point and average, or else --domain and "
                                            "u.reshape(-1, 2) under the header point,average";

// "Averages [m]" becomes "average".
std::string column_name(std::string_view field) {
    const std::size_t unit = field.find_first_of("([", 1);
    std::string name = lower_case(trim(field.substr(0, unit)));
    if (name == "points" || name == "averages") {
        name.pop_back();
    }
    return name;
}

bool is_unit(std::string_view field) {
    return field.starts_with('(') || field.starts_with('[');
}

Names column_names(std::string_view line, char separator) {
    Fields fields;
    split(line, separator, fields);
    Names names;
    for (const std::string_view field : fields) {
        if (separator != ' ' || !is_unit(field)) {
            names.push_back(column_name(field));
        }
    }
    while (!names.empty() && names.back().empty()) {
        names.pop_back();
    }
    return names;
}

std::optional<std::size_t> find_column(const Names& names, std::string_view name) {
    const auto at = std::find(names.begin(), names.end(), name);
    return at == names.end() ? std::nullopt : std::optional<std::size_t>(at - names.begin());
}

// A header need not use the rows' separator: numpy.savetxt writes it as it is given.
Names parse_header(std::string_view line) {
    for (const char separator : separators) {
        Names names = column_names(line, separator);
        if (find_column(names, "point") && find_column(names, "average")) {
            // A sentence that mentions points and averages is a title.
            const auto has = [&](const char* word) { return find_column(names, word).has_value(); };
            const bool sentence = separator == ' ' && (has("and") || has("of") || has("the"));
            return sentence ? Names() : names;
        }
    }
    return {};
}

std::ptrdiff_t count_numbers(const Fields& fields) {
    return std::count_if(fields.begin(), fields.end(),
                         [](std::string_view field) { return parse_numeral(field).has_value(); });
}

// The separator that gives the most numbers; among those `width` fields, or else the fewest.
char find_separator(std::string_view line, std::size_t width) {
    char best = ',';
    std::tuple<std::ptrdiff_t, bool, std::ptrdiff_t> best_score{-1, false, 0};
    Fields fields;
    for (const char separator : separators) {
        split(line, separator, fields);
        const std::tuple score{count_numbers(fields), fields.size() == width, -std::ssize(fields)};
        if (fields.size() > 1 && score > best_score) {
            best = separator;
            best_score = score;
        }
    }
    return best;
}

// Generous, so that a damaged first row is reported and not skipped as a title.
bool looks_like_row(const Fields& fields) {
    const auto filled = std::ssize(fields) - std::count(fields.begin(), fields.end(), "");
    return fields.size() > 1 && 2 * count_numbers(fields) > filled;
}

// "Run 3, 2024" has as many numbers as a damaged row.
bool opens_with_a_word(const Fields& fields, char separator) {
    const std::string word = lower_case(fields.front());
    return separator == ' ' && !parse_numeral(word) &&
           std::ranges::all_of(word, [](char c) { return c >= 'a' && c <= 'z'; });
}

std::size_t filled_width(const Fields& row) {
    std::size_t width = row.size();
    while (width > 0 && row[width - 1].empty()) {
        --width;
    }
    return width;
}

bool starts_numbering(const Fields& row) {
    return row.front() == "0" || row.front() == "1";
}

// What pandas writes above an array that has no column names.
bool numbers_the_columns(const Fields& fields) {
    return fields == Fields{"", "0", "1", "2"};
}

// How R, databases, spreadsheets and Fortran write a value that they do not have.
bool marks_a_gap(std::string_view field) {
    const std::string name = lower_case(field);
    return name == "na" || name == "n/a" || name == "null" || name.starts_with('#') ||
           name.starts_with('*');
}

bool begins_as_number(std::string_view field) {
    const std::size_t first = field.find_first_not_of("+-.,");
    return first != std::string_view::npos && is_digit(field[first]);
}

// "m", "-", "1/s" or nothing, but no value, be it damaged or missing.
bool may_be_unit(std::string_view field) {
    if (field == "nA" || field.starts_with("1/") || field.starts_with("10^")) {
        return true;
    }
    return !begins_as_number(field) && !parse_numeral(field) && !marks_a_gap(field);
}

// To go by position under a header with other names could swap the columns unnoticed. A line is
// taken for such a header if `evidence` of its names are familiar.
void refuse_other_names(std::string_view line, char separator, std::size_t width, int evidence) {
    const Names names = column_names(line, separator);
    for (const char* name : {"x", "point", "average", "avg", "mean"}) {
        evidence -= find_column(names, name) ? 1 : 0;
    }
    if (evidence <= 0 && names.size() == width) {
        reject("the header {} above has no column '{}'", excerpt(line),
               find_column(names, "point") ? "average" : "point");
    }
}

// To skip "0,NA,NA" as a title would lose a cell unnoticed.
void refuse_damaged_row(std::string_view line, char separator, std::size_t width) {
    const Names names = column_names(line, separator);
    if (names.size() == width &&
        (parse_numeral(names.front()) || std::any_of(names.begin(), names.end(), marks_a_gap))) {
        reject("the row {} above lacks numbers; if it is a title, put # before it", excerpt(line));
    }
}

} // namespace

void Preamble::add_comment(std::string_view text) {
    comment_ = trim(text);
    Names names = parse_header(text);
    if (!names.empty() && (header_.empty() || header_is_comment_)) {
        header_ = std::move(names);
        header_is_comment_ = true;
        title_.clear();
    }
}

std::optional<StateColumns> Preamble::add_line(std::string_view line) {
    if (Names names = parse_header(line); !names.empty()) {
        header_ = std::move(names);
        header_is_comment_ = false;
        return std::nullopt;
    }
    const char separator = find_separator(line, header_.empty() ? 3 : header_.size());
    Fields row;
    split(line, separator, row);
    if (std::all_of(row.begin(), row.end(), is_unit) || numbers_the_columns(row) ||
        is_units_row(row)) {
        return std::nullopt;
    }
    const bool after_header = !header_.empty() && !header_is_comment_;
    if (!after_header && (!looks_like_row(row) || opens_with_a_word(row, separator))) {
        earlier_title_ = std::exchange(title_, line);
        if (row.size() == 1 && begins_as_number(row.front())) {
            lone_value_ = row.front();
        }
        return std::nullopt;
    }
    // A comment that does not fit the rows was only a comment.
    const bool named = after_header || (!header_.empty() && header_.size() <= row.size());
    if (!after_header) {
        refuse_damaged_row(title_, separator, filled_width(row));
    }
    return named ? named_columns(separator, row) : unnamed_columns(separator, row);
}

void Preamble::reject_as_empty() const {
    if (!lone_value_.empty()) {
        reject("the table has one column, as in {}; {}", excerpt(lone_value_), columns_needed);
    }
    reject("found no rows of numbers; expected the columns x, point and average");
}

bool Preamble::is_units_row(const Fields& row) const {
    if (header_.empty()) {
        return false;
    }
    if (row.size() != header_.size()) {
        return std::ranges::all_of(row, may_be_unit);
    }
    const auto x_column = find_column(header_, "x");
    const std::string_view x = x_column ? row[*x_column] : "";
    // The unit 1 differs from the value 1 only beside an x that names a unit.
    const bool ones_are_units = x.find_first_not_of('-') != std::string_view::npos;
    const auto has_unit = [&](const char* name) {
        const std::string_view field = row[find_column(header_, name).value()];
        return may_be_unit(field) || (ones_are_units && field == "1");
    };
    return may_be_unit(x) && has_unit("point") && has_unit("average");
}

StateColumns Preamble::named_columns(char separator, const Fields& row) const {
    Names names = header_;
    for (const char* name : {"x", "point", "average"}) {
        if (std::count(names.begin(), names.end(), name) > 1) {
            reject("the header above has two columns '{}'", name);
        }
    }
    // R leaves row numbers without a name, and so does pandas between spaces.
    const bool numbered = filled_width(row) == names.size() + 1 && starts_numbering(row);
    if (numbered) {
        names.insert(names.begin(), "");
    }
    return {.separator = separator,
            .count = names.size(),
            .x = find_column(names, "x"),
            .point = find_column(names, "point").value(),
            .average = find_column(names, "average").value(),
            .numbered = numbered};
}

StateColumns Preamble::unnamed_columns(char separator, const Fields& row) const {
    refuse_other_names(title_, separator, filled_width(row), 1);
    // A comment is more likely to be prose.
    refuse_other_names(comment_, separator, filled_width(row), 2);
    refuse_other_names(earlier_title_, separator, filled_width(row), 2);
    if (filled_width(row) == 2) {
        reject("the table has two columns; {}", columns_needed);
    }
    if (filled_width(row) == 4 && starts_numbering(row)) {
        return {
            .separator = separator, .count = 4, .x = 1, .point = 2, .average = 3, .numbered = true};
    }
    return {.separator = separator};
}

} // namespace afsbp::cli
