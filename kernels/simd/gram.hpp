// The inner products G_jk of v_j = (dx D)^j u, from which relaxation finds γ for any step size.
// Summation by parts ties most of them together, so the loops sum only a few:
//     G_{j,k+1} + G_{j+1,k} = 0 for the central scheme, and Σ b_{j+1} b_{k+1} / 12 for upwind,
// where b_j is twice the bulge of v_j. Reads each row of the tile once and writes none.
#pragma once

#include "simd/rows.hpp"

namespace afsbp::detail {
namespace {

// Fills in G from its diagonal and from the right-hand sides above, which `sums` holds at (j, k).
inline void complete_gram(int stages, const double* diagonal, double* sums) {
    for (int k = 1; k <= stages; ++k) {
        double below = sums[gram_index(k, k)];
        sums[gram_index(k, k)] = diagonal[k];
        for (int j = k - 1; j >= 1; --j) {
            const double next = sums[gram_index(j, k)];
            sums[gram_index(j, k)] =
                j == k - 1 ? below / 2 : below - sums[gram_index(j + 1, k - 1)];
            below = next;
        }
    }
}

// Calls body(first row, keep) on blocks of rows from `lead` rows before the tile's first.
// keep(i, x) is x in the lanes that own the block's row i, and zero in the others.
template <int Block, class T, class Body>
void for_each_block(Index lead, Index count, const T* begin, const T* end, const Body& body) {
    T latest_begin = 0;
    auto earliest_end = static_cast<T>(count);
    unroll<lanes<T>>([&](auto lane) {
        latest_begin = begin[lane] > latest_begin ? begin[lane] : latest_begin;
        earliest_end = end[lane] < earliest_end ? end[lane] : earliest_end;
    });
    for (Index first = -lead; first < count; first += Block) {
        if (first >= static_cast<Index>(latest_begin) &&
            first + Block <= static_cast<Index>(earliest_end)) {
            body(first, [](int, Batch<T> x) { return x; });
        } else {
            body(first, [&](int i, Batch<T> x) {
                const Batch<T> row(static_cast<T>(first + i));
                return select((row >= load(begin)) & (row < load(end)), x, Batch<T>(0));
            });
        }
    }
}

// sum += Σ_i x[i] y[i] over the rows that are kept.
template <class T, int Block, class Keep>
void add_products(Batch<T>& sum, const Batch<T> (&x)[Block], const Batch<T> (&y)[Block],
                  const Keep& keep) {
    Batch<T> total = sum;
    unroll<Block>([&](auto i) { total = fma(keep(i, x[i]), y[i], total); });
    sum = total;
}

// In terms of a cell's slope s and doubled bulge b = 2 (q - a) - s, the mass is s²/12 + b²/4 and
// the derivative takes three operations: q ← s + 3 b, s ← q - q_before, b ← 6 b - s.
template <class T>
[[gnu::flatten]] void upwind_gram(const T* rows, Index count, const T* begin, const T* end,
                                  int stages, double* sums, const T* upcoming) {
    constexpr int block = vector_registers == 32 ? 8 : 4;
    const Batch<T> zero(0);
    const Batch<T> gap(T{upwind_gap});
    const Batch<T> half_gap(T{upwind_gap / 2});
    Batch<T> state = zero;
    Batch<T> q_last[max_stages + 1];
    Batch<T> slopes[max_stages + 1];
    Batch<T> bulges[max_gram_size];
    Batch<T> earlier_b[max_stages + 1][block];
    for (int j = 0; j <= stages; ++j) {
        q_last[j] = slopes[j] = zero;
    }
    for (int n = 0; n <= gram_index(stages, stages); ++n) {
        bulges[n] = zero;
    }

    for_each_block<block>(stages + 1, count, begin, end, [&](Index first, const auto& keep) {
        prefetch<block * row_size<T>>(upcoming + first * row_size<T>);
        Rows<T, block> v(rows + first * row_size<T>);
        add_products(state, v.a, v.a, keep);
        add_products(state, v.q, v.q, keep);
        Batch<T> s[block];
        Batch<T> b[block];
        const auto take_slopes = [&](int j) {
            const Batch<T> before[1] = {q_last[j]};
            q_last[j] = v.q[block - 1];
            unroll<block>([&](auto i) { s[i] = v.q[i] - element<i - 1>(v.q, before); });
        };
        take_slopes(0);
        unroll<block>([&](auto i) { b[i] = fms(Batch<T>(2), v.q[i] - v.a[i], s[i]); });
        for (int k = 1; k <= stages; ++k) {
            unroll<block>([&](auto i) { v.q[i] = fma(half_gap, b[i], s[i]); });
            take_slopes(k);
            unroll<block>([&](auto i) { earlier_b[k][i] = b[i] = fms(gap, b[i], s[i]); });
            add_products(slopes[k], s, s, keep);
            add_products(bulges[gram_index(k, k)], b, b, keep);
            for (int j = 2; j < k; ++j) {
                add_products(bulges[gram_index(j, k)], b, earlier_b[j], keep);
            }
        }
    });

    sums[0] = sum_of_lanes(state);
    for (int n = 1; n <= gram_index(stages, stages); ++n) {
        sums[n] = sum_of_lanes(bulges[n]) / 12;
    }
    double diagonal[max_stages + 1];
    for (int j = 1; j <= stages; ++j) {
        diagonal[j] = sum_of_lanes(slopes[j]) / 12 + 3 * sums[gram_index(j, j)];
    }
    complete_gram(stages, diagonal, sums);
}

// Each power lags one row behind the last. All lanes of all tiles lag alike, so on a periodic
// grid every cell is still counted once.
template <class T>
[[gnu::flatten]] void central_gram(const T* rows, Index count, const T* begin, const T* end,
                                   int stages, double* sums, const T* upcoming) {
    constexpr int block = vector_registers == 32 ? 8 : 4;
    const Batch<T> zero(0);
    const Batch<T> jump_weight(T{central_jump});
    Batch<T> state = zero;
    struct Power {
        Batch<T> a_before[1];
        Batch<T> q_before[2];
        Batch<T> averages;
        Batch<T> points;
    } powers[max_stages + 1];
    for (int j = 1; j <= stages; ++j) {
        powers[j] = {{zero}, {zero, zero}, zero, zero};
    }

    for_each_block<block>(2 * stages, count, begin, end, [&](Index first, const auto& keep) {
        prefetch<block * row_size<T>>(upcoming + first * row_size<T>);
        Rows<T, block> v(rows + first * row_size<T>);
        add_products(state, v.a, v.a, keep);
        add_products(state, v.q, v.q, keep);
        for (int j = 1; j <= stages; ++j) {
            const Power last = powers[j];
            powers[j].a_before[0] = v.a[block - 1];
            powers[j].q_before[0] = v.q[block - 2];
            powers[j].q_before[1] = v.q[block - 1];
            unroll_backwards<block>([&](auto i) {
                const Batch<T> left = element<i - 2>(v.q, last.q_before);
                v.q[i] =
                    fms(jump_weight, v.a[i] - element<i - 1>(v.a, last.a_before), v.q[i] - left);
                v.a[i] = element<i - 1>(v.q, last.q_before) - left;
            });
            add_products(powers[j].averages, v.a, v.a, keep);
            add_products(powers[j].points, v.q, v.q, keep);
        }
    });

    constexpr double average_mass = coefficients::tap(coefficients::mass_diagonal.average, 0);
    constexpr double point_mass = coefficients::tap(coefficients::mass_diagonal.point, 0);
    sums[0] = sum_of_lanes(state);
    double diagonal[max_stages + 1];
    for (int k = 1; k <= stages; ++k) {
        diagonal[k] = average_mass * sum_of_lanes(powers[k].averages) +
                      point_mass * sum_of_lanes(powers[k].points);
        for (int j = 1; j <= k; ++j) {
            sums[gram_index(j, k)] = 0;
        }
    }
    complete_gram(stages, diagonal, sums);
}

} // namespace
} // namespace afsbp::detail
