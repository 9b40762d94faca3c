// Checks that arrays and ghost cells fit their grid. The MPI library cannot link to hidden symbols,
// so these are inline.
#pragma once

#include "runtime/checks.hpp"

#include <afsbp/grid.hpp>
#include <afsbp/subdomain.hpp>

namespace afsbp::detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void reject_size(const char* name, std::size_t size,
                                                               std::size_t cells, bool is_whole,
                                                               std::size_t fields) {
    reject(name, " has ", size, " values, but a ", is_whole ? "grid" : "subdomain", " of ", cells,
           " cells needs ", 2 * fields * cells,
           fields > 1 ? " for " + to_text(fields) + " fields" : "");
}

inline void require_size(const char* name, std::size_t size, const Subdomain& part,
                         std::size_t fields = 1) {
    if (size != fields * part.size()) {
        reject_size(name, size, part.cells(), part.cells() == part.grid().cells(), fields);
    }
}

inline void require_size(const char* name, std::size_t size, const Grid& grid) {
    require_size(name, size, Subdomain(grid));
}

inline void require_same_grid(const char* name, const Grid& grid, const char* other_name,
                              const Grid& other) {
    if (grid != other) {
        reject(name, " is for ", grid.cells(), " cells on [", grid.x_min(), ", ", grid.x_max(),
               "], but ", other_name, " has ", other.cells(), " on [", other.x_min(), ", ",
               other.x_max(), "]");
    }
}

// Returns how many they are.
inline std::size_t require_whole_cells(const char* name, std::size_t size) {
    if (size % 2 != 0) {
        reject(name, " has ", size, " values, but each cell has two");
    }
    return size / 2;
}

inline void require_ghosts(const char* name, const char* side, std::size_t size,
                           std::size_t needed) {
    if (size % 2 != 0 || size < 2 * needed) {
        reject(name, " has ", size, " ghost values on the ", side,
               ", but needs two for each of at least ", needed, " ghost cells");
    }
}

inline void require_local(const Operator& op) {
    if (op.mean_weight() != 0) {
        reject("an operator with a mean weight, such as mass_upwind_definite, reaches every cell; "
               "on a subdomain use its stencil alone, and add the mean's part from the integral");
    }
}

// Returns a subdomain with as many cells as u has.
template <class T>
Subdomain require_ghosted(const char* name, const Ghosted<T>& u, const Grid& grid,
                          GhostWidth width) {
    const Subdomain part(grid, 0, require_whole_cells(name, u.own.size()));
    require_ghosts(name, "left", u.left.size(), u.own.empty() ? 0 : width.left);
    require_ghosts(name, "right", u.right.size(), u.own.empty() ? 0 : width.right);
    return part;
}

template <class T> void require_ghosts_apart(const Ghosted<T>& u, std::span<T> out) {
    require_apart("the left ghost cells", u.left, out);
    require_apart("the right ghost cells", u.right, out);
}

} // namespace afsbp::detail
