// The kernels for two dimensions, as one member of Kernels. A line is a row of the array, and a row
// of cells has two lines.
#pragma once

#include <cstddef>

namespace afsbp::detail {

inline constexpr int max_cross_taps = 6;

// Part of one line of an output, at least a cache line of it:
//     out[i] = Σ_k x_weight[k] (along[i+k+1] - along[i+k])
//            + Σ_k y_weight[k] (lines[k+1][i] - lines[k][i]).
// An antisymmetric stencil takes half as many differences, between values 0 and taps, 1 and
// taps - 1, and so on. Each pair holds the numbers for even and for odd i.
template <class T> struct CrossStencil {
    bool is_antisymmetric;
    int x_taps; // 3 or 4; if antisymmetric, 4 or 6
    int y_taps; // 2 or 4; if antisymmetric, also 6
    T x_weight[max_cross_taps][2];
    T y_weight[max_cross_taps][2];
};

template <class T> struct CrossSegment {
    const T* along;
    const T* lines[max_cross_taps + 1];
    T* out;
    std::ptrdiff_t count;
    // If this is set, the output is streamed past the cache, and these values are fetched into it.
    const T* upcoming = nullptr;
};

// Consecutive cells of two states, each cell with the point values that its mass pairs it with.
// The first line of each holds the averages in y.
template <class T> struct CellRun {
    const T* u[2];
    const T* v[2];
    std::ptrdiff_t cells;
    bool points_come_first;
    bool is_radau;
};

// On a row of a transposed strip (stepping/advection_2d/strip_sweep.hpp):
//     out = state + (base + (x_factor dx Dx + y_factor dy Dy) y).
// `state` may be null, and then `base` too. lines[3 + k] is the k-th line of y from this row's
// first. The output may take the place of the two lowest lines that the stage reads.
template <class T> struct RowStage {
    const T* lines[7];
    const T* base[2];
    const T* state[2];
    T* out[2];
    std::ptrdiff_t cells;
    T x_factor;
    T y_factor;
};

// Cells of such lines to sum over. Each lane's sum is multiplied by its weight.
template <class T> struct LineSum {
    std::ptrdiff_t first; // in values
    std::ptrdiff_t cells;
    const T* lane_weight;
};

struct PrefetchRange;

template <class T> struct Kernels2D {
    using Stage = void (*)(const RowStage<T>& stage, const PrefetchRange& to_prefetch);

    void (*cross)(const CrossStencil<T>& stencil, const CrossSegment<T>& segment);

    // The sum over the cells of u v, with the weight 1 on the cell's average, 1/3 on each edge and
    // 1/9 on the corner. For the Radau mass, each point value is first taken relative to its
    // average.
    double (*form)(const CellRun<T>& run);

    // Indexed [is central][is classic].
    Stage stage[2][2];

    // Takes a row's point values relative to their averages, in place and in both directions. These
    // are the Legendre coefficients of the equivalent discontinuous Galerkin method, in which the
    // Radau mass is diagonal. The upwind tensor stage for such rows takes no base.
    void (*to_legendre)(T* averages, T* points, std::ptrdiff_t cells);
    Stage legendre_stage;

    // With the weights of `form`: one row's squares, and the products of each pair of rows. The
    // latter are added to sums[gram_index(j + 1, k + 1)]. A row is a line of each kind.
    double (*squares)(const T* averages, const T* points, const LineSum<T>& cells);
    void (*products)(const T* const* averages, const T* const* points, int count,
                     const LineSum<T>& cells, double* sums);
};

} // namespace afsbp::detail
