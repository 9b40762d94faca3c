#include "files/json/coefficients.hpp"

#include "files/json/reader.hpp"
#include "files/line_reader.hpp"
#include "formula/expression.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace afsbp::cli {
namespace {

const Json& member(const Json& object, std::string_view key) {
    const Json* found = nullptr;
    for (const auto& candidate : object.items()) {
        if (lower_case(candidate.key()) == lower_case(key)) {
            if (found != nullptr) {
                reject("the key '{}' appears twice", key);
            }
            found = &candidate.value();
        }
    }
    if (found == nullptr) {
        reject("the key '{}' is missing", key);
    }
    return *found;
}

const Json::array_t& list(const Json& json, std::string_view name) {
    if (!json.is_array()) {
        reject("{} must be a list", name);
    }
    return json.get_ref<const Json::array_t&>();
}

const Json& one_for_each_stage(const Json& json, std::string_view name) {
    if (list(json, name).size() > Tableau::max_stages) {
        reject("{} has {} entries; the limit is {} stages", name, json.size(), Tableau::max_stages);
    }
    return json; // NOLINT(bugprone-return-const-ref-from-parameter): a part of the parsed file
}

std::vector<double> numbers(const Json& json, std::string_view name) {
    std::vector<double> values;
    for (const Json& item : list(json, name)) {
        const std::string where = fmt::format("entry {} of {}", values.size() + 1, name);
        if (item.is_number()) {
            values.push_back(item.get<double>());
        } else if (item.is_string()) {
            values.push_back(blame(where, [&] { return evaluate(item.get<std::string>()); }));
        } else {
            reject(R"({} must be a number, or a fraction in quotes such as "1/6")", where);
        }
    }
    return values;
}

Json parse_object(std::string_view text, std::string_view keys) {
    Json json = parse_json(text);
    if (!json.is_object()) {
        reject("expected an object with the keys {}", keys);
    }
    return json;
}

Tableau parse_tableau(std::string_view text) {
    const Json json = parse_object(text, "'A' and 'b'");
    std::vector<std::vector<double>> a;
    for (const Json& row : one_for_each_stage(member(json, "A"), "A")) {
        const std::string name = fmt::format("row {} of A", a.size() + 1);
        a.push_back(numbers(one_for_each_stage(row, name), name));
    }
    return {std::move(a), numbers(one_for_each_stage(member(json, "b"), "b"), "b")};
}

Stencil::Row taps(const Json& object, std::string_view name) {
    const std::vector<double> values = numbers(member(object, name), name);
    Stencil::Row row{};
    if (values.size() != row.size()) {
        reject("{} has {}, but needs 9, of which the fifth is on the diagonal", name,
               counted(values.size(), "tap"));
    }
    std::ranges::copy(values, row.begin());
    return row;
}

Stencil parse_stencil(std::string_view text) {
    const Json json = parse_object(text, "'point' and 'average'");
    const Stencil stencil{taps(json, "point"), taps(json, "average")};
    if (stencil == Stencil{}) {
        reject("all taps are zero");
    }
    return stencil;
}

} // namespace

Tableau read_tableau(const std::string& path) {
    const std::string text = read_small_file(path);
    return blame(path, [&] { return parse_tableau(text); });
}

Stencil read_stencil(const std::string& path) {
    const std::string text = read_small_file(path);
    return blame(path, [&] { return parse_stencil(text); });
}

} // namespace afsbp::cli
