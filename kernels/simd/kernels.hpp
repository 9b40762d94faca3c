// What the code for one instruction set offers the rest of the library: plain data and function
// pointers. Kernels check nothing, and a value's result never depends on its place in a vector.
#pragma once

#include "scheme/coefficients.hpp"
#include "simd/advection_2d/kernels.hpp"
#include "simd/box/kernels.hpp"
#include "simd/mesh/kernels.hpp"

#include <afsbp/tableau.hpp>

#include <cstddef>

namespace afsbp::detail {

using Index = std::ptrdiff_t;

inline constexpr int max_stages = static_cast<int>(Tableau::max_stages);
inline constexpr int line_bytes = 64; // a cache line, and the widest vector
inline constexpr int max_lanes = line_bytes / sizeof(float);

template <class T> inline constexpr Index per_line = line_bytes / sizeof(T);

// Whole cache lines of an output, and the values of the inputs at the same places.
template <class T> struct Lines {
    // Kernels read whole vectors, and so this many values of u beyond either end.
    static constexpr Index margin = 2 * per_line<T>;

    static constexpr std::size_t shortest_period = 4 * per_line<T>;

    const T* u;
    const T* w; // null if there is none
    T* out;
    Index count;
    int parity = 0; // 1 if the first value is an average
    bool streaming = false;
    // Then u is a whole periodic state, of any even count, and nothing beyond it is read.
    bool is_period = false;
};

// Part of one row of an output, for an operator along a slow axis. rows[reach + k] is the same part
// of the input's k-th row from it. There is at least a cache line of it, at any alignment.
template <class T> struct RowSegment {
    const T* rows[2 * reach + 1];
    T* out; // it is w too
    Index count;
    int parity; // 1 for a row of averages
    bool streaming;
};

// out[i] = offset + centre u[i] + Σ_k difference[reach + k] (u[i+k+1] - u[i+k]) + beta w[i], with k
// from `first` to before `last`. Each pair holds the numbers for points and for averages.
template <class T> struct StencilWeights {
    T offset[2];
    T centre[2];
    T difference[2 * reach][2];
    T beta;
    int first;
    int last;
};

// Σ_i (weight[0] u[i] v[i] + Σ_k weight[k] (u[i+k] - u[i]) (v[i+k] - v[i])), for k up to `last`.
struct FormWeights {
    double weight[reach + 1][2];
    int last;
};

// `count` values of u and v, from a point on. Their arrays go on up to index `readable`, and the
// next `reach` values are at u_beyond and v_beyond.
template <class T> struct FormRange {
    const T* u;
    const T* v;
    Index count;
    Index readable;
    const T* u_beyond;
    const T* v_beyond;
};

// base + Σ_j factor[j] term[j]. The base may be null.
template <class T> struct Combination {
    const T* base;
    int terms;
    T factor[max_stages];
    const T* term[max_stages];
};

// out = earlier + factor k, where the slope k is a multiple of -dy/dt. Each array holds a tile's
// points and then as many averages. `out` may be y.
template <class T> struct Stage {
    const T* y;
    T* k;
    T* out;
    T factor;
    Combination<T> earlier;
    bool is_last; // then k is not kept, and the base may be null
};

template <class T> struct Extent {
    T lowest;
    T highest;
};

// The limiter's arrays, each with a value for every cell of a tile and one to spare on either side.
template <class T> struct LimitedCells {
    Extent<T> bounds; // the user's
    bool is_bounded;
    // How far a cell's bounds are widened, those bounds, and the limited value at its centre.
    T* down;
    T* up;
    T* low;
    T* high;
    T* middle;
    T* point_slope; // -dx dp/dt
    // The flux through the cell's left edge, less f of the average on its left, and on its right.
    // The flux itself would round their digits away.
    T* over_left;
    T* over_right;
};

// f and f' at a tile's points, then at its averages, then at its centres.
struct FluxTable {
    const double* f = nullptr;
    const double* speed = nullptr;
    const Inflection* inflections = nullptr;
    Index inflection_count = 0;
};

// The slopes of a step's stages, each laid out like a Stage's arrays, and the method's tableau.
template <class T> struct StageSlopes {
    int stages;
    const T* slope[max_stages];
    double a[max_stages][max_stages];
    double b[max_stages];
};

enum class EnergyNodes {
    values,            // slope[m + to]
    differences,       // slope[m + to] - slope[m + from]
    central_transport, // the quadrature rules of transport, with the averages `to` after the points
    upwind_transport,
};

// A part of an energy: a weighted sum of squares at each cell m's nodes.
template <class T> struct EnergyTerm {
    EnergyNodes nodes;
    Index from = 0;
    Index to = 0;
    TransportCoefficients<T> at{};
};

// With x_i the values of slope i at the nodes, and in the product of an EnergyTerm.
struct ProductSums {
    double gain;      // Σ_i b_i <x_i, Σ_j a_ij x_j>
    double increment; // <Σ b_i x_i, Σ b_i x_i>
};

// u ← u + factor[0] y, where y starts as K u with K = dx D. Each of the next `linear_factors`
// numbers f then multiplies y by 1 + f K, and each further pair h, g by 1 + g K (1 + h K).
template <class T> struct FactoredStep {
    int stages;
    int linear_factors;
    T factor[max_stages];
};

// Σ u², then <(dx D)^j u, (dx D)^k u> / dx in the scheme's mass at gram_index(j, k).
inline constexpr int max_gram_size = 1 + max_stages * (max_stages + 1) / 2;

namespace {
// For 1 ≤ j ≤ k.
constexpr int gram_index(int j, int k) {
    return k * (k - 1) / 2 + j;
}
} // namespace

// Memory that is needed next, and that a kernel asks for as it goes.
struct PrefetchRange {
    const void* first = nullptr;
    Index bytes = 0;
};

// `size` values of each lane from `begin` on, whole lines of them, that a step transposes in and
// out by itself as it goes. The first members are as for `transpose_out`. With a size of 0 nothing
// moves.
template <class T> struct TransposeRange {
    T* lane[max_lanes];
    T* tile;
    bool backwards;
    Index begin;
    Index size;
    // Between the passes of one call, each square of lanes by lanes values may stay transposed
    // where it lies in the state. Such values are not checked for being finite.
    bool arrives_transposed;
    bool leaves_transposed;
};

// Lanes may repeat cells of their neighbours. Sums count a lane's rows from `begin` to before
// `end`.
template <class T> struct OwnedRows {
    T begin[max_lanes];
    T end[max_lanes];
};

// A scheme's own kernels, on the rows of a transposed tile (blocking/transposed_tile.hpp).
template <class T> struct SchemeKernels {
    // How many rows behind and ahead a stage reads.
    int behind;
    int ahead;

    // Takes a step on `count` rows in place.
    // All but the first `behind` and the last `ahead` rows a stage come out valid.
    // Returns whether the fused range came out finite.
    bool (*step)(T* rows, Index count, const FactoredStep<T>& step,
                 const TransposeRange<T>& fused_range, PrefetchRange to_prefetch);

    // Reads (behind + ahead) (stages + 1) rows before the first, and none after `count`.
    void (*gram)(const T* rows, Index count, const OwnedRows<T>& owned, int stages, double* sums,
                 PrefetchRange to_prefetch);

    // The same sums for a small periodic state at `first`, which also stores the powers (dx D)^j u
    // after it, `pitch` apart. See stepping/linear/small_grid.cpp for the layout.
    void (*powers)(T* first, Index cells, Index pitch, int stages, double* sums);
};

// The widest stencil that a step, or the sums for its γ, can have.
inline constexpr int max_taps = 2 * reach * max_stages + 4;

// A stencil of any width on the values of a transposed tile, in the direction of the sweep:
//     x[m] = centre u[m] + Σ_k weight[k] (u[m+first+k+1] - u[m+first+k]),  for k below `taps`.
// Each pair holds the numbers for a row's average and for its point.
template <class T> struct Convolution {
    int first; // from -taps to 0
    int taps;  // even, and at least 2
    // The rows that it reads.
    int behind;
    int ahead;
    T centre[2];
    T weight[max_taps][2];
};

// Every instruction set takes the lags of an autocorrelation in groups that divide this.
inline constexpr int lag_group = 12;
static_assert(max_taps % lag_group == 0);

// Steppers may touch this many rows after those that they are given, and before them `ahead` rows
// for each stage.
inline constexpr int row_padding = 12;

template <class T> struct Kernels {
    int lanes;

    void (*stencil)(const StencilWeights<T>& weights, const Lines<T>& lines);

    void (*stencil_across_rows)(const StencilWeights<T>& weights, const RowSegment<T>& segment);

    // out = -factor dx du/dt.
    void (*burgers)(bool upwind, T factor, const Lines<T>& lines);

    // Between pairs and two arrays. The second returns whether all values are finite; if it
    // streams, `to` is aligned to a line.
    void (*unzip)(const T* from, Index pairs, T* firsts, T* seconds);
    bool (*zip)(const T* firsts, const T* seconds, Index pairs, T* to, bool streaming);

    // A law's stage, with k = -dx du/dt, on `width` cells, whole lines of them; the first and the
    // last come out wrong. `flux` holds f' at the points and then f, with a line to spare.
    void (*burgers_stage)(bool upwind, const Stage<T>& stage, Index width);
    void (*tabulated_stage)(bool upwind, const double* flux, const Stage<T>& stage, Index width);

    // The limited stage, in two halves, between which the flux can be tabulated. Three cells at
    // either end come out wrong, and two values beyond either end of y are read.
    void (*limit_cells)(const T* y, Index width, const LimitedCells<T>& cells);
    void (*limited_burgers_stage)(const Stage<T>& stage, Index width, const LimitedCells<T>& cells);
    void (*limited_tabulated_stage)(const FluxTable& flux, const Stage<T>& stage, Index width,
                                    const LimitedCells<T>& cells);
    // Of `count` finite cells and their bounds, which depend on two more averages on either side.
    Extent<T> (*limited_extent)(const Extent<T>& bounds, const T* points, const T* averages,
                                Index count);

    // Over `count` cells.
    ProductSums (*slope_products)(const StageSlopes<T>& slopes, const EnergyTerm<T>& term,
                                  Index count);

    // On a mesh. The widths and coefficients are those of the first cell.
    void (*mesh_element)(const MeshElement<T>& element, const T* widths, const CellRange<T>& range);
    // out = du/dt.
    void (*transport_rates)(const TransportCoefficients<T>& at, const CellRange<T>& range);
    // As `burgers_stage`, with k = -du/dt.
    void (*transport_stage)(const TransportCoefficients<T>& at, const Stage<T>& stage, Index width,
                            PrefetchStreams<T> streams);

    double (*form)(const FormWeights& weights, const FormRange<T>& range);
    // From a point on, for an even `count`.
    double (*sum_of_averages)(const T* u, Index count);

    // Copy between lane[l][m] and element l of the vector at tile + m lanes, or backwards at
    // tile - m lanes, for m below `count`. The second returns whether all values are finite.
    void (*transpose_in)(const T* const* lane, T* tile, bool backwards, Index count);
    bool (*transpose_out)(T* const* lane, const T* tile, bool backwards, Index count);

    // Writes `count` values of the sum, from its `first` on. `out` may be one of its arrays.
    void (*combine)(const Combination<T>& sum, Index first, Index count, T* out);
    bool (*all_finite)(const T* values, Index count);
    T (*largest_magnitude)(const T* values, Index count);

    // u ← u + γ x on the rows of a transposed tile, as SchemeKernels::step does.
    bool (*convolve)(T* rows, Index count, const Convolution<T>& x, T gamma,
                     const TransposeRange<T>& fused_range, PrefetchRange to_prefetch);

    // Σ u², and then for each lag below `lags` the sums of x[m] x[m - lag] over averages and over
    // points. Reads none of the rows after `count`, and before the first those of x and of whole
    // groups of lags.
    void (*autocorrelate)(const T* rows, Index count, const OwnedRows<T>& owned,
                          const Convolution<T>& x, int lags, double* sums,
                          PrefetchRange to_prefetch);

    SchemeKernels<T> upwind;
    SchemeKernels<T> central;

    Kernels2D<T> plane;
    BoxKernels<T> box;
};

struct KernelSet {
    Kernels<double> for_double;
    Kernels<float> for_float;
};

// The only symbols that the per-instruction-set objects define for the linker.
extern const KernelSet sse2_kernels;
extern const KernelSet avx2_kernels;
extern const KernelSet avx512_kernels;
extern const KernelSet neon_kernels;

} // namespace afsbp::detail
