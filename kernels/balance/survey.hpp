// What a pass reads off the nodes of a state.
#pragma once

#include "balance/pass.hpp"

namespace afsbp::detail {

// Of the nodes that the strip owns or borders on, in one of a row's fields.
template <class T> RowExtent<T> own_extent(const BoxStrip<T>& strip, const T* values, Index row) {
    RowShape shape = strip.shape;
    shape.lines = row == strip.axes[1].own.first ? 1 : shape.lines;
    return strip.simd.box.extent(shape, strip.in_arrays(strip.axes[0].own), values);
}

// Adds their extent, their wave speeds and whether they are admissible, but for the bounds. It
// clips them, and needs a band of scratch for each axis.
template <class T>
void survey_rows(const BoxStrip<T>& strip, const BoxPass<T>& pass, const RowRing<T>& nodes,
                 RowRange rows, std::array<RowRing<T>, 2> scratch, Reduction& found);

} // namespace afsbp::detail
