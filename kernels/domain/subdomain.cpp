#include "runtime/checks.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/subdomain.hpp>

namespace afsbp {

using namespace detail;

Subdomain::Subdomain(const Grid& grid, std::size_t first, std::size_t cells)
    : grid_(grid), first_(first), cells_(cells) {
    if (first > grid.cells() || cells > grid.cells() - first) {
        reject("a subdomain of ", cells, " cells from cell ", first, " does not fit a grid of ",
               grid.cells());
    }
}

GhostWidth ghost_width(const Operator& op) noexcept {
    // The cells that the rows of cell 0 reach.
    int lowest = 0;
    int highest = 0;
    for (const int row : {0, 1}) {
        for (int offset = -reach; offset <= reach; ++offset) {
            if (entry(op.stencil(), row, offset) != 0) {
                lowest = std::min(lowest, (row + offset) >> 1);
                highest = std::max(highest, (row + offset) >> 1);
            }
        }
    }
    return {static_cast<std::size_t>(-lowest), static_cast<std::size_t>(highest)};
}

GhostWidth ghost_width(const ConservationLaw& law) noexcept {
    return law.limiter ? GhostWidth{3, 3} : GhostWidth{1, 1};
}

} // namespace afsbp
