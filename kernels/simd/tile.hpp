// Moving data into and out of a transposed tile.
#pragma once

#include "simd/native.hpp"

#include <algorithm>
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
    for (Index m = -offset; m < count; m += lanes<T>) {
        square(std::clamp<Index>(m, 0, count - lanes<T>));
    }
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
    for_each_square(from[0], count, square,
                    [&](Index m, int l) { tile[m * stride + l] = from[l][m]; });
}

template <class T>
[[gnu::flatten]] bool scatter(T* const* lane, const T* tile, Index stride, Index count) {
    FiniteCheck<T> check;
    T* to[lanes<T>];
    unroll<lanes<T>>([&](auto l) { to[l] = lane[l]; });
    const auto square = [&](Index m) {
        Batch<T> v[lanes<T>];
        unroll<lanes<T>>([&](auto k) { check.see(v[k] = load(tile + (m + k) * stride)); });
        transpose<T>(v);
        unroll<lanes<T>>([&](auto l) { store(to[l] + m, v[l]); });
    };
    for_each_square(to[0], count, square,
                    [&](Index m, int l) { check.see(to[l][m] = tile[m * stride + l]); });
    return check.passed();
}

} // namespace
} // namespace afsbp::detail
