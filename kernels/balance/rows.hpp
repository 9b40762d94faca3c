// The rows of nodes that a sweep keeps; simd/box/kernels.hpp has their layout. They all lie in one
// block for each field, so consecutive rows make one batch for the equation.
#pragma once

#include "balance/part.hpp"

#include <cmath>
#include <cstdint>

namespace afsbp::detail {

// Consecutive rows, from `first` to `last`.
using RowRange = Columns;

// The last few rows of some quantity.
template <class T> struct RowRing {
    [[nodiscard]] T* row(Index j) const { return base + slot(j) * row_size; }
    // How many rows from j on lie together.
    [[nodiscard]] Index run(Index j) const { return rows - slot(j); }
    [[nodiscard]] Index slot(Index j) const {
        return static_cast<std::uint32_t>(j - first) % static_cast<std::uint32_t>(rows);
    }

    T* base = nullptr;
    Index rows = 1;
    Index row_size = 0;
    Index first = 0; // no row comes before it
};

// Hands out the rings. Without memory it only counts their rows.
template <class T> class RowPool {
public:
    RowPool(T* memory, Index row_size, Index first_row)
        : memory_(memory), row_size_(row_size), first_(first_row) {}

    RowRing<T> take(Index rows) {
        taken_ += rows;
        return {memory_ != nullptr ? memory_ + (taken_ - rows) * row_size_ : nullptr, rows,
                row_size_, first_};
    }
    [[nodiscard]] Index taken() const { return taken_; }

private:
    T* memory_;
    Index row_size_;
    Index first_;
    Index taken_ = 0;
};

// What all parts of one thread's sweep know of the problem and of the strip in hand.
template <class T> struct BoxStrip {
    [[nodiscard]] Index row_size() const { return 2 * shape.lines * shape.width; }
    [[nodiscard]] Columns in_arrays(Columns points) const {
        return {points.first - origin, points.last - origin};
    }

    [[nodiscard]] bool is_bounded() const { return std::isfinite(lower) || std::isfinite(upper); }

    // Rounding can cross a bound, beyond which the flux may be undefined.
    void clip(const RowRing<T>& nodes, RowRange rows) const {
        for (Index row = rows.first; is_bounded() && row <= rows.last; ++row) {
            simd.box.clamp(nodes.row(row), row_size(), lower, upper);
        }
    }

    // On as few batches as the rings allow. `out_y` may be null.
    void call(const typename BatchFunctions<T>::Function& function, RowRange rows,
              const RowRing<T>& u, const RowRing<T>& out, const RowRing<T>* out_y, double time,
              int axis = 0) const {
        for (Index j = rows.first; j <= rows.last;) {
            const Index count =
                std::min({rows.last + 1 - j, u.run(j), out.run(j), (out_y ? *out_y : out).run(j)});
            function({static_cast<std::size_t>(count * row_size()),
                      static_cast<std::size_t>(shape.pitch), u.row(j), out.row(j),
                      out_y ? out_y->row(j) : nullptr, axis, time, isa});
            j += count;
        }
    }

    const BalanceLaw& problem;
    const BatchFunctions<T>& physics;
    const Kernels<T>& simd;
    Isa isa;
    // How many cells a stage reads to either side.
    Index reach;
    // The limiter's, or infinite.
    T lower;
    T upper;
    RowShape shape{};
    // The rows that each stage takes at a time.
    Index band = 1;
    std::array<AxisCells, 2> axes{};
    // The column of the arrays' first entry.
    Index origin = 0;
};

} // namespace afsbp::detail
