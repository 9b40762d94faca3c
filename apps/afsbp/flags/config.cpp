#include "flags/config.hpp"

#include "files/toml/reader.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace afsbp::cli {
namespace {

// "run.t_end" is --t-end.
const Flag* find_flag(std::string_view key, std::string_view command,
                      const std::vector<Flag>& flags) {
    const std::string name = replace_all(lower_case(key), "_", "-");
    for (const Flag& flag : flags) {
        if (name == flag.name || name == fmt::format("{}.{}", command, flag.name)) {
            return flag.name == "config" ? nullptr : &flag;
        }
    }
    return nullptr;
}

bool excludes(const Flag& flag, const Flag& other) {
    return std::find(flag.excludes.begin(), flag.excludes.end(), other.name) != flag.excludes.end();
}

bool overridden(const Flag& flag, const std::vector<Flag>& flags, const Arguments& typed) {
    return std::any_of(flags.begin(), flags.end(), [&](const Flag& other) {
        return typed.has(other.name) &&
               (other.name == flag.name || excludes(flag, other) || excludes(other, flag));
    });
}

} // namespace

void merge_config(const std::string& path, std::string_view command, const std::vector<Flag>& flags,
                  Arguments& arguments) {
    const Arguments typed = arguments;
    std::vector<const Flag*> seen;
    for (const TomlEntry& entry : read_toml(path)) {
        const Flag* flag = find_flag(entry.key, command, flags);
        if (flag == nullptr) {
            reject("{}:{}: unknown key {}; the keys are the flags of afsbp {}", path, entry.line,
                   excerpt(entry.key), command);
        }
        const std::string origin = fmt::format("{}:{}: {}", path, entry.line, entry.key);
        if (std::find(seen.begin(), seen.end(), flag) != seen.end()) {
            reject("{}: the key appears twice", origin);
        }
        seen.push_back(flag);
        const std::size_t count = std::max<std::size_t>(flag->value_count(), 1);
        if (flag->list ? entry.values.empty() : entry.values.size() != count) {
            reject("{}: expected {}, found {}", origin, counted(count, "value"),
                   entry.values.size());
        }
        if (!overridden(*flag, flags, typed)) {
            arguments.set(flag->name, entry.values, origin);
        }
    }
}

} // namespace afsbp::cli
