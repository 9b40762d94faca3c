#pragma once

#include "scheme/stencil_algebra.hpp"
#include "simd/kernels.hpp"

#include <afsbp/operators.hpp>

namespace afsbp::detail {

// Of the mass's stencil, without its scale.
inline FormWeights form_weights(const Mass& mass) {
    const DifferenceWeights& form = DifferenceWeights::of(mass);
    FormWeights weights;
    weights.last = form.last;
    for (int row = 0; row < 2; ++row) {
        weights.weight[0][row] = form.centre[row];
        for (int distance = 1; distance <= reach; ++distance) {
            weights.weight[distance][row] = -entry(mass.stencil(), row, distance);
        }
    }
    return weights;
}

} // namespace afsbp::detail
