#include "files/json/tableau_file.hpp"

#include "files/line_reader.hpp"
#include "formula/expression.hpp"
#include "support/error.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace afsbp::cli {
namespace {

const Json& member(const Json::Object& object, std::string_view key) {
    const Json* found = nullptr;
    for (const Json::Member& candidate : object) {
        if (lower_case(candidate.key) == lower_case(key)) {
            if (found != nullptr) {
                reject("the key '{}' appears twice", key);
            }
            found = &candidate.value;
        }
    }
    if (found == nullptr) {
        reject("the key '{}' is missing", key);
    }
    return *found;
}

const Json::Array& list(const Json& json, std::string_view name) {
    const auto* items = json.as<Json::Array>();
    if (items == nullptr) {
        reject("{} must be a list", name);
    }
    if (items->size() > Tableau::max_stages) {
        reject("{} has {} entries; the limit is {} stages", name, items->size(),
               Tableau::max_stages);
    }
    return *items;
}

std::vector<double> numbers(const Json& json, std::string_view name) {
    std::vector<double> values;
    for (const Json& item : list(json, name)) {
        const std::string where = fmt::format("entry {} of {}", values.size() + 1, name);
        if (const auto* number = item.as<double>()) {
            values.push_back(*number);
        } else if (const auto* formula = item.as<std::string>()) {
            values.push_back(blame(where, [&] { return evaluate(*formula); }));
        } else {
            reject(R"({} must be a number, or a fraction in quotes such as "1/6")", where);
        }
    }
    return values;
}

Tableau parse_tableau(std::string_view text) {
    const Json json = Json::parse(text);
    const auto* object = json.as<Json::Object>();
    if (object == nullptr) {
        reject("expected an object with the keys 'A' and 'b'");
    }
    std::vector<std::vector<double>> a;
    for (const Json& row : list(member(*object, "A"), "A")) {
        a.push_back(numbers(row, fmt::format("row {} of A", a.size() + 1)));
    }
    return {std::move(a), numbers(member(*object, "b"), "b")};
}

} // namespace

Tableau read_tableau(const std::string& path) {
    const std::string text = read_small_file(path);
    return blame(path, [&] { return parse_tableau(text); });
}

} // namespace afsbp::cli
