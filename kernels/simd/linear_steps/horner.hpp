// Runge-Kutta steps for advection, as polynomials in D. A block of rows goes through all stages of
// a few steps in registers; each stage hands its last values on to the same stage of the next
// block. Each row of the tile enters L1 once.
//
// Horner's form works on v = D u, and u is added once at the end. Stages that were rounded at the
// size of u would make D y a whole number of units in the last place, and a factor just beside a
// simple fraction would then break every tie in the same direction.
#pragma once

#include "simd/linear_steps/fused_transpose.hpp"
#include "simd/linear_steps/rows.hpp"

namespace afsbp::detail {
namespace {

template <class T> alignas(line_bytes) constexpr T zero_rows[row_padding * row_size<T>] = {};

// Two vectors a row, and four for the factors and the differences. Long blocks hide the latency
// of a stage and spread the cost of the carries.
#if defined(__clang__) // which spills longer ones
inline constexpr int step_block = vector_registers == 32 ? 10 : 5;
#else
inline constexpr int step_block = vector_registers == 32 ? 12 : 6;
#endif

// u ← u + factor y, which also stays in y.
template <class T, int Block> void add_increment(Rows<T, Block>& y, Batch<T> factor, T* u) {
    unroll_backwards<Block>([&](auto i) {
        y.q[i] = mul_add(factor, y.q[i], point_in(u, i));
        y.a[i] = mul_add(factor, y.a[i], average_in(u, i));
        store_row(u, i, y.a[i], y.q[i]);
    });
}

// Five operations a cell and stage.
template <class T, bool FastPath>
[[gnu::flatten]] bool upwind_loop(T* rows, Index count, const HornerStep<T>& step, int repeats,
                                  const TransposeRange<T>& fused_range, PrefetchRange to_prefetch) {
    constexpr int block = step_block;
    const int stages = step.stages;
    static_assert(upwind_slope == 2);
    T gap_factors[max_stages];
    T slope_factors[max_stages];
    for (int j = 0; j < stages; ++j) {
        gap_factors[j] = T{upwind_gap} * step.factor[j];
        slope_factors[j] = -T{upwind_slope} * step.factor[j];
    }
    alignas(line_bytes) T slopes[block * row_size<T>];
    Carry<UpwindCarry<T>> carry(repeats * stages, {{Batch<T>(0)}});
    Prefetcher prefetcher(to_prefetch, (count / block + 1) * repeats * stages);
    FusedTranspose<T> transposes(fused_range);

    for (Index first = 0; first < count; first += block, carry.next_block()) {
        T* const here = rows + first * row_size<T>;
        if constexpr (!FastPath) {
            transposes.keep_up(here, here + block * row_size<T>);
        }
        for (int done = 0; done < repeats * stages; done += stages) {
            // Kept in registers from step to step, the block would be spilled.
            Rows<T, block> y(opaque(here));
            // Calls row(i, the slope of its cell) for all rows of stage j.
            const auto take_stage = [&](int j, const auto& row) {
                if constexpr (!FastPath) {
                    prefetcher.take_turn();
                }
                const auto& before = carry.received(done + j);
                carry.to_send(done + j) = {{y.q[block - 1]}};
                unroll_backwards<block>(
                    [&](auto i) { row(i, y.q[i] - element<i - 1>(y.q, before.q)); });
            };
            take_stage(0, [&](auto i, Batch<T> slope) {
                const Batch<T> half =
                    mul_sub(Batch<T>(T{upwind_gap / upwind_slope}), y.q[i] - y.a[i], slope);
                y.q[i] = half + half;
                y.a[i] = slope;
                store_row(slopes, i, y.a[i], y.q[i]);
            });
            for (int j = 1; j < stages; ++j) {
                const Batch<T> factor(step.factor[j - 1]);
                const Batch<T> gap_factor(gap_factors[j - 1]);
                const Batch<T> slope_factor(slope_factors[j - 1]);
                const T* const v =
                    opaque(!FastPath && step.skips_slope[j - 1] ? zero_rows<T> : slopes);
                take_stage(j, [&](auto i, Batch<T> slope) {
                    y.q[i] = mul_add(slope_factor, slope,
                                     mul_add(gap_factor, y.q[i] - y.a[i], point_in(v, i)));
                    y.a[i] = mul_add(factor, slope, average_in(v, i));
                });
            }
            add_increment(y, Batch<T>(step.factor[stages - 1]), opaque(here));
        }
    }
    return FastPath || transposes.finish();
}

// Six operations a cell and stage. A point needs the row after it, so each stage's output lags
// one row behind its input.
template <class T, bool FastPath>
[[gnu::flatten]] bool central_loop(T* rows, Index count, const HornerStep<T>& step, int repeats,
                                   const TransposeRange<T>& fused_range,
                                   PrefetchRange to_prefetch) {
    constexpr int block = step_block;
    const int stages = step.stages;
    const Batch<T> zero(0);
    T jump_factors[max_stages];
    for (int j = 0; j < stages; ++j) {
        jump_factors[j] = T{central_jump} * step.factor[j];
    }
    Carry<CentralCarry<T>> carry(repeats * stages, {{zero}, {zero, zero}});
    Prefetcher prefetcher(to_prefetch, (count / block + 1) * repeats * stages);
    FusedTranspose<T> transposes(fused_range);
    // v for the rows that the stages still need.
    SlidingWindow<T, 2 * max_fused_stages, 2 * block, 96> window(2 * repeats * stages);

    for (Index first = 0; first < count; first += block, carry.next_block(), window.next_block()) {
        T* here = rows + first * row_size<T>;
        if constexpr (!FastPath) {
            transposes.keep_up(here - repeats * stages * row_size<T>, here + block * row_size<T>);
        }
        Rows<T, block> y(here);
        for (int done = 0; done < repeats * stages; done += stages) {
            // Sets the points to point(i, a_after - a, q_before - q_after), and the averages to
            // average(i, the slope of the cell).
            const auto take_stage = [&](int j, const auto& point, const auto& average) {
                if constexpr (!FastPath) {
                    prefetcher.take_turn();
                }
                const auto& before = carry.received(done + j);
                carry.to_send(done + j) = {{y.a[block - 1]}, {y.q[block - 2], y.q[block - 1]}};
                unroll_backwards<block>([&](auto i) {
                    const Batch<T> left = element<i - 2>(y.q, before.q);
                    y.q[i] = point(i, y.a[i] - element<i - 1>(y.a, before.a), left - y.q[i]);
                    y.a[i] = average(i, element<i - 1>(y.q, before.q) - left);
                });
            };
            take_stage(
                0,
                [](auto, Batch<T> jump, Batch<T> fall) {
                    return mul_add(Batch<T>(T{central_jump}), jump, fall);
                },
                [](auto, Batch<T> slope) { return slope; });
            T* slopes = window.block() - (done + 1) * row_size<T>;
            y.store_to(slopes);
            for (int j = 1; j < stages; ++j) {
                const Batch<T> factor(step.factor[j - 1]);
                const Batch<T> jump_factor(jump_factors[j - 1]);
                slopes -= row_size<T>;
                const T* const v = !FastPath && step.skips_slope[j - 1] ? zero_rows<T> : slopes;
                take_stage(
                    j,
                    [&](auto i, Batch<T> jump, Batch<T> fall) {
                        return mul_add(factor, fall, mul_add(jump_factor, jump, point_in(v, i)));
                    },
                    [&](auto i, Batch<T> slope) {
                        return mul_add(factor, slope, average_in(v, i));
                    });
            }
            here -= stages * row_size<T>;
            add_increment(y, Batch<T>(step.factor[stages - 1]), here);
        }
    }
    return FastPath || transposes.finish();
}

// Most steps of a multi-step pass have nothing to prefetch or transpose, and no power to skip.
// Their loop is bound by its instructions, so they get a fast path without those tests.
template <class T, bool Upwind>
bool take_steps(T* rows, Index count, const HornerStep<T>& step, int repeats,
                const TransposeRange<T>& fused_range, PrefetchRange to_prefetch) {
    bool fast_path = to_prefetch.bytes == 0 && fused_range.size == 0;
    for (int j = 0; j < step.stages; ++j) {
        fast_path = fast_path && !step.skips_slope[j];
    }
    const auto loop = fast_path ? (Upwind ? upwind_loop<T, true> : central_loop<T, true>)
                                : (Upwind ? upwind_loop<T, false> : central_loop<T, false>);
    return loop(rows, count, step, repeats, fused_range, to_prefetch);
}

} // namespace
} // namespace afsbp::detail
