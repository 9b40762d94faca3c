// A few rows of a transposed tile, held in registers. Row i is the average a_i and the point q_i
// that follows it along the lane's walk, so a stencil needs no shuffles.
#pragma once

#include "scheme/coefficients.hpp"
#include "simd/native.hpp"
#include "simd/prefetch.hpp"

namespace afsbp::detail {
namespace {

template <class T> constexpr int row_size = 2 * lanes<T>;

template <class T> Batch<T> average_in(const T* rows, Index row) {
    return load(rows + row * row_size<T>);
}

template <class T> Batch<T> point_in(const T* rows, Index row) {
    return load(rows + row * row_size<T> + lanes<T>);
}

template <class T> void store_row(T* rows, Index row, Batch<T> average, Batch<T> point) {
    store(rows + row * row_size<T>, average);
    store(rows + row * row_size<T> + lanes<T>, point);
}

template <class T, int Count> struct Rows {
    static_assert(Count <= row_padding);

    Batch<T> a[Count];
    Batch<T> q[Count];

    explicit Rows(const T* from) {
        unroll<Count>([&](auto i) {
            a[i] = average_in(from, i);
            q[i] = point_in(from, i);
        });
    }

    void store_to(T* to) const {
        unroll<Count>([&](auto i) {
            store(to + i * row_size<T>, a[i]);
            store(to + i * row_size<T> + lanes<T>, q[i]);
        });
    }
};

// Last row first, so that a stage can overwrite a row once the rows after it have read it.
template <int Count, class Body> void unroll_backwards(const Body& body) {
    unroll<Count>([&](auto i) { body(std::integral_constant<int, Count - 1 - i>{}); });
}

// Element I of a block, where negative indices reach into the end of the block before.
template <int I, class V, int Count, int Kept>
V element(const V (&block)[Count], const V (&before)[Kept]) {
    if constexpr (I >= 0) {
        return block[I];
    } else {
        return before[Kept + I];
    }
}

// What each stage hands on to the same stage of the next block. With two sets in turn a stage can
// write its own before it reads the last block's, which frees registers for one or two more rows.
template <class Values> class Carry {
public:
    explicit Carry(int stages, const Values& start) {
        for (int j = 0; j < stages; ++j) {
            sets_[0][j] = start;
        }
    }

    [[nodiscard]] const Values& received(int stage) const { return from_[stage]; }
    Values& to_send(int stage) { return to_[stage]; }
    void next_block() { std::swap(from_, to_); }

private:
    static_assert(max_fused_stages > max_stages);

    Values sets_[2][max_fused_stages];
    Values* from_ = sets_[0];
    Values* to_ = sets_[1];
};

template <class T> struct UpwindCarry { Batch<T> q[1]; };

template <class T> struct CentralCarry {
    Batch<T> a[1];
    Batch<T> q[2];
};

} // namespace
} // namespace afsbp::detail
