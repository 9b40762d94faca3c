// The powers v_j = (dx D)^j u of a small periodic state, and their Gram matrix. Each power is an
// array of averages and then, half a pitch on, one of the points that follow them. Both are whole
// cache lines, filled up with the first cells again, so no lane needs a halo.
#pragma once

#include "simd/linear_steps/gram.hpp"

namespace afsbp::detail {
namespace {

// Two sums of squares over the cells, without those that fill the last line up.
template <class T> class SquareSums {
public:
    explicit SquareSums(Index cells) : cells_(cells) {}

    // pair_at(i) gives the two vectors from cell i on. It is called for all lines, in order.
    template <class PairAt> void take(const PairAt& pair_at, double& first, double& second) const {
        constexpr int vectors = per_line<T> / lanes<T>;
        Batch<T> sums[2][vectors];
        unroll<2 * vectors>([&](auto n) { sums[n % 2][n / 2] = Batch<T>(0); });
        const auto add_line = [&](Index i, const auto& keep) {
            unroll<vectors>([&](auto n) {
                const auto [x, y] = pair_at(i + n * lanes<T>);
                sums[0][n] = plus_square(sums[0][n], keep(n, x));
                sums[1][n] = plus_square(sums[1][n], keep(n, y));
            });
        };
        Index i = 0;
        for (; i + per_line<T> < cells_; i += per_line<T>) {
            add_line(i, [](int, Batch<T> x) { return x; });
        }
        const Batch<T> rest(static_cast<T>(cells_ - i));
        add_line(i, [&](int n, Batch<T> x) {
            return select(load(counting<T> + n * lanes<T>) < rest, x, Batch<T>(0));
        });
        unroll<vectors - 1>([&](auto n) {
            sums[0][0] += sums[0][n + 1];
            sums[1][0] += sums[1][n + 1];
        });
        first = sum_of_lanes(sums[0][0]);
        second = sum_of_lanes(sums[1][0]);
    }

private:
    Index cells_;
};

// With the recurrence of upwind_gram. The doubled bulges take the place of one more power.
template <class T>
[[gnu::flatten]] void upwind_powers(T* first, Index cells, Index pitch, int stages, double* sums) {
    const SquareSums<T> squares(cells);
    const Index half = pitch / 2;
    T* const bulges = first + (stages + 1) * pitch;
    // Given the slopes and bulges of v, stores the next power.
    const auto store_next = [&](T* v, Index i, Batch<T> slope, Batch<T> bulge) {
        store(bulges + i, bulge);
        store(v + pitch + i, slope);
        store(v + pitch + half + i, mul_add(Batch<T>(T{upwind_gap / 2}), bulge, slope));
    };
    double slope_totals[max_stages + 1];
    double bulge_totals[max_stages + 1];

    first[half - 1] = first[half + cells - 1];
    squares.take(
        [&](Index i) {
            const Batch<T> a = load(first + i);
            const Batch<T> q = load(first + half + i);
            const Batch<T> slope = q - load(first + half + i - 1);
            store_next(first, i, slope, (q - a) + ((q - a) - slope));
            return std::pair(a, q);
        },
        slope_totals[0], bulge_totals[0]);
    sums[0] = slope_totals[0] + bulge_totals[0];

    for (int j = 1; j <= stages; ++j) {
        T* const v = first + j * pitch;
        v[half - 1] = v[half + cells - 1];
        squares.take(
            [&](Index i) {
                const Batch<T> q = load(v + half + i);
                const Batch<T> slope = q - load(v + half + i - 1);
                const Batch<T> bulge = mul_sub(Batch<T>(T{upwind_gap}), load(bulges + i), slope);
                if (j < stages) {
                    store_next(v, i, slope, bulge);
                }
                return std::pair(slope, bulge);
            },
            slope_totals[j], bulge_totals[j]);
    }
    complete_upwind_gram(stages, slope_totals, bulge_totals, sums);
}

template <class T>
[[gnu::flatten]] void central_powers(T* first, Index cells, Index pitch, int stages, double* sums) {
    const SquareSums<T> squares(cells);
    const Index half = pitch / 2;
    const Index filled = (cells + per_line<T> - 1) / per_line<T> * per_line<T>;
    const Index follower = filled < 2 * cells ? filled - cells : filled % cells;
    double averages = 0;
    double points = 0;
    squares.take([&](Index i) { return std::pair(load(first + i), load(first + half + i)); },
                 averages, points);
    sums[0] = averages + points;

    for (int j = 1; j <= stages; ++j) {
        T* const a = first + (j - 1) * pitch;
        T* const q = a + half;
        a[filled] = a[follower];
        q[filled] = q[follower];
        q[-1] = q[cells - 1];
        squares.take(
            [&](Index i) {
                const Batch<T> left = load(q + i - 1);
                const Batch<T> slope = load(q + i) - left;
                const Batch<T> point =
                    mul_sub(Batch<T>(T{central_jump}), load(a + i + 1) - load(a + i),
                            load(q + i + 1) - left);
                store(a + pitch + i, slope);
                store(q + pitch + i, point);
                return std::pair(slope, point);
            },
            averages, points);
        extend_central_gram(j, averages, points, sums);
    }
}

} // namespace
} // namespace afsbp::detail
