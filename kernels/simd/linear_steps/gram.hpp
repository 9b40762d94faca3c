// The inner products G_jk of v_j = (dx D)^j u, from which relaxation finds γ for any step size.
// Summation by parts ties them together, so the loops take just two sums of squares for each
// power. Reads each row of the tile once and writes none.
#pragma once

#include "simd/linear_steps/rows.hpp"

namespace afsbp::detail {
namespace {

inline constexpr int gram_block = vector_registers == 32 ? 12 : 5;

// Calls body(first row, keep) on blocks of rows from `lead` rows before the tile's first.
// keep(i, x) is x in the lanes that own the block's row i, and zero in the others.
template <int Block, class T, class Body>
void for_each_block(Index lead, Index count, const OwnedRows<T>& owned, const Body& body) {
    const RowMask<T> mask(owned);
    for (Index first = -lead; first < count; first += Block) {
        if (mask.keeps_all(first, first + Block)) {
            body(first, [](int, Batch<T> x) { return x; });
        } else {
            body(first, [&](int i, Batch<T> x) { return mask.keep(first + i, x); });
        }
    }
}

template <class T> Batch<T> plus_square(Batch<T> sum, Batch<T> x) {
    return mul_add(x, x, sum);
}

template <class T, int Block, class Keep>
void add_squares(Batch<T>& sum, const Rows<T, Block>& v, const Keep& keep) {
    Batch<T> averages = sum;
    Batch<T> points(0);
    unroll<Block>([&](auto i) {
        averages = plus_square(averages, keep(i, v.a[i]));
        points = plus_square(points, keep(i, v.q[i]));
    });
    sum = averages + points;
}

// With s_j the slopes of v_j, b_j its doubled bulges and B_jk = Σ b_j b_k:
//     12 G_jk = Σ s_j s_k + 3 B_jk           (the mass)
//     s_j = 6 b_{j-1} - b_j                  (the derivative)
//     12 (G_jk + G_{j+1,k-1}) = B_{j+1,k}    (the dissipation)
// Together they give each diagonal of G and of B from those nearer the middle.
inline void complete_upwind_gram(int stages, const double* slopes, const double* bulges,
                                 double* gram) {
    double bulge_gram[max_gram_size];
    const auto g = [&](int j, int k) -> double& { return gram[gram_index(j, k)]; };
    const auto b = [&](int j, int k) -> double& { return bulge_gram[gram_index(j, k)]; };
    constexpr double twelfth = 1.0 / 12;
    for (int j = 1; j <= stages; ++j) {
        b(j, j) = bulges[j];
        g(j, j) = twelfth * (slopes[j] + 3 * bulges[j]);
        if (j > 1) {
            b(j - 1, j) = twelfth * (36 * bulges[j - 1] + bulges[j] - slopes[j]);
            g(j - 1, j) = twelfth * bulges[j] / 2;
        }
    }
    for (int distance = 2; distance < stages; ++distance) {
        for (int j = 1, k = j + distance; k <= stages; ++j, ++k) {
            g(j, k) = twelfth * b(j + 1, k) - g(j + 1, k - 1);
            b(j, k) =
                6 * b(j, k - 1) - b(j + 1, k - 1) + 8 * twelfth * b(j + 1, k) - 2 * g(j + 1, k);
        }
    }
}

// In slopes and doubled bulges, b = 2 (q - a) - s, the derivative takes three operations:
// q ← s + 3 b, then s ← q - q_before and b ← 6 b - s.
template <class T>
[[gnu::flatten]] void upwind_gram(const T* rows, Index count, const OwnedRows<T>& owned, int stages,
                                  double* sums, PrefetchRange to_prefetch) {
    constexpr int block = gram_block;
    const Batch<T> zero(0);
    const Batch<T> gap(T{upwind_gap});
    const Batch<T> half_gap(T{upwind_gap / 2});
    Carry<UpwindCarry<T>> carry(stages + 1, {{zero}});
    Batch<T> state = zero;
    Batch<T> slopes[max_stages + 1];
    Batch<T> bulges[max_stages + 1];
    for (int j = 1; j <= stages; ++j) {
        slopes[j] = bulges[j] = zero;
    }
    Prefetcher prefetcher(to_prefetch, (count / block + 1) * stages);

    for_each_block<block>(stages + 1, count, owned, [&](Index first, const auto& keep) {
        Rows<T, block> v(rows + first * row_size<T>);
        add_squares(state, v, keep);
        // From here on q belongs to the next power, and b takes the place of a.
        auto& b = v.a;
        carry.to_send(0) = {{v.q[block - 1]}};
        unroll_backwards<block>([&](auto i) {
            const Batch<T> slope = v.q[i] - element<i - 1>(v.q, carry.received(0).q);
            const Batch<T> difference = v.q[i] - v.a[i];
            b[i] = difference + (difference - slope);
            v.q[i] = mul_add(half_gap, b[i], slope);
        });
        for (int j = 1; j <= stages; ++j) {
            prefetcher.take_turn();
            carry.to_send(j) = {{v.q[block - 1]}};
            Batch<T> slope_sum = slopes[j];
            Batch<T> bulge_sum = bulges[j];
            unroll_backwards<block>([&](auto i) {
                const Batch<T> slope = v.q[i] - element<i - 1>(v.q, carry.received(j).q);
                b[i] = mul_sub(gap, b[i], slope);
                slope_sum = plus_square(slope_sum, keep(i, slope));
                v.q[i] = mul_add(half_gap, b[i], slope);
                bulge_sum = plus_square(bulge_sum, keep(i, b[i]));
            });
            slopes[j] = slope_sum;
            bulges[j] = bulge_sum;
        }
        carry.next_block();
    });

    sums[0] = sum_of_lanes(state);
    double slope_totals[max_stages + 1];
    double bulge_totals[max_stages + 1];
    for (int j = 1; j <= stages; ++j) {
        slope_totals[j] = sum_of_lanes(slopes[j]);
        bulge_totals[j] = sum_of_lanes(bulges[j]);
    }
    complete_upwind_gram(stages, slope_totals, bulge_totals, sums);
}

// Adds column k from the sums of squares of v_k. D is skew-symmetric, so G_{j,j+1} = 0 and
// G_jk = -G_{j+1,k-1}.
inline void extend_central_gram(int k, double averages, double points, double* gram) {
    constexpr double average_mass = coefficients::tap(coefficients::mass_diagonal.average, 0);
    constexpr double point_mass = coefficients::tap(coefficients::mass_diagonal.point, 0);
    gram[gram_index(k, k)] = average_mass * averages + point_mass * points;
    for (int j = 1; j < k; ++j) {
        gram[gram_index(j, k)] = j + 1 == k ? 0 : -gram[gram_index(j + 1, k - 1)];
    }
}

// Each power lags one row behind the last. All lanes of all tiles lag alike, so on a periodic
// grid every cell is still counted once.
template <class T>
[[gnu::flatten]] void central_gram(const T* rows, Index count, const OwnedRows<T>& owned,
                                   int stages, double* sums, PrefetchRange to_prefetch) {
    constexpr int block = gram_block;
    const Batch<T> zero(0);
    const Batch<T> jump_weight(T{central_jump});
    Carry<CentralCarry<T>> carry(stages + 1, {{zero}, {zero, zero}});
    Batch<T> state = zero;
    Batch<T> averages[max_stages + 1];
    Batch<T> points[max_stages + 1];
    for (int j = 1; j <= stages; ++j) {
        averages[j] = points[j] = zero;
    }
    Prefetcher prefetcher(to_prefetch, (count / block + 1) * stages);

    for_each_block<block>(2 * stages, count, owned, [&](Index first, const auto& keep) {
        Rows<T, block> v(rows + first * row_size<T>);
        add_squares(state, v, keep);
        for (int j = 1; j <= stages; ++j) {
            prefetcher.take_turn();
            const auto& before = carry.received(j);
            carry.to_send(j) = {{v.a[block - 1]}, {v.q[block - 2], v.q[block - 1]}};
            Batch<T> average_sum = averages[j];
            Batch<T> point_sum = points[j];
            unroll_backwards<block>([&](auto i) {
                const Batch<T> left = element<i - 2>(v.q, before.q);
                v.q[i] =
                    mul_sub(jump_weight, v.a[i] - element<i - 1>(v.a, before.a), v.q[i] - left);
                v.a[i] = element<i - 1>(v.q, before.q) - left;
                average_sum = plus_square(average_sum, keep(i, v.a[i]));
                point_sum = plus_square(point_sum, keep(i, v.q[i]));
            });
            averages[j] = average_sum;
            points[j] = point_sum;
        }
        carry.next_block();
    });

    sums[0] = sum_of_lanes(state);
    for (int k = 1; k <= stages; ++k) {
        extend_central_gram(k, sum_of_lanes(averages[k]), sum_of_lanes(points[k]), sums);
    }
}

} // namespace
} // namespace afsbp::detail
