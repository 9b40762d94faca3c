#pragma once

#include "runtime/checks.hpp"
#include "simd/kernels.hpp"

#include <afsbp/operators.hpp>

namespace afsbp::detail {

// For out = alpha op u + beta w, without op's mean weight. Throws unless all are finite in T.
template <class T>
[[gnu::always_inline]] inline void set_weights(StencilWeights<T>& weights, const Operator& op,
                                               double alpha, double beta) {
    require_finite("alpha", alpha);
    require_finite("beta", beta);
    const DifferenceWeights& form = DifferenceWeights::of(op);
    const double factor = alpha * op.scale();
    narrow_to<T>("alpha times an entry of the operator", factor * form.largest);
    weights.beta = narrow_to<T>("beta", beta);
    weights.first = form.first;
    weights.last = form.last;
    const auto scale = [factor](const double(&pair)[2], T(&scaled)[2]) {
        const double point = pair[0];
        const double average = pair[1];
        scaled[0] = static_cast<T>(factor * point);
        scaled[1] = static_cast<T>(factor * average);
    };
    weights.offset[0] = weights.offset[1] = 0;
    scale(form.centre, weights.centre);
    for (int k = 0; k < 2 * reach; ++k) {
        scale(form.difference[k], weights.difference[k]);
    }
}

} // namespace afsbp::detail
