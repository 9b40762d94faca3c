// Argument checks. They build their message only when they fail, so they allocate nothing.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace afsbp::detail {

// Numbers in their shortest exact form, whatever the locale.
inline std::string to_text(double value) {
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

inline std::string to_text(double value, int digits) {
    std::array<char, 32> text{};
    char* const end = text.data() + text.size();
    return {text.data(),
            std::to_chars(text.data(), end, value, std::chars_format::general, digits).ptr};
}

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

inline void require_finite(const char* name, double value) {
    if (!std::isfinite(value)) {
        reject(name, " must be finite, not ", value);
    }
}

inline void require_positive(const char* name, double value) {
    if (!std::isfinite(value) || value <= 0) {
        reject(name, " must be positive and finite, not ", value);
    }
}

inline void require_time(double time) {
    require_finite("the time", time);
    if (time < 0) {
        reject("the time must not be negative, but is ", time);
    }
}

inline void require_dimensions(int dimensions) {
    if (dimensions != 1 && dimensions != 2) {
        reject("there must be 1 or 2 dimensions, not ", dimensions);
    }
}

template <class AnyFunction> void require_function(const AnyFunction& f) {
    if (!f) {
        reject("the function is empty");
    }
}

template <class T> void require_apart(const char* name, std::span<const T> in, std::span<T> out) {
    const std::less<const T*> before;
    if (!in.empty() && !out.empty() && before(in.data(), out.data() + out.size()) &&
        before(out.data(), in.data() + in.size())) {
        reject("out overlaps ", name, ", at a distance of ", out.data() - in.data(), " values");
    }
}

template <class T> T narrow_to(const char* name, double value) {
    if (!(std::abs(value) <= std::numeric_limits<T>::max())) {
        reject(name, " is ", value, ", which overflows the state's type");
    }
    return static_cast<T>(value);
}

} // namespace afsbp::detail
