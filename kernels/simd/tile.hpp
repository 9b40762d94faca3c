// Moving data into and out of a transposed tile, and looking it over there.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// Covers [0, count) with squares of `lanes` values, the last one overlapping; or value by value.
template <class T, class Square, class Single>
void for_each_square(Index count, const Square& square, const Single& single) {
    if (count < lanes<T>) {
        for (Index m = 0; m < count; ++m) {
            unroll<lanes<T>>([&](auto lane) { single(m, lane); });
        }
        return;
    }
    for (Index m = 0; m < count - lanes<T>; m += lanes<T>) {
        square(m);
    }
    square(count - lanes<T>);
}

template <class T>
[[gnu::flatten]] void gather(const T* const* lane, T* tile, Index stride, Index count) {
    const T* from[lanes<T>];
    unroll<lanes<T>>([&](auto l) { from[l] = lane[l]; });
    const auto square = [&](Index m) {
        Batch<T> v[lanes<T>];
        unroll<lanes<T>>([&](auto l) { v[l] = load(from[l] + m); });
        transpose<T>(v);
        unroll<lanes<T>>([&](auto k) { store(tile + (m + k) * stride, v[k]); });
    };
    for_each_square<T>(count, square, [&](Index m, int l) { tile[m * stride + l] = from[l][m]; });
}

template <class T>
[[gnu::flatten]] void scatter(T* const* lane, const T* tile, Index stride, Index count) {
    T* to[lanes<T>];
    unroll<lanes<T>>([&](auto l) { to[l] = lane[l]; });
    const auto square = [&](Index m) {
        Batch<T> v[lanes<T>];
        unroll<lanes<T>>([&](auto k) { v[k] = load(tile + (m + k) * stride); });
        transpose<T>(v);
        unroll<lanes<T>>([&](auto l) { store(to[l] + m, v[l]); });
    };
    for_each_square<T>(count, square, [&](Index m, int l) { to[l][m] = tile[m * stride + l]; });
}

// x - x is zero for a finite x and NaN otherwise, and OR keeps a NaN's bits. `count` is even.
template <class T> [[gnu::flatten]] bool all_finite(const T* tile, Index count) {
    Batch<T> seen[2] = {Batch<T>(0), Batch<T>(0)};
    for (Index m = 0; m < count; m += 2) {
        unroll<2>([&](auto k) {
            const Batch<T> x = load(tile + (m + k) * lanes<T>);
            seen[k] = seen[k] | (x - x); // NOLINT(misc-redundant-expression)
        });
    }
    return sum_of_lanes(seen[0] | seen[1]) == 0;
}

template <class T> [[gnu::flatten]] T largest_magnitude(const T* tile, Index count) {
    Batch<T> largest(0);
    for (Index m = 0; m < count; ++m) {
        const Batch<T> magnitude = abs(load(tile + m * lanes<T>));
        largest = select(magnitude > largest, magnitude, largest);
    }
    T values[lanes<T>];
    store(values, largest);
    T result = 0;
    for (const T value : values) {
        result = value > result ? value : result;
    }
    return result;
}

template <class T> [[gnu::flatten]] void scale(T* tile, Index count, T factor) {
    for (Index m = 0; m < count; ++m) {
        store(tile + m * lanes<T>, Batch<T>(factor) * load(tile + m * lanes<T>));
    }
}

} // namespace
} // namespace afsbp::detail
