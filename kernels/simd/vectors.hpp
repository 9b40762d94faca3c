// Operations on plain runs of values.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// The base comes last, so that a small increment is rounded into it only once.
template <class T>
[[gnu::flatten]] void combine(const Combination<T>& sum, Index first, Index count, T* out) {
    const T* const base = sum.base;
    const int terms = sum.terms;
    Index i = for_each_vector<T, 8>(count, [&](Index at, auto vectors) {
        Batch<T> total[vectors];
        unroll<vectors>([&](auto n) { total[n] = Batch<T>(0); });
        for (int j = 0; j < terms; ++j) {
            const Batch<T> factor(sum.factor[j]);
            const T* const term = sum.term[j] + first + at;
            unroll<vectors>(
                [&](auto n) { total[n] = mul_add(factor, load(term + n * lanes<T>), total[n]); });
        }
        if (base != nullptr) {
            unroll<vectors>([&](auto n) { total[n] += load(base + first + at + n * lanes<T>); });
        }
        unroll<vectors>([&](auto n) { store(out + at + n * lanes<T>, total[n]); });
    });
    for (; i < count; ++i) {
        T total = 0;
        for (int j = 0; j < terms; ++j) {
            total += sum.factor[j] * sum.term[j][first + i];
        }
        out[i] = base != nullptr ? total + base[first + i] : total;
    }
}

template <class T> [[gnu::flatten]] bool all_finite(const T* values, Index count) {
    FiniteCheck<T> check;
    Index i = for_each_vector<T, 4>(count, [&](Index at, auto vectors) {
        unroll<vectors>([&](auto n) { check.see(load(values + at + n * lanes<T>)); });
    });
    for (; i < count; ++i) {
        check.see(values[i]);
    }
    return check.passed();
}

template <class T> [[gnu::flatten]] T largest_magnitude(const T* values, Index count) {
    constexpr int chains = 4;
    Batch<T> largest[chains];
    unroll<chains>([&](auto n) { largest[n] = Batch<T>(0); });
    Index i = for_each_vector<T, chains>(count, [&](Index at, auto vectors) {
        unroll<vectors>([&](auto n) {
            largest[n] = larger(largest[n], abs(load(values + at + n * lanes<T>)));
        });
    });
    T by_lane[lanes<T>];
    store(by_lane, larger(larger(largest[0], largest[1]), larger(largest[2], largest[3])));
    T result = 0;
    const auto include = [&](T x) { result = x > result ? x : -x > result ? -x : result; };
    for (const T value : by_lane) {
        include(value);
    }
    for (; i < count; ++i) {
        include(values[i]);
    }
    return result;
}

} // namespace
} // namespace afsbp::detail
