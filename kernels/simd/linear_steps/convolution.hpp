// A step of any operator, multiplied out into one wide stencil. It works on differences of
// neighbours and adds u last, so it keeps constants exactly and rounds at the size of the
// increment.
#pragma once

#include "simd/linear_steps/fused_transpose.hpp"
#include "simd/linear_steps/rows.hpp"

namespace afsbp::detail {
namespace {

// Gives a convolution for one block of rows after the other. One operation a value and tap, and
// two more. It reads each value once, so the caller may overwrite the rows that it has been given.
template <class T> class Convolver {
public:
    // A sum for each of its vectors, four weights and a difference fill the registers.
    static constexpr int block = vector_registers == 32 ? 12 : 5;
    static_assert(block <= row_padding);

    Convolver(const Convolution<T>& x, const T* rows)
        : x_(x), next_(rows + x.first * lanes<T>), value_(load(next_)), window_(x.taps - 1) {
        for (int k = 1 - x.taps; k < 0; ++k) {
            take_differences<1>(window_.block() + k * lanes<T>);
        }
    }

    // Calls put(n, x) for the vectors of the block at `rows`, and on_the_way() for each two taps.
    template <class OnTheWay, class Put>
    void next_block(const T* rows, const OnTheWay& on_the_way, const Put& put) {
        constexpr int size = 2 * block;
        T* const fresh = window_.block();
        take_differences<size>(fresh);

        Batch<T> sum[size];
        if (x_.centre[0] == 0 && x_.centre[1] == 0) {
            unroll<size>([&](auto n) { sum[n] = Batch<T>(0); });
        } else {
            const Batch<T> centre[2] = {Batch<T>(x_.centre[0]), Batch<T>(x_.centre[1])};
            unroll<size>([&](auto n) { sum[n] = centre[n % 2] * load(rows + n * lanes<T>); });
        }
        // The tile lies in L2, and the next block would wait for it.
        const T* ahead = next_;
        const T* differences = fresh + (1 - x_.taps) * lanes<T>;
        const T* weights = x_.weight[0];
        do {
            on_the_way();
            prefetch_ahead<size * lanes<T> / 6>(ahead, per_line<T>);
            ahead += size * lanes<T> / 6;
            const Batch<T> w[4] = {Batch<T>(weights[0]), Batch<T>(weights[1]), Batch<T>(weights[2]),
                                   Batch<T>(weights[3])};
            unroll<size + 1>([&](auto n) {
                const Batch<T> difference = in_register(load(differences + n * lanes<T>));
                if constexpr (n > 0) {
                    sum[n - 1] = mul_add(w[2 + (n - 1) % 2], difference, sum[n - 1]);
                }
                if constexpr (n < size) {
                    sum[n] = mul_add(w[n % 2], difference, sum[n]);
                }
            });
            weights += 4;
            differences += 2 * lanes<T>;
        } while (differences < fresh);
        unroll<size>([&](auto n) { put(n, sum[n]); });
        window_.next_block();
    }

private:
    template <int Count> void take_differences(T* to) {
        const T* const from = next_;
        Batch<T> before = value_;
        unroll<Count>([&](auto n) {
            const Batch<T> value = load(from + (n + 1) * lanes<T>);
            store(to + n * lanes<T>, value - before);
            before = value;
        });
        next_ = from + Count * lanes<T>;
        value_ = before;
    }

    const Convolution<T>& x_;
    const T* next_;
    Batch<T> value_;
    SlidingWindow<T, max_taps, 2 * block, 96> window_;
};

template <class T>
[[gnu::flatten]] bool convolve(T* rows, Index count, const Convolution<T>& x, T gamma,
                               const TransposeRange<T>& fused_range, PrefetchRange to_prefetch) {
    constexpr int block = Convolver<T>::block;
    Prefetcher prefetcher(to_prefetch, (count / block + 1) * x.taps / 2);
    const auto prefetch_some = [&] {
        if (to_prefetch.bytes > 0) {
            prefetcher.take_turn();
        }
    };
    FusedTranspose<T> transposes(fused_range);
    Convolver<T> convolver(x, rows + x.behind * row_size<T>);
    for (Index first = x.behind; first < count - x.ahead; first += block) {
        T* const here = rows + first * row_size<T>;
        transposes.keep_up(here, here + (block + x.ahead) * row_size<T>);
        convolver.next_block(here, prefetch_some, [u = opaque(here), gamma](auto n, Batch<T> sum) {
            store(u + n * lanes<T>, mul_add(Batch<T>(gamma), sum, load(u + n * lanes<T>)));
        });
    }
    return transposes.finish();
}

} // namespace
} // namespace afsbp::detail
