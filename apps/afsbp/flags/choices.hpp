// A table of names and what they stand for, from which a flag is both read and described.
#pragma once

#include "flags/arguments.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace afsbp::cli {

template <class Value> struct Choice {
    const char* name;
    Value value;
};

template <class Table> [[nodiscard]] std::vector<std::string> names_of(const Table& table) {
    std::vector<std::string> names(table.size());
    std::ranges::transform(table, names.begin(), [](const auto& choice) { return choice.name; });
    return names;
}

/// The entry that a flag names, if the flag was given.
template <class Table>
[[nodiscard]] std::optional<typename Table::value_type>
read_choice(const Arguments& arguments, std::string_view flag, const Table& table) {
    const auto name = arguments.choice(flag, names_of(table));
    for (const auto& choice : table) {
        if (name == choice.name) {
            return choice;
        }
    }
    return std::nullopt;
}

} // namespace afsbp::cli
