// Finds out, from the top of a state file, where its columns are.
#pragma once

#include "files/csv/fields.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace afsbp::cli {

struct StateColumns {
    char separator = ',';
    /// Fields in a row. Any further ones must be empty.
    std::size_t count = 3;
    std::optional<std::size_t> x = 0;
    std::size_t point = 1;
    std::size_t average = 2;
    /// No header names the first column, and it is taken for row numbers. The rows must bear it
    /// out.
    bool numbered = false;
};

/// Takes the lines of a state file up to its first row: titles, comments, a header and units.
class Preamble {
public:
    /// A comment may be the header, as numpy.savetxt writes it. `text` lacks the comment's marker.
    void add_comment(std::string_view text);

    /// The columns, if `line` is the first row. Rejects a header or a row that does not give them.
    [[nodiscard]] std::optional<StateColumns> add_line(std::string_view line);

    /// Says why the lines so far held no row.
    [[noreturn]] void reject_as_empty() const;

private:
    [[nodiscard]] bool is_units_row(const Fields& row) const;
    [[nodiscard]] StateColumns named_columns(char separator, const Fields& row) const;
    [[nodiscard]] StateColumns unnamed_columns(char separator, const Fields& row) const;

    std::vector<std::string> header_;
    bool header_is_comment_ = false;
    /// The last line that was not recognised, and the last comment. Either may have been meant as
    /// the header.
    std::string title_;
    std::string comment_;
    /// The header, if `title_` is its row of units.
    std::string earlier_title_;
    /// The last line that was one field, and began as a number does.
    std::string lone_value_;
};

} // namespace afsbp::cli
