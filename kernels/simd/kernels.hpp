// What the code for one instruction set offers the rest of the library: plain data and function
// pointers. Kernels check nothing, and a value's result never depends on its place in a vector.
#pragma once

#include <afsbp/operators.hpp>
#include <afsbp/tableau.hpp>

#include <cstddef>

namespace afsbp::detail {

using Index = std::ptrdiff_t;

inline constexpr int reach = Stencil::reach;
inline constexpr int max_stages = static_cast<int>(Tableau::max_stages);
inline constexpr int line_bytes = 64; // a cache line, and the widest vector
inline constexpr int max_lanes = line_bytes / sizeof(float);

// out[i] = offset + centre u[i] + Σ_k tap[reach + k] (u[i+k] - u[i]) + beta w[i], for k from
// `first` to `last`. Each pair holds the numbers for points and for averages.
template <class T> struct StencilWeights {
    T offset[2];
    T centre[2];
    T tap[2 * reach + 1][2];
    T beta;
    int first;
    int last;
};

// Σ_i (weight[0] u[i] v[i] + Σ_k weight[k] (u[i+k] - u[i]) (v[i+k] - v[i])), for k up to `last`.
struct FormWeights {
    double weight[reach + 1][2];
    int last;
};

// One step in Horner's form: from y = u, each stage sets y = u + factor (dx D y).
// A stage that skips the state sets y = factor (dx D y): the polynomial lacks that power.
template <class T> struct HornerStep {
    int stages;
    T factor[max_stages];
    bool skips_state[max_stages];
};

// Σ u², then <(dx D)^j u, (dx D)^k u> / dx in the scheme's mass at gram_index(j, k).
inline constexpr int max_gram_size = 1 + max_stages * (max_stages + 1) / 2;

namespace {
// For 1 ≤ j ≤ k.
constexpr int gram_index(int j, int k) {
    return k * (k - 1) / 2 + j;
}
} // namespace

// The time steppers work on a transposed tile, in which each lane walks its own stretch of the
// grid. A row is two vectors: an average, and the point that follows it along the walk.
template <class T> struct SchemeKernels {
    // How many rows behind and ahead a stage reads.
    int behind;
    int ahead;

    // Steps `count` rows in place. All but the first `behind` and the last `ahead` rows a stage
    // come out valid. Prefetches as many bytes from `upcoming`.
    void (*step)(T* rows, Index count, const HornerStep<T>& step, const T* upcoming);

    // Sums over the rows from begin[lane] to end[lane], both within `count`. Reads
    // (behind + ahead) (stages + 1) rows before the first, and none after.
    void (*gram)(const T* rows, Index count, const T* begin, const T* end, int stages, double* sums,
                 const T* upcoming);
};

// Steppers may touch this many rows beyond those that they are given, and one more for each stage.
inline constexpr int row_padding = 12;

template <class T> struct Kernels {
    int lanes;

    // `out` is aligned to a line and `count` fills whole lines. `parity` is 1 if u starts at an
    // average. Reads `reach` values beyond both ends of u.
    void (*stencil)(const StencilWeights<T>& weights, const T* u, const T* w, T* out, Index count,
                    int parity, bool streaming);

    // Both start at a point and take an even `count`. The form reads `reach` values beyond it.
    double (*form)(const FormWeights& weights, const T* u, const T* v, Index count);
    double (*sum_of_averages)(const T* u, Index count);

    // Copy between lane[l][m] and element l of the vector at tile + m stride, for m below `count`.
    void (*gather)(const T* const* lane, T* tile, Index stride, Index count);
    void (*scatter)(T* const* lane, const T* tile, Index stride, Index count);

    // On `count` vectors of a tile.
    bool (*all_finite)(const T* tile, Index count);
    T (*largest_magnitude)(const T* tile, Index count);
    void (*scale)(T* tile, Index count, T factor);

    SchemeKernels<T> upwind;
    SchemeKernels<T> central;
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
