#include "support/records.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace afsbp::cli {
namespace {

std::string field(const Json& value) {
    if (value.is_string()) {
        const auto& text = value.get_ref<const std::string&>();
        const bool needs_quotes = text.find_first_of(",\"\r\n") != std::string::npos;
        return needs_quotes ? fmt::format("\"{}\"", replace_all(text, "\"", "\"\"")) : text;
    }
    if (value.is_number_float()) {
        const auto number = value.get<double>();
        return std::isfinite(number) ? fmt::format("{}", number) : "";
    }
    return value.is_null() ? "" : value.dump();
}

} // namespace

std::string to_csv(const Json::array_t& records) {
    std::string csv;
    for (const auto& member : records.front().items()) {
        csv.append(member.key()) += ',';
    }
    csv.back() = '\n';
    for (const Json& record : records) {
        for (const Json& value : record) {
            csv.append(field(value)) += ',';
        }
        csv.back() = '\n';
    }
    return csv;
}

} // namespace afsbp::cli
