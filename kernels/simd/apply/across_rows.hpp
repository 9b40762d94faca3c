// A banded operator along a slow axis: its neighbours are whole rows, so it needs no shuffles.
#pragma once

#include "simd/apply/stencil.hpp"

#include <cstdint>

namespace afsbp::detail {
namespace {

// With the arithmetic of stencil_loop. Of the rows that it reads only the last is new to the cache.
template <class T, int First, int Last>
[[gnu::flatten]] void across_rows_loop(const StencilWeights<T>& weights,
                                       const RowSegment<T>& segment) {
    constexpr int terms = Last - First;
    const Batch<T> centre(weights.centre[segment.parity]);
    const Batch<T> beta(weights.beta);
    const bool accumulates = weights.beta != 0;
    Batch<T> weight[terms + 1] = {};
    unroll<terms>([&](auto k) {
        weight[k] = Batch<T>(weights.difference[reach + First + k][segment.parity]);
    });
    const T* rows[terms + 1];
    unroll<terms + 1>([&](auto k) { rows[k] = segment.rows[reach + First + k]; });
    T* const out = segment.out;

    const auto value = [&](Index i) {
        Batch<T> u[terms + 1];
        unroll<terms + 1>([&](auto k) { u[k] = load(rows[k] + i); });
        const Batch<T> sum = add_differences<First, Last>(
            centre * u[-First], weight, [&](auto k) { return u[k + 1 - First] - u[k - First]; });
        return accumulates ? mul_add(beta, load(out + i), sum) : sum;
    };

    // The first and the last vector overlap the aligned ones, so they read `out` before those do.
    const Index last = segment.count - lanes<T>;
    const Batch<T> head = value(0);
    const Batch<T> tail = value(last);
    const auto begin =
        static_cast<Index>(-reinterpret_cast<std::uintptr_t>(out) / sizeof(T) % lanes<T>);
    Index i = begin;
    if (segment.streaming) {
        for (; i <= last; i += lanes<T>) {
            prefetch_ahead<lanes<T>>(rows[terms] + i);
            stream(out + i, value(i));
        }
    }
    for (; i <= last; i += lanes<T>) {
        store(out + i, value(i));
    }
    if (begin > 0) {
        store(out, head);
    }
    if (i < segment.count) {
        store(out + last, tail);
    }
}

// Runs the narrowest loop that covers this row's taps. The offset is not used.
template <class T>
void stencil_across_rows(const StencilWeights<T>& weights, const RowSegment<T>& segment) {
    int width = 0;
    for (int k = 1; k <= reach; ++k) {
        const bool is_used = weights.difference[reach - k][segment.parity] != 0 ||
                             weights.difference[reach + k - 1][segment.parity] != 0;
        width = is_used ? k : width;
    }
    const auto loop = width == 0   ? across_rows_loop<T, 0, 0>
                      : width == 1 ? across_rows_loop<T, -1, 1>
                      : width == 2 ? across_rows_loop<T, -2, 2>
                                   : across_rows_loop<T, -reach, reach>;
    loop(weights, segment);
}

} // namespace
} // namespace afsbp::detail
