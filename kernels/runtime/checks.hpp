// Argument checks. They build their message only when they fail, so they allocate nothing.
#pragma once

#include <afsbp/grid.hpp>

#include <concepts>
#include <cstddef>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace afsbp::detail {

// Numbers in their shortest exact form, whatever the locale.
std::string to_text(double value);
inline std::string to_text(std::integral auto value) {
    return std::to_string(value);
}
inline std::string to_text(std::string_view text) {
    return std::string(text);
}

template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void reject(const Parts&... parts) {
    throw std::invalid_argument((to_text(parts) + ...));
}

void require_finite(const char* name, double value);
void require_positive(const char* name, double value);
void require_size(const char* name, std::size_t size, const Grid& grid);

template <class T> bool overlap(std::span<const T> a, std::span<const T> b) {
    const std::less<const T*> before;
    return before(a.data(), b.data() + b.size()) && before(b.data(), a.data() + a.size());
}

} // namespace afsbp::detail
