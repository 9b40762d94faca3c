#include "flags/lists.hpp"

#include "formula/expression.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::cli {
namespace {

constexpr double max_range_length = 10'000;

std::vector<std::string> expand(const std::string& text) {
    const std::size_t first = text.find(':');
    const std::size_t last = text.rfind(':');
    if (first == std::string::npos) {
        return {text};
    }
    if (std::count(text.begin(), text.end(), ':') != 2) {
        reject("a range is FROM:TO:STEP, not {}", excerpt(text));
    }
    const double from = evaluate(text.substr(0, first));
    const double to = evaluate(text.substr(first + 1, last - first - 1));
    const double step = evaluate(text.substr(last + 1));
    if (step <= 0 || to < from) {
        reject("the range {} does not rise: it is FROM:TO:STEP, with a positive step",
               excerpt(text));
    }
    // The margin keeps an end that rounding would put just out of reach.
    const double length = std::floor((to - from) / step + 1e-9) + 1;
    if (length > max_range_length) {
        reject("the range {} has {} values; the limit is {}", excerpt(text), length,
               max_range_length);
    }
    std::vector<std::string> values(static_cast<std::size_t>(length));
    for (std::size_t i = 0; i < values.size(); ++i) {
        // With 15 digits, 0.1 + 2 * 0.1 is the 0.3 that a user would type.
        values[i] = fmt::format("{:.15g}", from + static_cast<double>(i) * step);
    }
    return values;
}

} // namespace

FlagGroup with_list(FlagGroup group, std::string_view name, std::string_view help) {
    for (Flag& flag : group.flags) {
        if (flag.name == name) {
            flag.list = true;
            flag.help = help.empty() ? "Any of " + flag.help : std::string(help);
        }
    }
    return group;
}

std::vector<Arguments> each_value(const Arguments& arguments, std::string_view name,
                                  const std::vector<std::string>& otherwise) {
    std::vector<Arguments> copies;
    for (const std::string& text : arguments.has(name) ? arguments.texts(name) : otherwise) {
        for (std::string& value : arguments.blame(name, [&] { return expand(text); })) {
            copies.push_back(arguments.with(name, std::move(value)));
        }
    }
    return copies.empty() ? std::vector{arguments} : copies;
}

} // namespace afsbp::cli
