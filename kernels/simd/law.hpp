// A scalar conservation law on a tile with the points in one array and the averages in another:
// the two kinds of row have little arithmetic in common.
#pragma once

#include "simd/rows.hpp"
#include "simd/run.hpp"

namespace afsbp::detail {
namespace {

template <class T> [[gnu::flatten]] void unzip(const T* from, Index pairs, T* firsts, T* seconds) {
    Index i = for_each_vector<T, 1>(pairs, [=](Index at, auto) {
        prefetch<2 * lanes<T>>(from + 2 * at + prefetch_distance<T>);
        const Batch<T> low = load(from + 2 * at);
        const Batch<T> high = load(from + 2 * at + lanes<T>);
        store(firsts + at, shuffle<[](int lane) { return 2 * lane; }>(low, high));
        store(seconds + at, shuffle<[](int lane) { return 2 * lane + 1; }>(low, high));
    });
    for (; i < pairs; ++i) {
        firsts[i] = from[2 * i];
        seconds[i] = from[2 * i + 1];
    }
}

template <class T>
[[gnu::flatten]] void zip(const T* firsts, const T* seconds, Index pairs, T factor, T* to,
                          bool streaming) {
    Index i = for_each_vector<T, 1>(pairs, [=](Index at, auto) {
        const Batch<T> a = Batch<T>(factor) * load(firsts + at);
        const Batch<T> b = Batch<T>(factor) * load(seconds + at);
        const Batch<T> low = interleave<lanes<T> / 2, 1, false>(a, b);
        const Batch<T> high = interleave<lanes<T> / 2, 1, true>(a, b);
        if (streaming) {
            stream(to + 2 * at, low);
            stream(to + 2 * at + lanes<T>, high);
        } else {
            store(to + 2 * at, low);
            store(to + 2 * at + lanes<T>, high);
        }
    });
    for (; i < pairs; ++i) {
        to[2 * i] = factor * firsts[i];
        to[2 * i + 1] = factor * seconds[i];
    }
}

// A cell's parabola has the slope dx D+ u at its left edge and dx D- u at its right; D is the mean
// of the two that meet at a point. Twelve operations a cell for Burgers' flux.
template <class T, bool Upwind, bool Burgers>
[[gnu::flatten]] void law_loop(const T* y, const T* speeds, Index width, T* k) {
    const Batch<T> zero(0);
    const Batch<T> half(T{0.5});
    Batch<T> next = load(y);
    Batch<T> right_edges = zero;
    for_each_vector<T, 4>(width, [&](Index first, auto vectors) {
        unroll<vectors>([&](auto n) {
            const Index i = first + n * lanes<T>;
            const Batch<T> p = next;
            next = load(y + i + lanes<T>);
            const Batch<T> slope = one_further(y + i, p, next) - p;
            const Batch<T> plus = neg_mul_add(Batch<T>(T{upwind_slope}), slope,
                                              Batch<T>(T{upwind_gap}) * (load(y + width + i) - p));
            const Batch<T> before = right_edges;
            right_edges = mul_sub(Batch<T>(T{upwind_gap - 2 * upwind_slope}), slope, plus);
            const Batch<T> minus = slide<lanes<T> - 1>(before, right_edges);
            const Batch<T> speed = Burgers ? p : load(speeds + i);
            store(k + i,
                  speed * (Upwind ? select(speed > zero, minus, plus) : half * (minus + plus)));
            if constexpr (Burgers) {
                store(k + width + i, slope * mul_add(half, slope, p));
            }
        });
    });
}

template <class T> void law(bool upwind, const T* y, const T* speeds, Index width, T* k) {
    if (speeds == nullptr) {
        (upwind ? law_loop<T, true, true> : law_loop<T, false, true>)(y, speeds, width, k);
    } else {
        (upwind ? law_loop<T, true, false> : law_loop<T, false, false>)(y, speeds, width, k);
    }
}

} // namespace
} // namespace afsbp::detail
