// A banded operator on interleaved data, with coefficients that alternate from lane to lane.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// Reads u (and w) once and writes out once. Differences come first: constants then give exactly
// zero, and smooth data keep the digits that Σ tap u[i+k] would cancel.
template <class T, int First, int Last, bool AddsW, bool Streaming>
[[gnu::flatten]] void stencil_loop(const StencilWeights<T>& weights, const T* u, const T* w, T* out,
                                   Index count, int parity) {
    constexpr int taps = Last - First + 1;
    const Batch<T> offset = alternating(weights.offset, parity);
    const Batch<T> centre = alternating(weights.centre, parity);
    const Batch<T> beta(weights.beta);
    Batch<T> tap[taps];
    unroll<taps>([&](auto k) { tap[k] = alternating(weights.tap[reach + First + k], parity); });

    constexpr int per_line = line_bytes / sizeof(T);
    for (Index line = 0; line < count; line += per_line) {
        unroll<per_line / lanes<T>>([&](auto part) {
            const Index i = line + part * lanes<T>;
            const Batch<T> here = load(u + i);
            Batch<T> sum = fma(centre, here, offset);
            unroll<taps>([&](auto k) {
                if constexpr (First + k != 0) {
                    sum = fma(tap[k], load(u + i + First + k) - here, sum);
                }
            });
            if constexpr (AddsW) {
                sum = fma(beta, load(w + i), sum);
            }
            if constexpr (Streaming) {
                stream(out + i, sum);
            } else {
                store(out + i, sum);
            }
        });
    }
    if constexpr (Streaming) {
        finish_streaming();
    }
}

template <class T, int First, int Last> auto stencil_loop_for(bool adds_w, bool streaming) {
    if (adds_w) {
        return streaming ? stencil_loop<T, First, Last, true, true>
                         : stencil_loop<T, First, Last, true, false>;
    }
    return streaming ? stencil_loop<T, First, Last, false, true>
                     : stencil_loop<T, First, Last, false, false>;
}

// Runs the narrowest loop that covers the taps.
template <class T>
void stencil(const StencilWeights<T>& weights, const T* u, const T* w, T* out, Index count,
             int parity, bool streaming) {
    const auto within = [&](int first, int last) {
        return first <= weights.first && weights.last <= last;
    };
    const auto select = within(0, 0)    ? stencil_loop_for<T, 0, 0>
                        : within(-2, 1) ? stencil_loop_for<T, -2, 1>
                        : within(-1, 2) ? stencil_loop_for<T, -1, 2>
                        : within(-2, 2) ? stencil_loop_for<T, -2, 2>
                                        : stencil_loop_for<T, -reach, reach>;
    select(weights.beta != 0, streaming)(weights, u, w, out, count, parity);
}

} // namespace
} // namespace afsbp::detail
