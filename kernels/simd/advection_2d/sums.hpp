// Sums of products in the two masses. In the right basis both are the product of two masses with
// the weights 1 on the average and 1/3 on the point: point values for the diagonal mass, and their
// distances from the average for the Radau mass.
#pragma once

#include "simd/native.hpp"
#include "simd/prefetch.hpp"

namespace afsbp::detail {
namespace {

inline constexpr double point_weight = 1.0 / 3;

// Reads 4 values a cell from the state as it lies in memory, and writes none.
template <class T, bool IsRadau, bool IsSquare>
[[gnu::flatten]] double cell_form_loop(const CellRun<T>& run) {
    using Doubles = Batch<double>;
    constexpr int width = lanes<double>;
    const int parity = run.points_come_first ? 1 : 0;
    const Doubles on_points = alternating<double>({0, -1}, parity);
    const auto in_basis = [&](const T* const(&lines)[2], Index i, Doubles(&basis)[2]) {
        basis[0] = load_as_double(lines[0] + i);
        basis[1] = load_as_double(lines[1] + i);
        if constexpr (IsRadau) {
            basis[1] -= basis[0];
            unroll<2>([&](auto n) {
                const Doubles partner = shuffle<[](int l) { return l ^ 1; }>(basis[n], basis[n]);
                basis[n] = mul_add(on_points, partner, basis[n]);
            });
        }
    };
    constexpr int chains = 4;
    Doubles sum[chains][2];
    unroll<chains>([&](auto chain) { sum[chain][0] = sum[chain][1] = Doubles(0); });
    const auto add = [&](const T* const(&u)[2], const T* const(&v)[2], Index i, auto chain) {
        Doubles first[2];
        Doubles second[2];
        in_basis(u, i, first);
        in_basis(IsSquare ? u : v, i, second);
        unroll<2>([&](auto n) { sum[chain][n] = mul_add(first[n], second[n], sum[chain][n]); });
    };
    const Index count = 2 * run.cells;
    const Index end = for_each_vector<double, chains>(count, [&](Index i, auto vectors) {
        // The diagonal form is so short that on Zen the loads run far enough ahead by themselves.
        if constexpr (IsRadau || lanes<T> == per_line<T>) {
            unroll<2>(
                [&](auto n) { prefetch_ahead<vectors * width>(run.u[n] + i, read_ahead<T> / 2); });
        }
        unroll<vectors>([&](auto n) { add(run.u, run.v, i + n * width, n); });
    });
    if (end < count) {
        T rest[4][width];
        for (Index i = 0; i < width; ++i) {
            unroll<2>([&](auto n) {
                rest[n][i] = end + i < count ? run.u[n][end + i] : 0;
                rest[2 + n][i] = end + i < count ? run.v[n][end + i] : 0;
            });
        }
        add({rest[0], rest[1]}, {rest[2], rest[3]}, 0, 0);
    }
    const auto line = [&](int n) { return (sum[0][n] + sum[1][n]) + (sum[2][n] + sum[3][n]); };
    return sum_of_lanes((line(0) + point_weight * line(1)) *
                        alternating<double>({1, point_weight}, parity));
}

template <class T> double cell_form(const CellRun<T>& run) {
    if (run.is_radau) {
        return cell_form_loop<T, true, true>(run);
    }
    return run.u[0] == run.v[0] ? cell_form_loop<T, false, true>(run)
                                : cell_form_loop<T, false, false>(run);
}

// The rest works on rows of a transposed strip.
template <class T> [[gnu::flatten]] void to_legendre(T* averages, T* points, Index cells) {
    for (Index i = 0; i < 2 * cells * lanes<T>; i += 2 * lanes<T>) {
        const Batch<T> average = load(averages + i);
        const Batch<T> y_gap = load(points + i) - average;
        const Batch<T> edge = load(averages + i + lanes<T>);
        store(averages + i + lanes<T>, edge - average);
        store(points + i, y_gap);
        store(points + i + lanes<T>, (load(points + i + lanes<T>) - edge) - y_gap);
    }
}

template <class T>
[[gnu::flatten]] double row_squares(const T* averages, const T* points, const LineSum<T>& cells) {
    Batch<T> sum[4];
    unroll<4>([&](auto n) { sum[n] = Batch<T>(0); });
    const Index end = cells.first + 2 * cells.cells * lanes<T>;
    for (Index i = cells.first; i < end; i += 2 * lanes<T>) {
        unroll<4>([&](auto n) {
            const Batch<T> value = load((n < 2 ? averages : points) + i + n % 2 * lanes<T>);
            sum[n] = mul_add(value, value, sum[n]);
        });
    }
    const Batch<T> weight(static_cast<T>(point_weight));
    const Batch<T> total = sum[0] + weight * ((sum[1] + sum[2]) + weight * sum[3]);
    return sum_of_lanes(total * load(cells.lane_weight));
}

// Adds Count sums over a line, times `weight`, to `sums`. accumulate(offset, sum) takes one vector
// of each row. The points' weight is applied outside the loop.
template <int Count, class T, class Accumulate>
void add_weighted(const LineSum<T>& cells, double weight, double* sums,
                  const Accumulate& accumulate) {
    Batch<T> sum[Count];
    unroll<Count>([&](auto n) { sum[n] = Batch<T>(0); });
    const auto for_each_cell = [&](const auto& body) {
        for (Index i = cells.first, end = i + 2 * cells.cells * lanes<T>; i < end;
             i += 2 * lanes<T>) {
            body(i);
        }
    };
    const Batch<T> on_points(static_cast<T>(point_weight));
    // Few sums would wait for each other's results, so points and averages then have their own.
    if constexpr (Count <= 5) {
        Batch<T> points[Count];
        unroll<Count>([&](auto n) { points[n] = Batch<T>(0); });
        for_each_cell([&](Index i) {
            accumulate(i, sum);
            accumulate(i + lanes<T>, points);
        });
        unroll<Count>([&](auto n) { sum[n] = mul_add(on_points, points[n], sum[n]); });
    } else {
        for_each_cell([&](Index i) { accumulate(i + lanes<T>, sum); });
        unroll<Count>([&](auto n) { sum[n] *= on_points; });
        for_each_cell([&](Index i) { accumulate(i, sum); });
    }
    unroll<Count>(
        [&](auto n) { sums[n] += weight * sum_of_lanes(sum[n] * load(cells.lane_weight)); });
}

// All pairs of the first rows.
template <class T, int Rows>
[[gnu::flatten]] void triangle_of_products(const T* const* rows, const LineSum<T>& cells,
                                           double weight, double* sums) {
    add_weighted<gram_index(Rows, Rows)>(cells, weight, sums, [&](Index i, Batch<T>* sum) {
        Batch<T> value[Rows];
        unroll<Rows>([&](auto k) {
            value[k] = in_register(load(rows[k] + i));
            unroll<k + 1>([&](auto j) {
                Batch<T>& total = sum[gram_index(j + 1, k + 1) - 1];
                total = mul_add(value[j], value[k], total);
            });
        });
    });
}

// One row with some others.
template <class T, int Rows>
[[gnu::flatten]] void column_of_products(const T* const* rows, const T* row,
                                         const LineSum<T>& cells, double weight, double* sums) {
    add_weighted<Rows>(cells, weight, sums, [&](Index i, Batch<T>* sum) {
        const Batch<T> value = in_register(load(row + i));
        unroll<Rows>([&](auto j) { sum[j] = mul_add(load(rows[j] + i), value, sum[j]); });
    });
}

// In blocks whose sums fit 16 registers.
template <class T>
void line_products(const T* const* rows, int count, const LineSum<T>& cells, double weight,
                   double* sums) {
    constexpr int triangle = 4;
    constexpr int column = 5;
    unroll<triangle>([&](auto n) {
        if (n + 1 == (count < triangle ? count : triangle)) {
            triangle_of_products<T, n + 1>(rows, cells, weight, sums + 1);
        }
    });
    for (int k = triangle; k < count; ++k) {
        for (int j = 0; j <= k; j += column) {
            unroll<column>([&](auto n) {
                if (n == (k - j < column ? k - j : column - 1)) {
                    column_of_products<T, n + 1>(rows + j, rows[k], cells, weight,
                                                 sums + gram_index(j + 1, k + 1));
                }
            });
        }
    }
}

// A line at a time, which stays in L1 for all blocks.
template <class T>
void row_products(const T* const* averages, const T* const* points, int count,
                  const LineSum<T>& cells, double* sums) {
    line_products(averages, count, cells, 1, sums);
    line_products(points, count, cells, point_weight, sums);
}

} // namespace
} // namespace afsbp::detail
