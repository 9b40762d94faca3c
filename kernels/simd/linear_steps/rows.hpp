// A few rows of a transposed tile, held in registers. Row i is the average a_i and the point q_i
// that follows it in the direction of the sweep, so a stencil needs no shuffles.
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

template <class T> struct Row {
    Batch<T> a;
    Batch<T> q;
};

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
};

// Last row first, so that a stage can overwrite a row once the rows after it have read it.
template <int Count, class Body> void unroll_backwards(const Body& body) {
    unroll<Count>([&](auto i) { body(constant<Count - 1 - i>); });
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

// Leaves the rows that a lane does not own out of a sum.
template <class T> class RowMask {
public:
    explicit RowMask(const OwnedRows<T>& owned) : owned_(owned) {
        T begin = owned.begin[0];
        T end = owned.end[0];
        unroll<lanes<T>>([&](auto lane) {
            begin = owned.begin[lane] > begin ? owned.begin[lane] : begin;
            end = owned.end[lane] < end ? owned.end[lane] : end;
        });
        latest_begin_ = static_cast<Index>(begin);
        earliest_end_ = static_cast<Index>(end);
    }

    [[nodiscard]] bool keeps_all(Index begin, Index end) const {
        return begin >= latest_begin_ && end <= earliest_end_;
    }

    [[nodiscard]] Batch<T> keep(Index row, Batch<T> x) const {
        const Batch<T> here(static_cast<T>(row));
        return select((here >= load(owned_.begin)) & (here < load(owned_.end)), x, Batch<T>(0));
    }

private:
    const OwnedRows<T>& owned_;
    Index latest_begin_;
    Index earliest_end_;
};

// Vectors that are written a block at a time, and read with up to MaxHistory before them. The
// window slides for Length vectors and then starts over, so that it stays in L1.
template <class T, int MaxHistory, int Block, int Length> class SlidingWindow {
public:
    explicit SlidingWindow(int history) : history_(history * lanes<T>) {
        for (Index i = -history_; i < 0; i += lanes<T>) {
            store(start() + i, Batch<T>(0));
        }
    }

    [[nodiscard]] T* block() const { return block_; }

    void next_block() {
        block_ += Block * lanes<T>;
        if (block_ == start() + Length / Block * Block * lanes<T>) {
            for (Index i = -history_; i < 0; i += lanes<T>) {
                store(start() + i, load(block_ + i));
            }
            block_ = start();
        }
    }

private:
    T* start() { return values_ + MaxHistory * lanes<T>; }

    alignas(line_bytes) T values_[(MaxHistory + Length) * lanes<T>];
    T* block_ = start();
    Index history_;
};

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
    Values sets_[2][max_stages + 1];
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
