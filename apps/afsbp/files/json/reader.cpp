#include "files/json/reader.hpp"

#include "support/error.hpp"
#include "support/text.hpp"

#include <cstddef>
#include <set>
#include <string>
#include <vector>

namespace afsbp::cli {
namespace {

constexpr int max_depth = 32;
// An ordered object searches all its keys for each new one.
constexpr std::size_t max_keys = 1000;

} // namespace

Json parse_json(std::string_view text) {
    std::vector<std::set<std::string>> keys; // of each object that is open
    const auto check = [&keys](int depth, Json::parse_event_t event, const Json& parsed) {
        if (depth > max_depth) {
            reject("nested more than {} levels deep", max_depth);
        }
        if (event == Json::parse_event_t::object_start) {
            keys.emplace_back();
        } else if (event == Json::parse_event_t::object_end) {
            keys.pop_back();
        } else if (event == Json::parse_event_t::key) {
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
        return Json::parse(text, check, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    } catch (const Json::exception& error) {
        // Drops the exception's identifier, "[json.exception.parse_error.101] ".
        const std::string_view message = error.what();
        reject("{}", message.substr(message.find(' ') + 1, 200));
    }
}

} // namespace afsbp::cli
