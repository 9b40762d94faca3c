// Neighbours in interleaved data. Each value is loaded once and then shifted in registers: loads
// that straddle cache lines are several times slower.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// The whole vectors that hold the values from place Begin ≤ 0 to before End.
template <class T, int Begin, int End> struct VectorWindow {
    static constexpr int before = (lanes<T> - 1 - Begin) / lanes<T>;
    static constexpr int size = before + (End + lanes<T> - 1) / lanes<T>;

    Batch<T> vectors[size];

    // vector_at(place) gives the vector that starts there, and is asked in order.
    template <class Source> explicit VectorWindow(const Source& vector_at) {
        unroll<size>([&](auto n) { vectors[n] = vector_at((n - before) * lanes<T>); });
    }

    void advance(Batch<T> next) {
        unroll<size - 1>([&](auto n) { vectors[n] = vectors[n + 1]; });
        vectors[size - 1] = next;
    }
};

// The vector that starts at a place.
template <int Place, class T, int Begin, int End>
Batch<T> from(const VectorWindow<T, Begin, End>& run) {
    constexpr int index = Place + VectorWindow<T, Begin, End>::before * lanes<T>;
    if constexpr (index % lanes<T> == 0) {
        return run.vectors[index / lanes<T>];
    } else {
        return slide<index % lanes<T>>(run.vectors[index / lanes<T>],
                                       run.vectors[index / lanes<T> + 1]);
    }
}

// The vector at u + 1, given those at u and after it. Narrow vectors seldom straddle a line, and
// take two steps to shift.
template <class T> Batch<T> one_further(const T* u, Batch<T> here, Batch<T> next) {
    return lanes<T> == per_line<T> ? slide<1>(here, next) : load(u + 1);
}

} // namespace
} // namespace afsbp::detail
