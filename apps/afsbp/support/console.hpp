// What the commands say, on standard output and standard error.
#pragma once

#include "support/json.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace afsbp::cli {

/// A command's result, in both of the forms that it may be printed in.
struct Report {
    Json::Object json;
    std::string text;
    /// An output file went to standard output, so the text goes to standard error.
    bool stdout_taken = false;
    /// Unless empty, an error to print after the result. The exit code is then 1.
    std::string failure{};
};

/// Throws if the report cannot be written.
void print(const Report& report, bool as_json);

/// One line on standard error, whatever `message` holds.
void warn(std::string_view message);
void print_error(std::string_view message);

/// Lines of cells, in aligned columns.
using Table = std::vector<std::vector<std::string>>;
[[nodiscard]] std::string align(const Table& table);

} // namespace afsbp::cli
