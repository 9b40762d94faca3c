#include "flags/arguments.hpp"

#include "formula/expression.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::cli {

std::size_t Flag::value_count() const {
    const auto spaces = static_cast<std::size_t>(std::count(values.begin(), values.end(), ' '));
    return values.empty() ? 0 : spaces + 1;
}

void Arguments::set(std::string_view name, std::vector<std::string> values, std::string origin) {
    if (std::any_of(values.begin(), values.end(),
                    [](const auto& value) { return value.empty(); })) {
        reject("{}: the value is empty", origin);
    }
    given_.push_back({std::string(name), std::move(values), std::move(origin)});
}

Arguments Arguments::with(std::string_view name, std::string value) const {
    Arguments copy = *this;
    std::erase_if(copy.given_, [&](const Given& given) { return given.name == name; });
    copy.set(name, {std::move(value)}, origin(name));
    return copy;
}

std::vector<std::string> Arguments::names() const {
    std::vector<std::string> all(given_.size());
    std::ranges::transform(given_, all.begin(), &Given::name);
    return all;
}

const Arguments::Given* Arguments::find(std::string_view name) const {
    for (const Given& given : given_) {
        if (given.name == name) {
            return &given;
        }
    }
    return nullptr;
}

std::string Arguments::origin(std::string_view name) const {
    const Given* given = find(name);
    return given != nullptr ? given->origin : fmt::format("--{}", name);
}

std::optional<std::string> Arguments::text(std::string_view name) const {
    const Given* given = find(name);
    return given != nullptr ? std::optional(given->values.front()) : std::nullopt;
}

std::vector<std::string> Arguments::texts(std::string_view name) const {
    const Given* given = find(name);
    return given != nullptr ? given->values : std::vector<std::string>();
}

std::optional<bool> Arguments::boolean(std::string_view name) const {
    const auto word = choice(name, {"true", "false"});
    return word ? std::optional(*word == "true") : std::nullopt;
}

std::optional<double> Arguments::number(std::string_view name, std::size_t index) const {
    const Given* given = find(name);
    if (given == nullptr) {
        return std::nullopt;
    }
    return blame(name, [&] { return evaluate(given->values.at(index)); });
}

std::optional<double> Arguments::positive(std::string_view name) const {
    const auto value = number(name);
    if (value && *value <= 0) {
        reject("{}: must be positive, not {}", origin(name), *value);
    }
    return value;
}

std::optional<std::int64_t> Arguments::count(std::string_view name, std::int64_t minimum,
                                             std::int64_t maximum) const {
    const auto value = number(name);
    if (!value) {
        return std::nullopt;
    }
    if (*value != std::floor(*value) || *value < static_cast<double>(minimum)) {
        reject("{}: must be a whole number of at least {}, not {}", origin(name), minimum, *value);
    }
    if (*value > static_cast<double>(maximum)) {
        reject("{}: must be at most {}, not {}", origin(name), maximum, *value);
    }
    return static_cast<std::int64_t>(*value);
}

std::optional<std::string> Arguments::choice(std::string_view name,
                                             const std::vector<std::string>& choices) const {
    const auto typed = text(name);
    if (!typed) {
        return std::nullopt;
    }
    std::string word = lower_case(trim(*typed));
    if (std::find(choices.begin(), choices.end(), word) == choices.end()) {
        reject("{}: {} is not one of {}", origin(name), excerpt(*typed), join(choices, ", "));
    }
    return word;
}

} // namespace afsbp::cli
