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

void require_size(const char* name, std::size_t size, const Grid& grid) {
    require_size(name, size, Subdomain(grid));
}

void require_size(const char* name, std::size_t size, const Subdomain& part, std::size_t fields) {
    if (size != fields * part.size()) {
        reject(name, " has ", size, " values, but a ",
               part.cells() == part.grid().cells() ? "grid" : "subdomain", " of ", part.cells(),
               " cells needs ", fields * part.size(),
               fields > 1 ? " for " + to_text(fields) + " fields" : "");
    }
}

void require_same_grid(const char* name, const Grid& grid, const char* other_name,
                       const Grid& other) {
    if (grid != other) {
        reject(name, " is for ", grid.cells(), " cells on [", grid.x_min(), ", ", grid.x_max(),
               "], but ", other_name, " has ", other.cells(), " on [", other.x_min(), ", ",
               other.x_max(), "]");
    }
}

std::size_t require_whole_cells(const char* name, std::size_t size) {
    if (size % 2 != 0) {
        reject(name, " has ", size, " values, but each cell has two");
    }
    return size / 2;
}

void require_ghosts(const char* name, const char* side, std::size_t size, std::size_t needed) {
    if (size % 2 != 0 || size < 2 * needed) {
        reject(name, " has ", size, " ghost values on the ", side,
               ", but needs two for each of at least ", needed, " ghost cells");
    }
}

void require_local(const Operator& op) {
    if (op.mean_weight() != 0) {
        reject("an operator with a mean weight, such as mass_upwind_definite, reaches every cell; "
               "on a subdomain use its stencil alone, and add the mean's part from the integral");
    }
}

} // namespace afsbp::detail
