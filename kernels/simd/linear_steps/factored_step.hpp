// A Runge-Kutta step of advection, with its polynomial in K = dx D split into real factors:
//     u ← u + scale Π (1 + f K) Π (1 + g K (1 + h K)) K u.
// A block of rows goes through all factors in registers, and each hands its last rows on to the
// next block. So a step loads a row twice and stores it once. Horner's form has the same
// arithmetic, but also stores K u and loads it in every stage.
//
// u is added once, at the end. Stages that were rounded at the size of u would make K y a whole
// number of units in the last place, and a factor just beside a simple fraction would then break
// every tie in the same direction.
#pragma once

#include "simd/linear_steps/fused_transpose.hpp"
#include "simd/linear_steps/rows.hpp"

#include <array>

namespace afsbp::detail {
namespace {

// A rule gives K x, and base + f K x, for one row. It reads the last rows x[0], x[1], …, and its
// result belongs to x[lag].
template <class T, int History> using LastRows = std::array<Row<T>, History + 1>;

// Five operations a cell and stage.
template <class T> struct UpwindRule {
    static constexpr int history = 1;
    static constexpr int lag = 0;
    static constexpr T point_scale = upwind_slope;
    static_assert(upwind_slope == 2);

    static Batch<T> half_point(const auto& x, Batch<T> slope) {
        return mul_sub(Batch<T>(T{upwind_gap / upwind_slope}), x[0].q - x[0].a, slope);
    }
    static Row<T> derivative(const auto& x) {
        const Batch<T> slope = x[0].q - x[1].q;
        const Batch<T> half = half_point(x, slope);
        return {slope, half + half};
    }
    static Row<T> stage(const Row<T>& base, const Row<T>& f, const auto& x) {
        const Batch<T> slope = x[0].q - x[1].q;
        const Batch<T> q = mul_add(f.q, half_point(x, slope), base.q);
        return {mul_add(f.a, slope, base.a), q};
    }
    static void keep(const Row<T>& row, Row<T>& kept) { kept.q = row.q; }
};

// Six operations a cell and stage.
template <class T> struct CentralRule {
    static constexpr int history = 2;
    static constexpr int lag = 1;
    static constexpr T point_scale = central_jump;

    static Row<T> derivative(const auto& x) {
        const Batch<T> q = mul_add(Batch<T>(point_scale), x[0].a - x[1].a, x[2].q - x[0].q);
        return {x[1].q - x[2].q, q};
    }
    static Row<T> stage(const Row<T>& base, const Row<T>& f, const auto& x) {
        const Batch<T> q = mul_add(f.a, x[2].q - x[0].q, mul_add(f.q, x[0].a - x[1].a, base.q));
        return {mul_add(f.a, x[1].q - x[2].q, base.a), q};
    }
    static void keep(const Row<T>& row, Row<T>& kept) { kept = row; }
};

// Two vectors a row, and the rest for factors and differences. Long blocks hide the latency of a
// stage and spread the cost of the carries.
inline constexpr int step_block = vector_registers == 32 ? 10 : 5;

// The rows from I backwards, which reach into the end of the block before.
template <int I, class T, int History>
LastRows<T, History> up_to(const Row<T> (&block)[step_block], const Row<T> (&before)[History]) {
    LastRows<T, History> x;
    unroll<History + 1>([&](auto k) { x[k] = element<I - k>(block, before); });
    return x;
}

template <class T, class Rule, bool FastPath>
[[gnu::flatten]] bool factored_loop(T* rows, Index count, const FactoredStep<T>& step,
                                    const TransposeRange<T>& fused_range,
                                    PrefetchRange to_prefetch) {
    struct Kept {
        Row<T> rows[Rule::history];
    };
    constexpr int block = step_block;
    const int stages = step.stages;
    T point_factors[max_stages];
    for (int j = 1; j < stages; ++j) {
        point_factors[j] = Rule::point_scale * step.factor[j];
    }
    Kept zeros;
    unroll<Rule::history>([&](auto k) { zeros.rows[k] = {Batch<T>(0), Batch<T>(0)}; });
    Carry<Kept> carry(stages, zeros);
    Prefetcher prefetcher(to_prefetch, (count / block + 1) * stages);
    FusedTranspose<T> transposes(fused_range);

    for (Index first = 0; first < count; first += block, carry.next_block()) {
        T* const here = rows + first * row_size<T>;
        T* const lagging = here - Rule::lag * stages * row_size<T>;
        if constexpr (!FastPath) {
            transposes.keep_up(lagging, here + block * row_size<T>);
        }
        // Hands the end of stage j's input on, and returns that of the block before.
        const auto begin_stage = [&](int j, const Row<T>(&x)[block]) -> const auto& {
            if constexpr (!FastPath) {
                prefetcher.take_turn();
            }
            unroll<Rule::history>([&](auto k) {
                Rule::keep(x[block - Rule::history + k], carry.to_send(j).rows[k]);
            });
            return carry.received(j).rows;
        };
        const auto factor_of = [&](int j) {
            return Row<T>{Batch<T>(step.factor[j]), Batch<T>(point_factors[j])};
        };

        Row<T> y[block];
        unroll<block>([&](auto i) { y[i] = {average_in(here, i), point_in(here, i)}; });
        const auto& u_before = begin_stage(0, y);
        unroll_backwards<block>([&](auto i) { y[i] = Rule::derivative(up_to<i>(y, u_before)); });
        int j = 1;
        for (; j <= step.linear_factors; ++j) {
            const Row<T> f = factor_of(j);
            const auto& before = begin_stage(j, y);
            unroll_backwards<block>([&](auto i) {
                y[i] = Rule::stage(element<i - Rule::lag>(y, before), f, up_to<i>(y, before));
            });
        }
        for (; j < stages; j += 2) {
            const Row<T> h = factor_of(j);
            const Row<T> g = factor_of(j + 1);
            const auto& before = begin_stage(j, y);
            // The inner stage runs just ahead of the outer, so only a few of its rows are live.
            Row<T> w[block];
            const auto inner = [&]<int I>(std::integral_constant<int, I>) {
                if constexpr (I >= 0) {
                    w[I] = Rule::stage(element<I - Rule::lag>(y, before), h, up_to<I>(y, before));
                }
            };
            unroll<Rule::history>([&](auto k) { inner(constant<block - 1 - k>); });
            const auto& w_before = begin_stage(j + 1, w);
            unroll_backwards<block>([&](auto i) {
                inner(constant<i - Rule::history>);
                y[i] = Rule::stage(element<i - 2 * Rule::lag>(y, before), g, up_to<i>(w, w_before));
            });
        }
        const Batch<T> scale(step.factor[0]);
        T* const state = opaque(lagging);
        unroll_backwards<block>([&](auto i) {
            store_row(state, i, mul_add(scale, y[i].a, average_in(state, i)),
                      mul_add(scale, y[i].q, point_in(state, i)));
        });
    }
    return FastPath || transposes.finish();
}

// Most steps of a multi-step pass have nothing to prefetch or transpose. Their loop is bound by its
// instructions, so they get a fast path without those tests.
template <class T, class Rule>
bool factored_step(T* rows, Index count, const FactoredStep<T>& step,
                   const TransposeRange<T>& fused_range, PrefetchRange to_prefetch) {
    const bool fast_path = to_prefetch.bytes == 0 && fused_range.size == 0;
    const auto loop = fast_path ? factored_loop<T, Rule, true> : factored_loop<T, Rule, false>;
    return loop(rows, count, step, fused_range, to_prefetch);
}

} // namespace
} // namespace afsbp::detail
