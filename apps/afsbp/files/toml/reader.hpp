// The part of TOML that flags need: keys with strings, numbers, booleans and flat arrays of them.
// CLI11's own reader is not used: it takes malformed lines for flags, and names no line numbers.
#pragma once

#include <string>
#include <vector>

namespace afsbp::cli {

struct TomlEntry {
    /// Dotted, with the table's name in front: "run.cells".
    std::string key;
    /// One value, or an array's, as they would be typed on a command line.
    std::vector<std::string> values;
    std::size_t line = 0;
};

[[nodiscard]] std::vector<TomlEntry> read_toml(const std::string& path);

} // namespace afsbp::cli
