// The one form in which projection sees every kind of domain.
#pragma once

#include "domain/mesh_checks.hpp"
#include "domain/size_checks.hpp"
#include "domain/slab_view.hpp"

#include <optional>

namespace afsbp::detail {

// Consecutive cells in x, and in two dimensions consecutive rows of them. Its state is one line, or
// two for each row, and each line is laid out as a state of `x`.
struct Region {
    Region(const Grid& grid) : Region(Subdomain(grid)) {}
    Region(const Subdomain& part) : x({part.grid(), Ends::periodic}, part.first(), part.cells()) {}
    Region(Submesh part) : x(std::move(part)), is_mesh(true) {}
    Region(const Slab& slab) : x({slab.grid().x(), Ends::periodic}), y(slab.rows()) {}

    [[nodiscard]] std::size_t cells() const { return x.cells() * (y ? y->cells() : 1); }
    [[nodiscard]] Slab slab() const { return {x.mesh().grid(), *y}; }

    // The message names the kind of domain that the caller gave.
    void require_state(std::size_t size) const {
        if (y) {
            require_size("u", size, slab());
        } else if (is_mesh) {
            require_mesh_size("u", size, x);
        } else {
            require_size("u", size, Subdomain(x.mesh().grid(), x.first(), x.cells()));
        }
    }

    Submesh x;
    std::optional<Subdomain> y;
    bool is_mesh = false;
};

} // namespace afsbp::detail
