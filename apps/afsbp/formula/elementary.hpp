// exp, sin and cos without branches, so that loops over them run on the vector units. They are
// within one unit in the last place. xsimd's sine is not used, because it picks its range reduction
// by the largest lane, and a state's bits would then depend on how threads and ranks cut the grid.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

namespace afsbp::cli::formula {

/// Adding this rounds to a whole number, which then stands in the lowest bits.
inline constexpr double rounding_shift = 0x1.8p52;

template <bool Fused> [[gnu::always_inline]] inline double mul_add(double a, double b, double c) {
    return Fused ? __builtin_fma(a, b, c) : a * b + c;
}

/// Σ_k z^k / (First + k Stride)!, for k below Terms. The even and the odd terms are two chains,
/// which halves the latency.
template <bool Fused, int First, int Stride, std::size_t Terms>
[[gnu::always_inline]] inline double taylor_tail(double z) {
    static_assert(Terms % 2 == 0);
    constexpr auto coefficients = [] {
        std::array<double, Terms> inverses{};
        double factorial = 1;
        for (std::size_t n = 1, k = 0; k < Terms; ++n) {
            factorial *= static_cast<double>(n);
            if (n == First + k * Stride) {
                inverses[k++] = 1 / factorial;
            }
        }
        return inverses;
    }();
    const double square = z * z;
    double even = coefficients[Terms - 2];
    double odd = coefficients[Terms - 1];
#pragma GCC unroll 8
    for (std::size_t k = 4; k <= Terms; k += 2) {
        even = mul_add<Fused>(even, square, coefficients[Terms - k]);
        odd = mul_add<Fused>(odd, square, coefficients[Terms - k + 1]);
    }
    return mul_add<Fused>(odd, z, even);
}

inline bool suits_exp(double x) {
    return std::abs(x) <= 700;
}

/// 2^k e^r with |r| ≤ ln(2)/2. The first part of ln 2 is so short that its multiples are exact.
template <bool Fused> [[gnu::always_inline]] inline double exp_within_range(double x) {
    const double shifted = mul_add<Fused>(x, std::numbers::log2e, rounding_shift);
    const double k = shifted - rounding_shift;
    // NOLINTNEXTLINE(modernize-use-std-numbers): only the leading bits of ln 2
    const double high = mul_add<Fused>(k, -0x1.62e42feep-1, x);
    const double low = k * 0x1.a39ef35793c76p-33;
    const double r = high - low;
    const double rest = mul_add<Fused>(r * r, taylor_tail<Fused, 2, 1, 12>(r), -low);
    const double leading = 1 + high;
    const double power = leading + (((1 - leading) + high) + rest);
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(power) +
                                 (std::bit_cast<std::uint64_t>(shifted) << 52U));
}

/// Zero is left out for its sign.
inline bool suits_sine(double x) {
    return std::abs(x) <= 1e5 && x != 0;
}

/// sin(x + Quarters π/2), from x = k π/2 + r with |r| ≤ π/4. As in Cody and Waite's reduction, π/2
/// comes in parts whose multiples are exact; `low` is what r leaves out.
template <bool Fused, unsigned Quarters>
[[gnu::always_inline]] inline double sine_within_range(double x) {
    const double shifted = mul_add<Fused>(x, 2 * std::numbers::inv_pi, rounding_shift);
    const double k = shifted - rounding_shift;
    const double first = mul_add<Fused>(k, -0x1.921fb544p0, x);
    const double second = k * 0x1.0b4611a6p-34;
    const double r = first - second;
    const double low = mul_add<Fused>(k, -0x1.3198a2e037073p-69, (first - r) - second);

    const double z = -(r * r);
    const double leading = mul_add<Fused>(0.5, z, 1);
    const double sine = r + mul_add<Fused>(r * z, taylor_tail<Fused, 3, 2, 8>(z), low * leading);
    const double cosine =
        leading + (mul_add<Fused>(0.5, z, 1 - leading) +
                   mul_add<Fused>(z * z, taylor_tail<Fused, 4, 2, 8>(z), -(r * low)));

    const std::uint64_t quadrant = std::bit_cast<std::uint64_t>(shifted) + Quarters;
    const std::uint64_t is_odd = 0 - (quadrant & 1U);
    const std::uint64_t magnitude = (std::bit_cast<std::uint64_t>(cosine) & is_odd) |
                                    (std::bit_cast<std::uint64_t>(sine) & ~is_odd);
    return std::bit_cast<double>(magnitude ^ ((quadrant & 2U) << 62U));
}

} // namespace afsbp::cli::formula
