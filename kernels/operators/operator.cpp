#include "runtime/checks.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/operators.hpp>

namespace afsbp {

using namespace detail;

namespace {

// Summation by parts turns the taps into weights on the differences of neighbours.
DifferenceWeights difference_weights_of(const Stencil& stencil) {
    DifferenceWeights form{};
    for (const int row : {0, 1}) {
        form.centre[row] = row_sum(stencil, row);
        form.largest = std::max(form.largest, std::abs(form.centre[row]));
        double behind = 0;
        double ahead = 0;
        for (int distance = reach; distance > 0; --distance) {
            behind -= entry(stencil, row, -distance);
            ahead += entry(stencil, row, distance);
            form.difference[reach - distance][row] = behind;
            form.difference[reach + distance - 1][row] = ahead;
            form.first = behind != 0 ? std::min(form.first, -distance) : form.first;
            form.last = ahead != 0 ? std::max(form.last, distance) : form.last;
            form.largest = std::max({form.largest, std::abs(behind), std::abs(ahead)});
        }
    }
    return form;
}

} // namespace

Operator::Operator(const Grid& grid, const Stencil& stencil, double scale, double mean_weight)
    : grid_(grid), stencil_(stencil), scale_(scale), mean_weight_(mean_weight),
      form_(difference_weights_of(stencil)) {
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
