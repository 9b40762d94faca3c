// Neighbours in interleaved data. Each value is loaded once and then shifted in registers: loads
// that straddle cache lines are several times slower.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// AVX2 shifts only within the halves of a vector, and on some CPUs the step across is slow. So
// there a window also holds the vectors that start halfway.
template <class T> constexpr int window_stride = sizeof(Batch<T>) == 32 ? lanes<T> / 2 : lanes<T>;

// The vectors that hold the values from place Begin ≤ 0 to before End.
template <class T, int Begin, int End> struct VectorWindow {
    static constexpr int stride = window_stride<T>;
    // Where the first and the last vector start.
    static constexpr int first = -((stride - 1 - Begin) / stride) * stride;
    static constexpr int last = (End - lanes<T> + stride - 1) / stride * stride;
    static constexpr int size = (last - first) / stride + 1;

    Batch<T> vectors[size];

    // vector_at(place) gives the vector that starts there. It is asked in order, with constants.
    template <class Source> explicit VectorWindow(const Source& vector_at) {
        unroll<size>([&](auto n) {
            vectors[n] = vector_at(std::integral_constant<int, first + n * stride>{});
        });
    }

    // Moves on by a vector, and asks for the new places as seen from there.
    template <class Source> void advance(const Source& vector_at) {
        unroll<size>([&](auto n) {
            if constexpr (constexpr int old = n + lanes<T> / stride; old < size) {
                vectors[n] = vectors[old];
            } else {
                vectors[n] = vector_at(std::integral_constant<int, first + n * stride>{});
            }
        });
    }
};

// The vector that starts at a place.
template <int Place, class T, int Begin, int End>
Batch<T> from(const VectorWindow<T, Begin, End>& window) {
    constexpr int stride = window_stride<T>;
    constexpr int index = Place - VectorWindow<T, Begin, End>::first;
    if constexpr (index % stride == 0) {
        return window.vectors[index / stride];
    } else {
        return slide_within<index % stride, stride>(window.vectors[index / stride],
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
