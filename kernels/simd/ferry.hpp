// Moves a Passage along the walk, a few lines of each lane at a time. Rows are then transposed in
// and out while a step has them in L1, and the shuffles run beside its arithmetic.
#pragma once

#include "simd/tile.hpp"

// Clang flattens only one level of calls. GCC flattens all, but stops at this attribute.
#if defined(__clang__)
#define AFSBP_FLATTENED [[gnu::always_inline]]
#else
#define AFSBP_FLATTENED
#endif

namespace afsbp::detail {
namespace {

template <class T> class Ferry {
public:
    explicit Ferry(const Passage<T>& passage)
        : passage_(passage),
          in_(passage.tile +
              (passage.backwards ? 1 - passage.begin - passage.size : passage.begin) * lanes<T>),
          out_(in_), end_(in_ + passage.size * lanes<T>) {}

    // Comes before each block, which reads the rows up to `needed`. Those before `done` are final.
    void keep_up(const T* done, const T* needed) {
        if (needed > in_ && in_ < end_) {
            cross(done);
        }
    }

    // Returns whether all values were finite.
    bool finish() {
        cross(end_);
        return check_.passed();
    }

private:
    static constexpr Index square = lanes<T> * lanes<T>;
    // A crossing brings in a block at least. Short blocks share one, to spread its overhead.
    static constexpr Index cargo = (vector_registers == 32 ? 3 : 6) * per_line<T> * lanes<T>;
    static_assert(cargo % square == 0 && cargo >= row_padding * 2 * lanes<T>);

    // A call would spill the block.
    AFSBP_FLATTENED void cross(const T* done) {
        if (passage_.backwards) {
            cross<-lanes<T>>(done);
        } else {
            cross<lanes<T>>(done);
        }
    }

    template <int Stride> void cross(const T* done) {
        T* lane[lanes<T>];
        unroll<lanes<T>>([&](auto l) { lane[l] = passage_.lane[l]; });
        T* const tile = passage_.tile;
        // Calls move(m) for the whole squares from `at` to `until`, and returns where they end.
        const auto walk = [&](const T* at, const T* until, const auto& move) {
            Index m = (at - tile) / Stride + (Stride < 0 ? 1 - lanes<T> : 0);
            for (; at + square <= until; at += square, m += Stride) {
                move(m);
            }
            return at;
        };
        out_ = walk(out_, done, [&](Index m) { scatter_square<Stride>(lane, m, tile, check_); });
        in_ = walk(in_, end_ - in_ < cargo ? end_ : in_ + cargo,
                   [&](Index m) { gather_square<Stride>(lane, m, tile); });
    }

    const Passage<T>& passage_;
    // In the tile: the next squares to be filled and to be written back, and the end of them.
    const T* in_;
    const T* out_;
    const T* end_;
    FiniteCheck<T> check_;
};

} // namespace
} // namespace afsbp::detail
