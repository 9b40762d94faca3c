// A whole Runge-Kutta step for advection, as a polynomial in D. A block of rows goes through all
// stages in registers; each stage hands its last values on to the same stage of the next block.
// Reads and writes each row of the tile once.
#pragma once

#include "simd/rows.hpp"

namespace afsbp::detail {
namespace {

template <class T> alignas(line_bytes) constexpr T zero_rows[row_padding * row_size<T>] = {};

// Five operations a cell and stage.
template <class T>
[[gnu::flatten]] void upwind_step(T* rows, Index count, const HornerStep<T>& step,
                                  const T* upcoming) {
    constexpr int block = vector_registers == 32 ? 10 : 5;
    struct Stage {
        Batch<T> average_factor;
        Batch<T> point_factor;
        Batch<T> q_before[1];
    } stages[max_stages];
    for (int j = 0; j < step.stages; ++j) {
        const Batch<T> factor(step.factor[j]);
        stages[j] = {factor, factor * Batch<T>(T(upwind_slope)), {Batch<T>(0)}};
    }
    const Batch<T> gap(T(upwind_gap / upwind_slope));

    for (Index first = 0; first < count; first += block) {
        T* const here = rows + first * row_size<T>;
        prefetch<block * row_size<T>>(upcoming + first * row_size<T>);
        Rows<T, block> y(here);
        for (int j = 0; j < step.stages; ++j) {
            const Stage stage = stages[j];
            const T* const u = step.skips_state[j] ? zero_rows<T> : here;
            stages[j].q_before[0] = y.q[block - 1];
            unroll_backwards<block>([&](auto i) {
                const Batch<T> slope = y.q[i] - element<i - 1>(y.q, stage.q_before);
                y.q[i] = fma(stage.point_factor, fms(gap, y.q[i] - y.a[i], slope), point_in(u, i));
                y.a[i] = fma(stage.average_factor, slope, average_in(u, i));
            });
        }
        y.store_to(here);
    }
}

// Six operations a cell and stage. A point needs the row after it, so each stage's output lags
// one row behind its input.
template <class T>
[[gnu::flatten]] void central_step(T* rows, Index count, const HornerStep<T>& step,
                                   const T* upcoming) {
    constexpr int block = vector_registers == 32 ? 8 : 3;
    struct Stage {
        Batch<T> factor;
        Batch<T> jump_factor;
        Batch<T> a_before[1];
        Batch<T> q_before[2];
    } stages[max_stages];
    for (int j = 0; j < step.stages; ++j) {
        const Batch<T> factor(step.factor[j]);
        const Batch<T> zero(0);
        stages[j] = {factor, factor * Batch<T>(T(central_jump)), {zero}, {zero, zero}};
    }

    for (Index first = 0; first < count; first += block) {
        T* here = rows + first * row_size<T>;
        prefetch<block * row_size<T>>(upcoming + first * row_size<T>);
        Rows<T, block> y(here);
        for (int j = 0; j < step.stages; ++j) {
            const Stage stage = stages[j];
            here -= row_size<T>;
            const T* const u = step.skips_state[j] ? zero_rows<T> : here;
            stages[j].a_before[0] = y.a[block - 1];
            stages[j].q_before[0] = y.q[block - 2];
            stages[j].q_before[1] = y.q[block - 1];
            unroll_backwards<block>([&](auto i) {
                const Batch<T> jump = y.a[i] - element<i - 1>(y.a, stage.a_before);
                const Batch<T> left = element<i - 2>(y.q, stage.q_before);
                y.q[i] =
                    fnma(stage.factor, y.q[i] - left, fma(stage.jump_factor, jump, point_in(u, i)));
                y.a[i] =
                    fma(stage.factor, element<i - 1>(y.q, stage.q_before) - left, average_in(u, i));
            });
        }
        y.store_to(here);
    }
}

} // namespace
} // namespace afsbp::detail
