// A derivative or a mass on a mesh. Reads u and a width a cell, and writes out once.
#pragma once

#include "simd/mesh/cells.hpp"

namespace afsbp::detail {
namespace {

// A cell beyond an open end has the width 0, and adds nothing.
template <class T, bool Derivative, bool Transposed>
[[gnu::flatten]] void element_loop(const MeshElement<T>& given, const T* widths,
                                   const CellRange<T>& range) {
    const MeshElement<T> element = given;
    const Batch<T> zero(0);
    const Batch<T> one(1);
    FromLeft<T> share_before;
    FromLeft<T> row_before;
    const auto rows = [&](Index i, Batch<T> p, Batch<T> a, Batch<T> q) {
        const Batch<T> width = load(widths + i);
        Batch<T> scale = Batch<T>(element.alpha) * width;
        // The cell's own weight at its two edges.
        Batch<T> at_left = one;
        Batch<T> at_right = one;
        if constexpr (Derivative) {
            const Batch<T> divisor = select(width > zero, width, one);
            const Batch<T> after = load(widths + i + 1);
            const Batch<T> share =
                element.left_share < 0 ? width / (divisor + after) : Batch<T>(element.left_share);
            scale = select(width > zero, Batch<T>(element.alpha) / divisor, zero);
            at_right = select(width > zero, select(after > zero, share, one), zero);
            at_left = one - share_before(at_right);
        }
        const Batch<T> left = (Transposed ? at_left * p : p) - a;
        const Batch<T> right = (Transposed ? at_right * q : q) - a;
        const auto row = [&](int n, Batch<T> weight) {
            const T(&entry)[3] = element.row[n];
            const Batch<T> sum =
                mul_add(Batch<T>(entry[0]), left,
                        mul_add(Batch<T>(entry[2]), right, Batch<T>(entry[1]) * a));
            return (Derivative && !Transposed && n != 1 ? weight * scale : scale) * sum;
        };
        return CellVectors<T>{row(0, at_left) + row_before(row(2, at_right)), row(1, one)};
    };
    map_cell_vectors(range, element.beta, rows, [](Index) {});
}

template <class T>
void mesh_element(const MeshElement<T>& element, const T* widths, const CellRange<T>& range) {
    const auto loop = !element.is_derivative  ? element_loop<T, false, false>
                      : element.is_transposed ? element_loop<T, true, true>
                                              : element_loop<T, true, false>;
    loop(element, widths, range);
}

} // namespace
} // namespace afsbp::detail
