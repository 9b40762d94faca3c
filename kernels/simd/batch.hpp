// The vector type of the instruction set being compiled, and the few operations that kernels use.
// Everything in this folder has internal linkage: the linker must not share it between sets.
#pragma once

#include "simd/kernels.hpp"

#include <xsimd/xsimd.hpp>

#include <type_traits>
#include <utility>

namespace afsbp::detail {
namespace {

template <class T> using Batch = xsimd::batch<T>;
template <class T> constexpr int lanes = static_cast<int>(Batch<T>::size);

#if defined(__AVX512F__) || defined(__aarch64__)
inline constexpr int vector_registers = 32;
#else
inline constexpr int vector_registers = 16;
#endif

// To tell lanes apart.
template <class T>
constexpr T counting[max_lanes] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

template <int I> constexpr std::integral_constant<int, I> constant;

// Calls body(0), …, body(Count - 1) with compile-time indices, so that arrays stay in registers.
template <int Count, class Body> void unroll(const Body& body) {
    [&]<int... I>(std::integer_sequence<int, I...>) {
        (body(std::integral_constant<int, I>{}), ...);
    }
    (std::make_integer_sequence<int, Count>{});
}

// Covers whole vectors of [0, count) with body(i, how many), and returns where they end.
template <class T, int Block, class Body> Index for_each_vector(Index count, const Body& body) {
    Index i = 0;
    for (; i + Block * lanes<T> <= count; i += Block * lanes<T>) {
        body(i, std::integral_constant<int, Block>{});
    }
    for (; i + lanes<T> <= count; i += lanes<T>) {
        body(i, std::integral_constant<int, 1>{});
    }
    return i;
}

template <class T> Batch<T> load(const T* from) {
    return Batch<T>::load_unaligned(from);
}

template <class T> void store(T* to, Batch<T> value) {
    value.store_unaligned(to);
}

// In double and in a fixed order.
template <class T> double sum_of_lanes(Batch<T> value) {
    T values[lanes<T>];
    store(values, value);
    double even = 0;
    double odd = 0;
    unroll<lanes<T> / 2>([&](auto pair) {
        even += static_cast<double>(values[2 * pair]);
        odd += static_cast<double>(values[2 * pair + 1]);
    });
    return even + odd;
}

} // namespace
} // namespace afsbp::detail
