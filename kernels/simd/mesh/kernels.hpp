// The data of the kernels on a mesh; see simd/kernels.hpp. A cell has the point value p at its left
// edge, the average a, and the point value q at its right edge.
#pragma once

#include <cstddef>

namespace afsbp::detail {

// Whole lines' worth of cells of an interleaved output, and the inputs at the same places. Kernels
// read u and their coefficients for as many cells more on either side as a line has values.
template <class T> struct CellRange {
    const T* u;
    const T* w; // null if there is none
    T* out;
    std::ptrdiff_t cells;
    bool streaming; // then `out` is aligned to a line
};

// An operator as the sum of one 3 by 3 matrix over the cells: out = alpha (that sum) u + beta w.
template <class T> struct MeshElement {
    // The rows of p, a and q, as weights on p - a, on a, and on q - a.
    T row[3][3];
    // Then each cell's matrix is divided by its width, and the rows of an edge are a weighted mean
    // of its two cells'. A mass is multiplied by the width, and its rows add up.
    bool is_derivative;
    bool is_transposed;
    // The left cell's weight in that mean. If it is negative, the weights are as the widths.
    T left_share;
    T alpha;
    T beta;
};

// Which cell gives an edge the slope of the flux.
enum class Wind { rightward, leftward, changing, central };

// Arrays by cell. Beyond an open end the inverse width is 0, which closes the scheme there.
template <class T> struct TransportCoefficients {
    Wind wind;
    // At the left edge. Where it is zero, its sign still says which side is upwind.
    const T* speed;
    // For the upwind scheme it is negative where the speed at the centre is.
    const T* inverse_width;
    // Upwind, the speeds a third and two thirds into the cell; they are one array if only one is
    // needed. Central, the speed at the centre and the left cell's weight at the left edge.
    const T* inner[2];
};

// Two arrays of a later tile. A stage asks for one value of each for every cell that it takes.
template <class T> struct PrefetchStreams {
    const T* first;
    const T* second;
};

} // namespace afsbp::detail
