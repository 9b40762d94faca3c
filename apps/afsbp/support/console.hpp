// What the commands say, on standard output and standard error.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace afsbp::cli {

/// One line on standard error, whatever `message` holds.
void warn(std::string_view message);
void print_error(std::string_view message);

/// Lines of cells, in aligned columns.
using Table = std::vector<std::vector<std::string>>;
[[nodiscard]] std::string align(const Table& table);

} // namespace afsbp::cli
