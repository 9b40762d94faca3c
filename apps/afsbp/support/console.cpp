#include "support/console.hpp"

#include "support/process_group.hpp"

#include <algorithm>
#include <cstdio>

namespace afsbp::cli {
namespace {

void print_line(const char* kind, std::string_view message) {
    if (!processes().is_root()) {
        return;
    }
    std::string line(message);
    std::replace_if(
        line.begin(), line.end(), [](unsigned char c) { return c < ' '; }, ' ');
    std::fprintf(stderr, "afsbp: %s: %s\n", kind, line.c_str());
}

} // namespace

void warn(std::string_view message) {
    print_line("warning", message);
}

void print_error(std::string_view message) {
    print_line("error", message);
}

std::string align(const Table& table) {
    std::vector<std::size_t> widths;
    for (const auto& row : table) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t i = 0; i < row.size(); ++i) {
            widths[i] = std::max(widths[i], row[i].size());
        }
    }
    std::string text;
    for (const auto& row : table) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            text.append(row[i]).append(i + 1 < row.size() ? widths[i] - row[i].size() + 2 : 0, ' ');
        }
        text += '\n';
    }
    return text;
}

} // namespace afsbp::cli
