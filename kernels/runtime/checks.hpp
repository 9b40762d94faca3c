// Argument checks. They build their message only when they fail, so they allocate nothing.
#pragma once

#include <afsbp/grid.hpp>
#include <afsbp/subdomain.hpp>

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
std::string to_text(double value);
std::string to_text(double value, int digits);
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
void require_size(const char* name, std::size_t size, const Subdomain& part,
                  std::size_t fields = 1);

void require_same_grid(const char* name, const Grid& grid, const char* other_name,
                       const Grid& other);

// Returns how many they are.
std::size_t require_whole_cells(const char* name, std::size_t size);
void require_ghosts(const char* name, const char* side, std::size_t size, std::size_t needed);

// Returns a subdomain with as many cells as u has.
template <class T>
Subdomain require_ghosted(const char* name, const Ghosted<T>& u, const Grid& grid,
                          GhostWidth width) {
    const Subdomain part(grid, 0, require_whole_cells(name, u.own.size()));
    require_ghosts(name, "left", u.left.size(), u.own.empty() ? 0 : width.left);
    require_ghosts(name, "right", u.right.size(), u.own.empty() ? 0 : width.right);
    return part;
}

void require_local(const Operator& op);

template <class T> void require_apart(const char* name, std::span<const T> in, std::span<T> out) {
    const std::less<const T*> before;
    if (!in.empty() && !out.empty() && before(in.data(), out.data() + out.size()) &&
        before(out.data(), in.data() + in.size())) {
        reject("out overlaps ", name, ", at a distance of ", out.data() - in.data(), " values");
    }
}

template <class T> void require_ghosts_apart(const Ghosted<T>& u, std::span<T> out) {
    require_apart("the left ghost cells", u.left, out);
    require_apart("the right ghost cells", u.right, out);
}

template <class T> T narrow_to(const char* name, double value) {
    if (!(std::abs(value) <= std::numeric_limits<T>::max())) {
        reject(name, " is ", value, ", which overflows the state's type");
    }
    return static_cast<T>(value);
}

} // namespace afsbp::detail
