// Between averages and nodes, and what is read off a row of nodes.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// Tells the lanes of a vector that lie within some columns.
template <class T> class ColumnMask {
public:
    ColumnMask(Columns columns, Index i) {
        const Batch<T> column = load(counting<T>) + Batch<T>(static_cast<T>(i));
        const auto up_to_last = column <= Batch<T>(static_cast<T>(columns.last));
        points = up_to_last & (column >= Batch<T>(static_cast<T>(columns.first)));
        middles = up_to_last & (column > Batch<T>(static_cast<T>(columns.first)));
    }

    static bool holds_all(Columns columns, Index i) {
        return i > columns.first && i + lanes<T> <= columns.last + 1;
    }

    typename Batch<T>::batch_bool_type points;
    typename Batch<T>::batch_bool_type middles;
};

template <class T, int Lines>
[[gnu::flatten]] void bend_lines(const RowShape& shape, T weight, const T* before, const T* from,
                                 const T* base, T* to) {
    const Index width = shape.width;
    const Batch<T> factor(weight);
    const auto bent = [factor](Batch<T> middle, Batch<T> low, Batch<T> high) {
        return mul_add(factor, (low - middle) + (high - middle), middle);
    };
    for (Index first = 0; first < shape.fields * shape.pitch; first += shape.pitch) {
        // The points of the line, of the one before, and of the middles between, before and after
        // their bend along y.
        Batch<T> last[] = {factor, factor, factor, factor};
        for (Index i = first; i < first + width; i += lanes<T>) {
            const auto along_x = [&](int line, Batch<T> middles, Batch<T> points) {
                // The first middle lies outside, and gets a value that is as plausible.
                const Batch<T> earlier =
                    i == first ? shuffle<[](int) { return 0; }>(points, points) : last[line];
                last[line] = points;
                return bent(middles, slide<lanes<T> - 1>(earlier, points), points);
            };
            Batch<T> x[2 * Lines];
            unroll<2 * Lines>([&](auto n) { x[n] = load(from + i + n * width); });
            const Batch<T> edge = along_x(0, x[1], x[0]);
            if constexpr (Lines == 2) {
                // The mean of both orders, so that a state that is symmetric about the diagonal
                // stays so.
                const Batch<T> below[] = {load(before + i), load(before + i + width)};
                const Batch<T> x_first =
                    bent(along_x(2, x[3], x[2]), along_x(1, below[1], below[0]), edge);
                x[2] = bent(x[2], below[0], x[0]);
                const Batch<T> y_first = along_x(3, bent(x[3], below[1], x[1]), x[2]);
                x[3] = mul_add(Batch<T>(T{0.5}), x_first, Batch<T>(T{0.5}) * y_first);
            }
            x[1] = edge;
            unroll<2 * Lines>([&](auto n) {
                store(to + i + n * width,
                      base != nullptr ? load(base + i + n * width) + x[n] : x[n]);
            });
        }
    }
}

template <class T>
void bend(const RowShape& shape, T weight, const T* before, const T* from, const T* base, T* to) {
    (shape.lines == 1 ? bend_lines<T, 1> : bend_lines<T, 2>)(shape, weight, before, from, base, to);
}

template <class T>
[[gnu::flatten]] RowExtent<T> row_extent(const RowShape& shape, Columns columns, const T* row) {
    const Batch<T> any(row[columns.first]);
    Batch<T> lowest = any;
    Batch<T> highest = any;
    FiniteCheck<T> check;
    for (const T* line = row; line < row + 2 * shape.lines * shape.width; line += 2 * shape.width) {
        for (Index i = columns.first / lanes<T> * lanes<T>; i <= columns.last; i += lanes<T>) {
            Batch<T> points = load(line + i);
            Batch<T> middles = load(line + shape.width + i);
            if (!ColumnMask<T>::holds_all(columns, i)) {
                const ColumnMask<T> mask(columns, i);
                points = select(mask.points, points, any);
                middles = select(mask.middles, middles, any);
            }
            lowest = smaller(lowest, smaller(points, middles));
            highest = larger(highest, larger(points, middles));
            check.see(points);
            check.see(middles);
        }
    }
    return {fold_lanes(lowest, smaller<T>), fold_lanes(highest, larger<T>), check.passed()};
}

// A NaN stays.
template <class T> void clamp_values(T* values, Index count, T lower, T upper) {
    for (Index i = 0; i < count; i += lanes<T>) {
        store(values + i, smaller(Batch<T>(upper), larger(Batch<T>(lower), load(values + i))));
    }
}

} // namespace
} // namespace afsbp::detail
