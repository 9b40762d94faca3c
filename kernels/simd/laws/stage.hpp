// A stage of a scalar conservation law without a limiter.
#pragma once

#include "scheme/coefficients.hpp"
#include "simd/stages/stage_sum.hpp"

namespace afsbp::detail {
namespace {

// A cell's parabola has the slope dx D+ u at its left edge and dx D- u at its right; D is the mean
// of the two that meet at a point. `plus` and `minus` are half of them, which saves a rounding.
// Twelve operations a cell for Burgers' flux.
template <class T, bool Upwind, bool Burgers>
[[gnu::flatten]] void law_loop(const double* flux, const Stage<T>& stage, Index width) {
    static_assert(upwind_slope == 2 && upwind_gap == 3 * upwind_slope);
    const StageSum<T> add_up(stage, width);
    const T* const y = stage.y;
    const Batch<T> zero(0);
    const Batch<T> half(T{0.5});
    Batch<T> next = load(y);
    Batch<T> right_edges = zero;
    for_each_vector<T, 4>(width, [&](Index first, auto vectors) {
        Batch<T> sum[2 * vectors];
        unroll<vectors>([&](auto n) {
            const Index i = first + n * lanes<T>;
            const Batch<T> p = next;
            next = load(y + i + lanes<T>);
            const Batch<T> slope = one_further(y + i, p, next) - p;
            const Batch<T> plus = mul_sub(Batch<T>(T{3}), load(y + width + i) - p, slope);
            const Batch<T> before = right_edges;
            right_edges = slope - plus;
            const Batch<T> minus = slide<lanes<T> - 1>(before, right_edges);
            const Batch<T> speed =
                Burgers ? p : narrowed<T>([&](Index at) { return load(flux + i + at); });
            sum[n] = Upwind ? (speed + speed) * select(speed > zero, minus, plus)
                            : speed * (minus + plus);
            sum[vectors + n] =
                Burgers ? slope * mul_add(half, slope, p) : narrowed<T>([&](Index at) {
                    return load(flux + width + i + at + 1) - load(flux + width + i + at);
                });
        });
        add_up(sum, first);
    });
}

template <class T> void burgers_stage(bool upwind, const Stage<T>& stage, Index width) {
    (upwind ? law_loop<T, true, true> : law_loop<T, false, true>)(nullptr, stage, width);
}

template <class T>
void tabulated_stage(bool upwind, const double* flux, const Stage<T>& stage, Index width) {
    (upwind ? law_loop<T, true, false> : law_loop<T, false, false>)(flux, stage, width);
}

} // namespace
} // namespace afsbp::detail
