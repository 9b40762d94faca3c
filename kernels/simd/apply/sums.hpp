// Sums over one block of interleaved data, in double for either type.
#pragma once

#include "simd/neighbours.hpp"
#include "simd/prefetch.hpp"

#include <algorithm>

namespace afsbp::detail {
namespace {

// The vector at a place of x, whose window is given too. AVX2 shifts slowly across its halves, so
// there whole cells are loaded, and a shift by one value stays within the halves.
template <int Place, class T, class Window>
Batch<double> at_place(const T* x, const Window& window) {
    if constexpr (lanes<T> != 4 || lanes<double> != 4) {
        return from<Place>(window);
    } else if constexpr (Place % 2 == 0) {
        return in_register(load(x + Place));
    } else {
        return shuffle<[](int lane) { return lane % 2 == 0 ? lane + 1 : lane + 3; }>(
            at_place<Place - 1>(x, window), at_place<Place + 1>(x, window));
    }
}

// uᵀ M v = Σ_i (row sum)_i u_i v_i - Σ_{i<j} M_ij (u_j - u_i)(v_j - v_i). Reads each value once.
// Differences come first: u·(M u) would lose all digits on fine grids, where the upwind energy is
// O(dx²). Each distance from First to Last has its own sum, and is weighted every few
// hundred terms, so that rounding errors do not grow with the count.
template <class T, int First, int Last, bool Square>
[[gnu::flatten]] double form_loop(const FormWeights& weights, const FormRange<T>& range) {
    const T* const u = range.u;
    const T* const v = Square ? u : range.v;
    constexpr int terms = Last - First + 1;
    constexpr int chains = terms <= 2 ? 4 : 2; // to hide the latency of the additions
    constexpr int width = lanes<double>;
    const auto factor = [](int distance, auto here, auto there) {
        return distance == 0 ? here : there - here;
    };

    Batch<double> sum[terms][chains];
    unroll<terms * chains>([&](auto n) { sum[n / chains][n % chains] = Batch<double>(0.0); });
    const auto add_run = [&](Index i) {
        const auto run_of = [&](const T* x) {
            return VectorWindow<double, 0, chains * width + Last>(
                [&](int at) { return load_as_double(x + i + at); });
        };
        const auto us = run_of(u);
        const auto vs = Square ? us : run_of(v);
        unroll<terms * chains>([&](auto n) {
            constexpr int distance = First + n % terms;
            constexpr int at = n / terms * width;
            Batch<double>& total = sum[n % terms][n / terms];
            const auto factor_of = [&](const T* x, const auto& window) {
                return factor(distance, at_place<at>(x, window),
                              at_place<at + distance>(x, window));
            };
            total = mul_add(factor_of(u + i, us), factor_of(v + i, vs), total);
        });
    };
    Batch<double> weighted(0.0);
    const auto weigh = [&] {
        unroll<terms>([&](auto term) {
            Batch<double> total = std::exchange(sum[term][0], Batch<double>(0.0));
            unroll<chains - 1>([&](auto chain) {
                total += std::exchange(sum[term][chain + 1], Batch<double>(0.0));
            });
            weighted = mul_add(alternating(weights.weight[First + term], 0), total, weighted);
        });
    };
    // A run reads whole vectors beyond its own.
    const Index in_runs =
        std::min(range.count, range.readable - VectorWindow<double, 0, width + Last>::last);
    // A diagonal form is so short that the loads run far enough ahead by themselves.
    constexpr bool prefetches = Last > 0;
    Index i = Square ? read_runs<chains * width, T, prefetches>({u}, in_runs, add_run, weigh)
                     : read_runs<chains * width, T, prefetches>({u, v}, in_runs, add_run, weigh);
    for (; i + width <= std::min(range.count, range.readable - Last); i += width) {
        unroll<terms>([&](auto term) {
            const auto factor_of = [&](const T* x) {
                return factor(First + term, load_as_double(x + i),
                              load_as_double(x + i + First + term));
            };
            sum[term][0] = mul_add(factor_of(u), factor_of(v), sum[term][0]);
        });
    }
    weigh();

    double rest[2] = {};
    for (; i < range.count; i += 2) {
        const auto cell_and_after = [&](const T* x, const T* beyond, double(&values)[Last + 2]) {
            unroll<Last / 2 + 1>([&](auto n) {
                const Index at = i + 2 * n;
                const T* const pair = at < range.readable ? x + at : beyond + (at - range.readable);
                values[2 * n] = pair[0];
                values[2 * n + 1] = pair[1];
            });
        };
        double us[Last + 2];
        double vs[Last + 2];
        cell_and_after(u, range.u_beyond, us);
        cell_and_after(v, Square ? range.u_beyond : range.v_beyond, vs);
        unroll<2>([&](auto row) {
            double own = 0;
            unroll<terms>([&](auto term) {
                constexpr int distance = First + term;
                own +=
                    weights.weight[distance][row] * (factor(distance, us[row], us[row + distance]) *
                                                     factor(distance, vs[row], vs[row + distance]));
            });
            rest[row] += own;
        });
    }
    return sum_of_lanes(weighted) + (rest[0] + rest[1]);
}

template <class T, bool Square> auto form_loop_for(const FormWeights& weights) {
    if (weights.last == 0) {
        return form_loop<T, 0, 0, Square>;
    }
    const bool zero_on_constants = weights.weight[0][0] == 0 && weights.weight[0][1] == 0;
    if (weights.last <= 2) {
        return zero_on_constants ? form_loop<T, 1, 2, Square> : form_loop<T, 0, 2, Square>;
    }
    return form_loop<T, 0, reach, Square>;
}

template <class T> double form(const FormWeights& weights, const FormRange<T>& range) {
    const bool is_square = range.u == range.v && range.u_beyond == range.v_beyond;
    return (is_square ? form_loop_for<T, true>(weights) : form_loop_for<T, false>(weights))(weights,
                                                                                            range);
}

template <class T> [[gnu::flatten]] double sum_of_averages(const T* u, Index count) {
    constexpr int chains = 4;
    constexpr int width = lanes<double>;
    Batch<double> sum[chains];
    unroll<chains>([&](auto chain) { sum[chain] = Batch<double>(0.0); });
    const auto add_run = [&](Index at) {
        unroll<chains>([&](auto chain) { sum[chain] += load_as_double(u + at + chain * width); });
    };
    Index i = read_runs<chains * width, T>({u}, count, add_run, [] {});
    const auto is_average = alternating({0.0, 1.0}, 0) > Batch<double>(0.0);
    double total =
        sum_of_lanes(select(is_average, (sum[0] + sum[1]) + (sum[2] + sum[3]), Batch<double>(0.0)));
    for (; i < count; i += 2) {
        total += static_cast<double>(u[i + 1]);
    }
    return total;
}

} // namespace
} // namespace afsbp::detail
