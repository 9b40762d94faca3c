// Neighbours in interleaved data. Each value is loaded once and then shifted in registers: loads
// that straddle cache lines are several times slower.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// The vectors that hold the values from place Begin ≤ 0 to before End.
template <class T, int Begin, int End> struct VectorWindow {
    static constexpr int stride = lanes<T>;
    // Where the first and the last vector start.
    static constexpr int first = -((stride - 1 - Begin) / stride) * stride;
    static constexpr int last = (End - 1) / stride * stride;
    static constexpr int size = (last - first) / stride + 1;

    Batch<T> vectors[size];

    // vector_at(place) gives the vector that starts there. It is asked in order, with constants.
    template <class Source> explicit VectorWindow(const Source& vector_at) {
        unroll<size>([&](auto n) {
            vectors[n] = vector_at(std::integral_constant<int, first + n * stride>{});
        });
    }

    // Moves on by a vector, and asks for the new place as seen from there.
    template <class Source> void advance(const Source& vector_at) {
        unroll<size - 1>([&](auto n) { vectors[n] = vectors[n + 1]; });
        vectors[size - 1] = vector_at(std::integral_constant<int, last>{});
    }
};

// The vector that starts at a place.
template <int Place, class T, int Begin, int End>
Batch<T> from(const VectorWindow<T, Begin, End>& window) {
    constexpr int stride = lanes<T>;
    constexpr int index = Place - VectorWindow<T, Begin, End>::first;
    if constexpr (index % stride == 0) {
        return window.vectors[index / stride];
    } else {
        return slide<index % stride>(window.vectors[index / stride],
                                     window.vectors[index / stride + 1]);
    }
}

// The vector that starts at a place, where negative places lie before `end` and the others from
// `begin` on.
template <int Place, class T> Batch<T> across(const T* end, const T* begin) {
    if constexpr (Place >= 0 || Place <= -lanes<T>) {
        return load((Place >= 0 ? begin : end) + Place);
    } else {
        return slide<Place + lanes<T>>(load(end - lanes<T>), load(begin));
    }
}

// The vector at u + 1, given those at u and after it. Narrow vectors seldom straddle a line, and
// take two steps to shift.
template <class T> Batch<T> one_further(const T* u, Batch<T> here, Batch<T> next) {
    return lanes<T> == per_line<T> ? slide<1>(here, next) : load(u + 1);
}

} // namespace
} // namespace afsbp::detail
