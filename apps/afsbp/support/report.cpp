#include "support/report.hpp"

#include "support/console.hpp"
#include "support/process_group.hpp"

#include <cerrno>
#include <cstdio>
#include <system_error>

namespace afsbp::cli {

std::string json_text(const Json& json) {
    // File names need not be valid UTF-8.
    return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

void print(const Report& report, bool as_json) {
    if (!processes().is_root()) {
        return;
    }
    const std::string text = as_json ? json_text(report.json) + '\n' : report.text;
    std::FILE* const stream = report.stdout_taken ? stderr : stdout;
    if (std::fputs(text.c_str(), stream) == EOF || std::fflush(stream) == EOF) {
        throw std::system_error(errno, std::generic_category(), "cannot print the result");
    }
    if (!report.failure.empty()) {
        print_error(report.failure);
    }
}

} // namespace afsbp::cli
