#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string_view>
#include <utility>

namespace afsbp::cli {

/// Refuses bad arguments or input, as the library does: the exit code is 2. Every other exception
/// means that the run failed, and gives 1.
template <class... Values>
[[noreturn]] void reject(fmt::format_string<Values...> message, Values&&... values) {
    throw std::invalid_argument(fmt::format(message, std::forward<Values>(values)...));
}

/// Calls `action`, and puts `where` in front of the message if it refuses its input.
template <class Action> auto blame(std::string_view where, const Action& action) {
    try {
        return action();
    } catch (const std::invalid_argument& error) {
        reject("{}: {}", where, error.what());
    }
}

} // namespace afsbp::cli
