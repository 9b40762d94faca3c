#pragma once

#include "simd/kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <type_traits>

namespace afsbp::detail {

// The power of two that brings a state of this magnitude to about 1. It and its inverse are normal.
template <class T> int scaling_exponent(T largest) {
    constexpr int limit = std::numeric_limits<T>::max_exponent - 2;
    return largest == 0 ? 0 : std::clamp(std::ilogb(largest), -limit, limit);
}

// Sums of products over part of the grid, times 2^exponent. With an exponent of their own the
// squares of any finite state stay in range, so their ratios do not depend on the state's scale.
struct ScaledSums {
    static constexpr int exponent_of_zero = std::numeric_limits<int>::min() / 2;

    std::size_t size = 0;
    int exponent = exponent_of_zero;
    std::array<double, max_gram_size> sums;

    void clear(std::size_t count) {
        size = count;
        exponent = exponent_of_zero;
        std::fill_n(sums.begin(), size, 0.0);
    }

    // Copies only the sums in use.
    void assign(const ScaledSums& other) {
        size = other.size;
        exponent = other.exponent;
        std::copy_n(other.sums.begin(), size, sums.begin());
    }

    void add(const ScaledSums& other) {
        const int common = std::max(exponent, other.exponent);
        const double own_factor = factor(exponent - common);
        const double other_factor = factor(other.exponent - common);
        for (std::size_t n = 0; n < size; ++n) {
            sums[n] = own_factor * sums[n] + other_factor * other.sums[n];
        }
        exponent = common;
    }

    [[nodiscard]] bool is_finite() const {
        return std::all_of(sums.data(), sums.data() + size,
                           [](double sum) { return std::isfinite(sum); });
    }

    // For sums of T that begin with Σ u²: whether even the squares of the last digits were normal
    // numbers, with room to add up all tiles.
    template <class T> [[nodiscard]] bool is_in_range() const {
        constexpr double smallest = std::is_same_v<T, float> ? 0x1p-52 : 0x1p-600;
        return sums[0] >= smallest && sums[0] <= 0x1p600 && is_finite();
    }

private:
    static double factor(int shift) {
        if (shift == 0) {
            return 1;
        }
        return shift < exponent_of_zero / 2 ? 0 : std::ldexp(1.0, shift);
    }
};

} // namespace afsbp::detail
