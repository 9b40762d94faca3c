// Transposes a range of the tile in and out from inside a step kernel, a few lines of each lane at
// a time. The rows then pass through L1 only once, and the shuffles run beside the arithmetic.
#pragma once

#include "simd/linear_steps/transpose.hpp"

// Clang flattens only one level of calls. GCC flattens all, but stops at this attribute.
#if defined(__clang__)
#define AFSBP_FLATTENED [[gnu::always_inline]]
#else
#define AFSBP_FLATTENED
#endif

namespace afsbp::detail {
namespace {

template <class T> class FusedTranspose {
public:
    explicit FusedTranspose(const TransposeRange<T>& range)
        : range_(range),
          in_(range.tile +
              (range.backwards ? 1 - range.begin - range.size : range.begin) * lanes<T>),
          out_(in_), end_(in_ + range.size * lanes<T>) {}

    // Comes before each block, which reads the rows up to `needed`. Those before `done` are final.
    void keep_up(const T* done, const T* needed) {
        if (needed > in_ && in_ < end_) {
            move_batch(done);
        }
    }

    // Returns whether all values were finite.
    bool finish() {
        move_batch(end_);
        return check_.passed();
    }

private:
    static constexpr Index square = lanes<T> * lanes<T>;
    // A batch brings in a block at least. Short blocks share one, to spread its overhead.
    static constexpr Index batch_size = (vector_registers == 32 ? 3 : 6) * per_line<T> * lanes<T>;
    static_assert(batch_size % square == 0 && batch_size >= row_padding * 2 * lanes<T>);

    // A call would spill the block.
    AFSBP_FLATTENED void move_batch(const T* done) {
        if (range_.backwards) {
            move_batch<-lanes<T>>(done);
        } else {
            move_batch<lanes<T>>(done);
        }
    }

    template <int Stride> void move_batch(const T* done) {
        T* lane[lanes<T>];
        unroll<lanes<T>>([&](auto l) { lane[l] = range_.lane[l]; });
        T* const tile = range_.tile;
        // Calls move(m) for the whole squares from `at` to `until`, and returns where they end.
        const auto for_squares = [&](const T* at, const T* until, const auto& move) {
            Index m = (at - tile) / Stride + (Stride < 0 ? 1 - lanes<T> : 0);
            for (; at + square <= until; at += square, m += Stride) {
                move(m);
            }
            return at;
        };
        const T* const until = end_ - in_ < batch_size ? end_ : in_ + batch_size;
        if (range_.leaves_transposed) {
            out_ = for_squares(out_, done, [&](Index m) {
                unroll<lanes<T>>(
                    [&](auto k) { store(lane[k] + m, load(tile + (m + k) * Stride)); });
            });
        } else {
            out_ = for_squares(out_, done,
                               [&](Index m) { square_out<Stride>(lane, m, tile, check_); });
        }
        if (range_.arrives_transposed) {
            in_ = for_squares(in_, until, [&](Index m) {
                unroll<lanes<T>>(
                    [&](auto k) { store(tile + (m + k) * Stride, load(lane[k] + m)); });
            });
        } else {
            in_ = for_squares(in_, until, [&](Index m) { square_in<Stride>(lane, m, tile); });
        }
    }

    const TransposeRange<T>& range_;
    // In the tile: the next squares to be filled and to be written back, and the end of them.
    const T* in_;
    const T* out_;
    const T* end_;
    FiniteCheck<T> check_;
};

} // namespace
} // namespace afsbp::detail
