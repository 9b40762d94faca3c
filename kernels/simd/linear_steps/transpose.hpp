// Moving data into and out of a transposed tile.
#pragma once

#include "simd/native.hpp"

#include <cstdint>

namespace afsbp::detail {
namespace {

// Covers [0, count) with squares of `lanes` values, or value by value. The first and the last
// square overlap the others, which start where `values` is aligned.
template <class T, class Square, class Single>
void for_each_square(const T* values, Index count, const Square& square, const Single& single) {
    if (count < lanes<T>) {
        for (Index m = 0; m < count; ++m) {
            unroll<lanes<T>>([&](auto lane) { single(m, lane); });
        }
        return;
    }
    const auto offset =
        static_cast<Index>(reinterpret_cast<std::uintptr_t>(values) / sizeof(T) % lanes<T>);
    const Index last = count - lanes<T>;
    square(0);
    for (Index m = lanes<T> - offset; m < last; m += lanes<T>) {
        square(m);
    }
    if (last > 0) {
        square(last);
    }
}

// With a stride that is not a constant, the addresses would take more instructions than the values.
template <int Stride, class T> void square_in(const T* const* lane, Index m, T* tile) {
    Batch<T> v[lanes<T>];
    unroll<lanes<T>>([&](auto l) { v[l] = load(lane[l] + m); });
    transpose<T>(v);
    T* const to = tile + m * Stride;
    unroll<lanes<T>>([&](auto k) { store(to + k * Stride, v[k]); });
}

template <int Stride, class T>
void square_out(T* const* lane, Index m, const T* tile, FiniteCheck<T>& check) {
    Batch<T> v[lanes<T>];
    const T* const from = tile + m * Stride;
    unroll<lanes<T>>([&](auto k) { check.see(v[k] = load(from + k * Stride)); });
    transpose<T>(v);
    unroll<lanes<T>>([&](auto l) { store(lane[l] + m, v[l]); });
}

template <class T, int Stride>
[[gnu::flatten]] void transpose_in_loop(const T* const* lane, T* tile, Index count) {
    const T* from[lanes<T>];
    unroll<lanes<T>>([&](auto l) { from[l] = lane[l]; });
    for_each_square(
        from[0], count, [&](Index m) { square_in<Stride>(from, m, tile); },
        [&](Index m, int l) { tile[m * Stride + l] = from[l][m]; });
}

template <class T, int Stride>
[[gnu::flatten]] bool transpose_out_loop(T* const* lane, const T* tile, Index count) {
    FiniteCheck<T> check;
    T* to[lanes<T>];
    unroll<lanes<T>>([&](auto l) { to[l] = lane[l]; });
    for_each_square(
        to[0], count, [&](Index m) { square_out<Stride>(to, m, tile, check); },
        [&](Index m, int l) { check.see(to[l][m] = tile[m * Stride + l]); });
    return check.passed();
}

template <class T> void transpose_in(const T* const* lane, T* tile, bool backwards, Index count) {
    (backwards ? transpose_in_loop<T, -lanes<T>> : transpose_in_loop<T, lanes<T>>)(lane, tile,
                                                                                   count);
}

template <class T> bool transpose_out(T* const* lane, const T* tile, bool backwards, Index count) {
    return (backwards ? transpose_out_loop<T, -lanes<T>>
                      : transpose_out_loop<T, lanes<T>>)(lane, tile, count);
}

} // namespace
} // namespace afsbp::detail
