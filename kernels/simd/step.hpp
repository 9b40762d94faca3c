// Runge-Kutta steps for advection, as polynomials in D. A block of rows goes through all stages of
// a few steps in registers; each stage hands its last values on to the same stage of the next
// block. Each row of the tile enters L1 once.
#pragma once

#include "simd/ferry.hpp"
#include "simd/rows.hpp"

namespace afsbp::detail {
namespace {

template <class T> alignas(line_bytes) constexpr T zero_rows[row_padding * row_size<T>] = {};

// Two vectors a row, and four for the factors and the differences. Long blocks hide the latency
// of a stage and spread the cost of the handovers.
#if defined(__clang__) // which spills longer ones
inline constexpr int step_block = vector_registers == 32 ? 10 : 5;
#else
inline constexpr int step_block = vector_registers == 32 ? 12 : 6;
#endif

// Five operations a cell and stage.
template <class T, bool Bare>
[[gnu::flatten]] bool upwind_loop(T* rows, Index count, const HornerStep<T>& step, int repeats,
                                  const Passage<T>& passage, Upcoming upcoming) {
    constexpr int block = step_block;
    const int stages = step.stages;
    const Batch<T> gap(T{upwind_gap / upwind_slope});
    T point_factors[max_stages];
    for (int j = 0; j < stages; ++j) {
        point_factors[j] = T{upwind_slope} * step.factor[j];
    }
    Relay<UpwindHandover<T>> relay(repeats * stages, {{Batch<T>(0)}});
    Prefetcher prefetcher(upcoming, (count / block + 1) * repeats * stages);
    Ferry<T> ferry(passage);

    for (Index first = 0; first < count; first += block, relay.next_block()) {
        T* const here = rows + first * row_size<T>;
        if constexpr (!Bare) {
            ferry.keep_up(here, here + block * row_size<T>);
        }
        Rows<T, block> y(here);
        for (int done = 0; done < repeats * stages; done += stages) {
            for (int j = 0; j < stages; ++j) {
                if constexpr (!Bare) {
                    prefetcher.take_turn();
                }
                const Batch<T> factor(step.factor[j]);
                const Batch<T> point_factor(point_factors[j]);
                const T* const u = !Bare && step.skips_state[j] ? zero_rows<T> : here;
                const auto& before = relay.received(done + j);
                relay.to_send(done + j) = {{y.q[block - 1]}};
                unroll_backwards<block>([&](auto i) {
                    const Batch<T> slope = y.q[i] - element<i - 1>(y.q, before.q);
                    y.q[i] =
                        mul_add(point_factor, mul_sub(gap, y.q[i] - y.a[i], slope), point_in(u, i));
                    y.a[i] = mul_add(factor, slope, average_in(u, i));
                });
            }
            y.store_to(here);
        }
    }
    return Bare || ferry.finish();
}

// Six operations a cell and stage. A point needs the row after it, so each stage's output lags
// one row behind its input.
template <class T, bool Bare>
[[gnu::flatten]] bool central_loop(T* rows, Index count, const HornerStep<T>& step, int repeats,
                                   const Passage<T>& passage, Upcoming upcoming) {
    constexpr int block = step_block;
    const int stages = step.stages;
    const Batch<T> zero(0);
    T jump_factors[max_stages];
    for (int j = 0; j < stages; ++j) {
        jump_factors[j] = T{central_jump} * step.factor[j];
    }
    Relay<CentralHandover<T>> relay(repeats * stages, {{zero}, {zero, zero}});
    Prefetcher prefetcher(upcoming, (count / block + 1) * repeats * stages);
    Ferry<T> ferry(passage);

    for (Index first = 0; first < count; first += block, relay.next_block()) {
        T* here = rows + first * row_size<T>;
        if constexpr (!Bare) {
            ferry.keep_up(here - repeats * stages * row_size<T>, here + block * row_size<T>);
        }
        Rows<T, block> y(here);
        for (int done = 0; done < repeats * stages; done += stages) {
            for (int j = 0; j < stages; ++j) {
                if constexpr (!Bare) {
                    prefetcher.take_turn();
                }
                const Batch<T> factor(step.factor[j]);
                const Batch<T> jump_factor(jump_factors[j]);
                here -= row_size<T>;
                const T* const u = !Bare && step.skips_state[j] ? zero_rows<T> : here;
                const auto& before = relay.received(done + j);
                relay.to_send(done + j) = {{y.a[block - 1]}, {y.q[block - 2], y.q[block - 1]}};
                unroll_backwards<block>([&](auto i) {
                    const Batch<T> jump = y.a[i] - element<i - 1>(y.a, before.a);
                    const Batch<T> left = element<i - 2>(y.q, before.q);
                    y.q[i] =
                        mul_add(factor, left - y.q[i], mul_add(jump_factor, jump, point_in(u, i)));
                    y.a[i] =
                        mul_add(factor, element<i - 1>(y.q, before.q) - left, average_in(u, i));
                });
            }
            y.store_to(here);
        }
    }
    return Bare || ferry.finish();
}

// Most steps of a deep pass have nothing to fetch or ferry, and no power to skip. Their loop is
// bound by its instructions, so they get a bare one.
template <class T, bool Upwind>
bool take_steps(T* rows, Index count, const HornerStep<T>& step, int repeats,
                const Passage<T>& passage, Upcoming upcoming) {
    bool bare = upcoming.bytes == 0 && passage.size == 0;
    for (int j = 0; j < step.stages; ++j) {
        bare = bare && !step.skips_state[j];
    }
    const auto loop = bare ? (Upwind ? upwind_loop<T, true> : central_loop<T, true>)
                           : (Upwind ? upwind_loop<T, false> : central_loop<T, false>);
    return loop(rows, count, step, repeats, passage, upcoming);
}

} // namespace
} // namespace afsbp::detail
