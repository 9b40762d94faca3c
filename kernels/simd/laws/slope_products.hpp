// The sums for the γ of a conservation law, in double for either type. Stage increments come from
// the slopes: subtracting states would cancel their digits. Reads each slope once or twice.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// With a number of stages that is known, the terms stay in registers. 0 stands for any other.
template <class T, int Stages, bool Differences>
[[gnu::flatten]] void slope_products_loop(const SlopeProducts<T>& products, Index count,
                                          double* sums) {
    using Doubles = Batch<double>;
    constexpr int width = lanes<double>;
    constexpr int most = Stages > 0 ? Stages : max_stages;
    const int stages = Stages > 0 ? Stages : products.stages;
    const Index from = products.from;
    const Index to = products.to;
    Doubles gain(0.0);
    Doubles increment(0.0);
    const auto add = [&](Index m, const auto& keep) {
        Doubles x[most];
        Doubles own_gain(0.0);
        Doubles step(0.0);
#pragma GCC unroll 5
        for (int i = 0; i < stages; ++i) {
            const T* const slope = products.slope[i] + m;
            x[i] = keep(Differences ? load_as_double(slope + to) - load_as_double(slope + from)
                                    : load_as_double(slope + to));
            const Doubles weighted = Doubles(products.b[i]) * x[i];
            step = i == 0 ? weighted : step + weighted;
            if (i > 0) {
                Doubles stage = Doubles(products.a[i][0]) * x[0];
#pragma GCC unroll 5
                for (int j = 1; j < i; ++j) {
                    stage = mul_add(Doubles(products.a[i][j]), x[j], stage);
                }
                own_gain = mul_add(weighted, stage, own_gain);
            }
        }
        gain += own_gain;
        increment = mul_add(step, step, increment);
    };
    Index m = 0;
    for (; m + width <= count; m += width) {
        add(m, [](Doubles x) { return x; });
    }
    if (m < count) {
        const auto is_own = load(counting<double>) < Doubles(static_cast<double>(count - m));
        add(m, [&](Doubles x) { return select(is_own, x, Doubles(0.0)); });
    }
    sums[0] += products.weight * sum_of_lanes(gain);
    sums[1] += products.weight * sum_of_lanes(increment);
}

template <class T, bool Differences> auto slope_products_loop_for(int stages) {
    return stages == 3   ? slope_products_loop<T, 3, Differences>
           : stages == 4 ? slope_products_loop<T, 4, Differences>
           : stages == 5 ? slope_products_loop<T, 5, Differences>
                         : slope_products_loop<T, 0, Differences>;
}

template <class T>
void slope_products(const SlopeProducts<T>& products, Index count, double* sums) {
    const auto loop = products.from == products.to
                          ? slope_products_loop_for<T, false>(products.stages)
                          : slope_products_loop_for<T, true>(products.stages);
    loop(products, count, sums);
}

} // namespace
} // namespace afsbp::detail
