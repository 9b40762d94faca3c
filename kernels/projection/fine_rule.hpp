// The eleven-point Gauss-Lobatto rule, and what else its nodes tell about a function.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace afsbp::detail {

// The weights that carry a polynomial's values at the nodes on to the place t.
template <std::size_t Count>
constexpr std::array<double, Count> lagrange_weights(const std::array<double, Count>& nodes,
                                                     double t) {
    std::array<double, Count> weights{};
    for (std::size_t i = 0; i < Count; ++i) {
        weights[i] = 1;
        for (std::size_t k = 0; k < Count; ++k) {
            weights[i] *= k == i ? 1 : (t - nodes[k]) / (nodes[i] - nodes[k]);
        }
    }
    return weights;
}

// How far the value before the first node is from the polynomial through the nodes' values.
template <std::size_t Count>
double surprise(const std::array<double, Count>& weights, double before, const double* first,
                std::ptrdiff_t step) {
    double sum = first[0] - before;
    for (std::size_t i = 1; i < Count; ++i) {
        sum += weights[i] * (first[static_cast<std::ptrdiff_t>(i) * step] - first[0]);
    }
    return std::abs(sum);
}

namespace fine_rule {

inline constexpr std::size_t size = 11;
inline constexpr std::size_t middle = size / 2;
inline constexpr std::size_t last = size - 1;

inline constexpr std::array<double, size> nodes = {-1,
                                                   -0.93400143040805913433,
                                                   -0.78448347366314441862,
                                                   -0.56523532699620500647,
                                                   -0.29575813558693939143,
                                                   0,
                                                   0.29575813558693939143,
                                                   0.56523532699620500647,
                                                   0.78448347366314441862,
                                                   0.93400143040805913433,
                                                   1};

constexpr long double legendre(int degree, long double t) {
    long double before = 0;
    long double value = 1;
    for (int n = 0; n < degree; ++n) {
        const long double next = ((2 * n + 1) * t * value - n * before) / (n + 1);
        before = value;
        value = next;
    }
    return value;
}

// The weights of the nodes before the middle in the interpolant's Legendre coefficient.
constexpr std::array<double, middle> coefficient_weights(int degree) {
    std::array<double, middle> weights{};
    for (std::size_t i = 0; i < middle; ++i) {
        const long double top = legendre(10, nodes[i]);
        weights[i] = static_cast<double>((degree < 10 ? 2 * degree + 1 : degree) *
                                         legendre(degree, nodes[i]) / (110 * top * top));
    }
    return weights;
}

// The last node is `end` itself, so neighbours agree about f there.
inline double place(double begin, double end, std::size_t node) {
    return node == last ? end : begin + (end - begin) * ((1 + nodes[node]) / 2);
}

struct Result {
    double mean = 0;
    // The larger of the two highest Legendre coefficients. It exceeds the error at a jump or a
    // kink, and for a smooth f the error is about its square.
    double tail = 0;
};

inline Result apply(const double* values, std::size_t step = 1) {
    static constexpr auto mean_weights = coefficient_weights(0);
    static constexpr auto odd_weights = coefficient_weights(9);
    static constexpr auto even_weights = coefficient_weights(10);
    // Relative to the middle value, so that a constant comes out exactly.
    const double centre = values[middle * step];
    double mean = 0;
    double odd = 0;
    double even = 0;
    for (std::size_t i = 0; i < middle; ++i) {
        const double before = values[i * step] - centre;
        const double after = values[(last - i) * step] - centre;
        mean += mean_weights[i] * (before + after);
        odd += odd_weights[i] * (before - after);
        even += even_weights[i] * (before + after);
    }
    return {centre + mean, std::max(std::abs(odd), std::abs(even))};
}

} // namespace fine_rule
} // namespace afsbp::detail
