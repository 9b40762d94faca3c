// The scheme for cell i of any state u that has points u.p(i) and averages u.a(i).
#pragma once

#include <cstddef>

namespace afsbp::bench::formulas {

using Index = std::ptrdiff_t;

// Two numbers for cell i: an operator's rows, or what a mass takes the squares of.
struct Pair {
    double first;
    double second;

    void operator+=(Pair other) { *this = {first + other.first, second + other.second}; }
};

inline constexpr auto identity = [](auto u, Index i) { return Pair{u.p(i), u.a(i)}; };
inline constexpr auto central = [](auto u, Index i) {
    return Pair{u.p(i - 1) - u.p(i + 1) + 3 * (u.a(i) - u.a(i - 1)), u.p(i + 1) - u.p(i)};
};
inline constexpr auto minus = [](auto u, Index i) {
    return Pair{2 * u.p(i - 1) - 6 * u.a(i - 1) + 4 * u.p(i), u.p(i + 1) - u.p(i)};
};
inline constexpr auto plus = [](auto u, Index i) {
    return Pair{6 * u.a(i) - 4 * u.p(i) - 2 * u.p(i + 1), u.p(i + 1) - u.p(i)};
};

inline constexpr auto burgers = [](auto u, Index i) {
    const double left = minus(u, i).first;
    const double right = plus(u, i).first;
    return Pair{u.p(i) * (u.p(i) > 0 ? left : right),
                (u.p(i + 1) - u.p(i)) * (u.p(i + 1) + u.p(i)) / 2};
};

struct Central {
    static constexpr auto derivative = central;
    static constexpr auto squared = identity;
    static constexpr Pair weights{0.25, 0.75};
};

struct Upwind {
    static constexpr auto derivative = minus;
    static constexpr auto squared = [](auto u, Index i) {
        return Pair{(u.p(i) + u.p(i + 1)) / 2 - u.a(i), u.p(i + 1) - u.p(i)};
    };
    static constexpr Pair weights{1, 1.0 / 12};
};

template <class Method> double product(Pair x, Pair y) {
    return Method::weights.first * x.first * y.first + Method::weights.second * x.second * y.second;
}

} // namespace afsbp::bench::formulas
