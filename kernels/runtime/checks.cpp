#include "runtime/checks.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace afsbp::detail {

std::string to_text(double value) {
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string to_text(double value, int digits) {
    std::array<char, 32> text{};
    char* const end = text.data() + text.size();
    return {text.data(),
            std::to_chars(text.data(), end, value, std::chars_format::general, digits).ptr};
}

void require_finite(const char* name, double value) {
    if (!std::isfinite(value)) {
        reject(name, " must be finite, not ", value);
    }
}

void require_positive(const char* name, double value) {
    if (!std::isfinite(value) || value <= 0) {
        reject(name, " must be positive and finite, not ", value);
    }
}

void require_size(const char* name, std::size_t size, const Grid& grid, std::size_t fields) {
    if (size != fields * grid.size()) {
        reject(name, " has ", size, " values, but a grid of ", grid.cells(), " cells needs ",
               fields * grid.size(), fields > 1 ? " for " + to_text(fields) + " fields" : "");
    }
}

} // namespace afsbp::detail
