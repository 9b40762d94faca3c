#include "support/records.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace afsbp::cli {
namespace {

std::string field(const Json& value) {
    if (const auto* text = value.as<std::string>()) {
        const bool needs_quotes = text->find_first_of(",\"\r\n") != std::string::npos;
        return needs_quotes ? fmt::format("\"{}\"", replace_all(*text, "\"", "\"\"")) : *text;
    }
    if (const auto* number = value.as<double>(); number != nullptr && std::isfinite(*number)) {
        return fmt::format("{}", *number);
    }
    if (const auto* integer = value.as<std::int64_t>()) {
        return std::to_string(*integer);
    }
    const auto* truth = value.as<bool>();
    return truth != nullptr ? fmt::format("{}", *truth) : "";
}

} // namespace

std::string to_csv(const Json::Array& records) {
    std::string csv;
    for (const Json::Member& member : *records.front().as<Json::Object>()) {
        csv.append(member.key) += ',';
    }
    csv.back() = '\n';
    for (const Json& record : records) {
        for (const Json::Member& member : *record.as<Json::Object>()) {
            csv.append(field(member.value)) += ',';
        }
        csv.back() = '\n';
    }
    return csv;
}

} // namespace afsbp::cli
