// Flags are declared as plain data and read back by name, so that commands never include CLI11.
#pragma once

#include "support/error.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace afsbp::cli {

struct Flag {
    /// Without the dashes. It is also the key in a config file.
    std::string_view name;
    /// A word for each value that it takes, as "A B". Empty for a switch.
    std::string values;
    std::string help;
    /// Flags that cannot be given together with this one.
    std::vector<std::string_view> excludes{};
    /// A switch that also has the form --no-name.
    bool negatable = false;
    /// It takes one or more values; see flags/lists.hpp.
    bool list = false;
    /// It is typed as its value alone.
    bool positional = false;

    [[nodiscard]] std::size_t value_count() const;
};

/// Flags under one heading of the help.
struct FlagGroup {
    std::string_view title;
    std::vector<Flag> flags;
};

/// The flags that a user gave. Each reader returns nothing for a flag that was not given, and
/// rejects a bad value with a message that says where it came from.
class Arguments {
public:
    /// `origin` is "--cells" or "run.toml:3: cells". A switch has the value "true" or "false".
    void set(std::string_view name, std::vector<std::string> values, std::string origin);

    /// A copy in which a flag has this one value.
    [[nodiscard]] Arguments with(std::string_view name, std::string value) const;

    /// In the order in which they were set.
    [[nodiscard]] std::vector<std::string> names() const;

    [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }
    /// Whether the flag is given, and is no switch that is off.
    [[nodiscard]] bool asks_for(const Flag& flag) const {
        return flag.values.empty() ? boolean(flag.name).value_or(false) : has(flag.name);
    }
    [[nodiscard]] std::string origin(std::string_view name) const;

    [[nodiscard]] std::optional<std::string> text(std::string_view name) const;
    [[nodiscard]] std::vector<std::string> texts(std::string_view name) const;
    [[nodiscard]] std::optional<bool> boolean(std::string_view name) const;
    /// Finite, and written in any form that evaluate() takes.
    [[nodiscard]] std::optional<double> number(std::string_view name, std::size_t index = 0) const;
    [[nodiscard]] std::optional<double> positive(std::string_view name) const;
    /// A whole number. The default maximum is the last that a double counts exactly.
    [[nodiscard]] std::optional<std::int64_t> count(std::string_view name, std::int64_t minimum,
                                                    std::int64_t maximum = 1LL << 53) const;
    /// One of `choices`, typed in any case.
    [[nodiscard]] std::optional<std::string> choice(std::string_view name,
                                                    const std::vector<std::string>& choices) const;

    /// Calls `action`, and lays a rejection from it on the flag.
    template <class Action>
    [[nodiscard]] auto blame(std::string_view name, const Action& action) const {
        return cli::blame(origin(name), action);
    }

private:
    struct Given {
        std::string name;
        std::vector<std::string> values;
        std::string origin;
    };

    [[nodiscard]] const Given* find(std::string_view name) const;

    std::vector<Given> given_;
};

} // namespace afsbp::cli
