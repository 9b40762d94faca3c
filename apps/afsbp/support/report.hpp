#pragma once

#include "support/json.hpp"

#include <string>

namespace afsbp::cli {

/// A command's result, in both of the forms that it may be printed in.
struct Report {
    Json json;
    std::string text;
    /// An output file went to standard output, so the text goes to standard error.
    bool stdout_taken = false;
    /// Unless empty, an error to print after the result. The exit code is then 1.
    std::string failure{};
};

/// Indented, with numbers that round-trip exactly, and null for those that are not finite.
[[nodiscard]] std::string json_text(const Json& json);

/// Throws if the report cannot be written.
void print(const Report& report, bool as_json);

} // namespace afsbp::cli
