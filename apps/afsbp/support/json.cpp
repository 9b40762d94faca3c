#include "support/json.hpp"

#include "support/error.hpp"
#include "support/text.hpp"

#include <nlohmann/json.hpp>

#include <set>

namespace afsbp::cli {
namespace {

using Document = nlohmann::ordered_json;

constexpr int max_depth = 32;
// An ordered object searches all its keys for each new one.
constexpr std::size_t max_keys = 1000;

Json from_document(const Document& document) {
    if (document.is_object()) {
        Json::Object members;
        for (const auto& item : document.items()) {
            members.push_back({item.key(), from_document(item.value())});
        }
        return members;
    }
    if (document.is_array()) {
        Json::Array items;
        for (const Document& item : document) {
            items.push_back(from_document(item));
        }
        return items;
    }
    if (document.is_number()) {
        return document.get<double>();
    }
    if (document.is_string()) {
        return document.get<std::string>();
    }
    return document.is_boolean() ? Json(document.get<bool>()) : Json();
}

Document to_document(const Json& json) {
    if (const auto* members = json.as<Json::Object>()) {
        Document document = Document::object();
        for (const Json::Member& member : *members) {
            document[member.key] = to_document(member.value);
        }
        return document;
    }
    if (const auto* items = json.as<Json::Array>()) {
        Document document = Document::array();
        for (const Json& item : *items) {
            document.push_back(to_document(item));
        }
        return document;
    }
    if (const auto* text = json.as<std::string>()) {
        return *text;
    }
    if (const auto* number = json.as<double>()) {
        return *number;
    }
    if (const auto* integer = json.as<std::int64_t>()) {
        return *integer;
    }
    if (const auto* truth = json.as<bool>()) {
        return *truth;
    }
    return nullptr;
}

} // namespace

Json::Json() = default;
Json::Json(bool value) : value_(value) {}
Json::Json(std::int64_t value) : value_(value) {}
Json::Json(double value) : value_(value) {}
Json::Json(std::string value) : value_(std::move(value)) {}
Json::Json(const char* value) : value_(std::string(value)) {}
Json::Json(Array value) : value_(std::move(value)) {}
Json::Json(Object value) : value_(std::move(value)) {}
Json::Json(const Json& other) = default;
Json::Json(Json&& other) noexcept = default;
Json::~Json() = default;

Json& Json::operator=(Json other) noexcept {
    value_.swap(other.value_);
    return *this;
}

Json Json::parse(std::string_view text) {
    std::vector<std::set<std::string>> keys; // of each object that is open
    const auto check = [&keys](int depth, Document::parse_event_t event, const Document& parsed) {
        if (depth > max_depth) {
            reject("nested more than {} levels deep", max_depth);
        }
        if (event == Document::parse_event_t::object_start) {
            keys.emplace_back();
        } else if (event == Document::parse_event_t::object_end) {
            keys.pop_back();
        } else if (event == Document::parse_event_t::key) {
            if (!keys.back().insert(parsed.get<std::string>()).second) {
                reject("the key {} appears twice", excerpt(parsed.get<std::string>()));
            }
            if (keys.back().size() > max_keys) {
                reject("an object has more than {} keys", max_keys);
            }
        }
        return true;
    };
    try {
        return from_document(
            Document::parse(text, check, /*allow_exceptions=*/true, /*ignore_comments=*/true));
    } catch (const Document::exception& error) {
        // Drops the exception's identifier, "[json.exception.parse_error.101] ".
        const std::string_view message = error.what();
        reject("{}", message.substr(message.find(' ') + 1, 200));
    }
}

std::string Json::dump() const {
    // File names need not be valid UTF-8.
    return to_document(*this).dump(2, ' ', false, Document::error_handler_t::replace);
}

} // namespace afsbp::cli
