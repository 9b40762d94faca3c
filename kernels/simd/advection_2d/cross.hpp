// The right-hand side on the state as it lies in memory. Each line of the output brings one new
// line into the cache, so it moves as many bytes as a copy.
#pragma once

#include "simd/cache.hpp"
#include "simd/native.hpp"

#include <cstdint>

namespace afsbp::detail {
namespace {

// Adds one direction's differences. value(k) loads the k-th value in that direction.
template <int Taps, bool IsAntisymmetric, class T, class Value>
Batch<T> plus_differences(Batch<T> sum, const Batch<T>* weight, const Value& value) {
    if constexpr (IsAntisymmetric) {
        unroll<Taps / 2>(
            [&](auto k) { sum = mul_add(weight[k], value(Taps - k) - value(k), sum); });
    } else {
        Batch<T> v[Taps + 1];
        unroll<Taps + 1>([&](auto k) { v[k] = in_register(value(k)); });
        unroll<Taps>([&](auto k) { sum = mul_add(weight[k], v[k + 1] - v[k], sum); });
    }
    return sum;
}

template <class T, int XTaps, int YTaps, bool IsAntisymmetric>
[[gnu::flatten]] void cross_loop(const CrossStencil<T>& stencil, const CrossSegment<T>& segment) {
    Batch<T> x_weight[XTaps];
    Batch<T> y_weight[YTaps];
    const auto start_at = [&](Index i) {
        const auto parity = static_cast<int>(i & 1);
        unroll<XTaps>([&](auto k) { x_weight[k] = alternating(stencil.x_weight[k], parity); });
        unroll<YTaps>([&](auto k) { y_weight[k] = alternating(stencil.y_weight[k], parity); });
    };
    const T* const along = segment.along;
    const T* lines[YTaps + 1];
    unroll<YTaps + 1>([&](auto k) { lines[k] = segment.lines[k]; });
    T* const out = segment.out;

    const auto value = [&](Index i) {
        const Batch<T> in_x = plus_differences<XTaps, IsAntisymmetric, T>(
            Batch<T>(0), x_weight, [&](int k) { return load(along + i + k); });
        return plus_differences<YTaps, IsAntisymmetric, T>(
            in_x, y_weight, [&](int k) { return load(lines[k] + i); });
    };

    // The first and the last vector overlap the aligned ones.
    const Index last = segment.count - lanes<T>;
    auto i = static_cast<Index>(-reinterpret_cast<std::uintptr_t>(out) / sizeof(T) % lanes<T>);
    if (i > 0) {
        start_at(0);
        store(out, value(0));
    }
    start_at(i);
    if (const T* const upcoming = segment.upcoming) {
        for (; i <= last; i += lanes<T>) {
            prefetch<Cache::l2>(upcoming + i);
            stream(out + i, value(i));
        }
    }
    for (; i <= last; i += lanes<T>) {
        store(out + i, value(i));
    }
    if (i < segment.count) {
        start_at(last);
        store(out + last, value(last));
    }
}

template <class T> using CrossLoop = void (*)(const CrossStencil<T>&, const CrossSegment<T>&);

template <class T, int XTaps, bool IsAntisymmetric> CrossLoop<T> cross_loop_for(int y_taps) {
    constexpr int most_taps = IsAntisymmetric ? 6 : 4;
    return y_taps == 2   ? cross_loop<T, XTaps, 2, IsAntisymmetric>
           : y_taps == 4 ? cross_loop<T, XTaps, 4, IsAntisymmetric>
                         : cross_loop<T, XTaps, most_taps, IsAntisymmetric>;
}

template <class T> void cross(const CrossStencil<T>& stencil, const CrossSegment<T>& segment) {
    const auto loop_for =
        stencil.is_antisymmetric
            ? (stencil.x_taps == 4 ? cross_loop_for<T, 4, true> : cross_loop_for<T, 6, true>)
            : (stencil.x_taps == 3 ? cross_loop_for<T, 3, false> : cross_loop_for<T, 4, false>);
    loop_for(stencil.y_taps)(stencil, segment);
}

} // namespace
} // namespace afsbp::detail
