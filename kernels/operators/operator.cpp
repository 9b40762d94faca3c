#include "runtime/checks.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/operators.hpp>

namespace afsbp {

using namespace detail;

Operator::Operator(const Grid& grid, const Stencil& stencil, double scale, double mean_weight)
    : grid_(grid), stencil_(stencil), scale_(scale), mean_weight_(mean_weight) {
    for (int offset = -reach; offset <= reach; ++offset) {
        require_finite("a point row's entry", entry(stencil, 0, offset));
        require_finite("an average row's entry", entry(stencil, 1, offset));
    }
    require_finite("an operator's scale", scale);
    require_finite("an operator's mean weight", mean_weight);
}

Operator transpose(const Operator& op) {
    Stencil transposed;
    for (const int row : {0, 1}) {
        for (int offset = -reach; offset <= reach; ++offset) {
            entry(transposed, row, offset) = entry(op.stencil(), row + offset, -offset);
        }
    }
    return {op.grid(), transposed, op.scale(), op.mean_weight()};
}

Mass::Mass(const Operator& symmetric) : Operator(symmetric) {
    for (const int row : {0, 1}) {
        for (int offset = 1; offset <= reach; ++offset) {
            const double above = entry(stencil(), row, offset);
            const double below = entry(stencil(), row + offset, -offset);
            if (above != below) {
                reject("a mass must be symmetric, but the ", row == 0 ? "point" : "average",
                       " row has ", above, " at offset ", offset, " and its mirror image ", below);
            }
        }
    }
}

} // namespace afsbp
