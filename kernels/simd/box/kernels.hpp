// The kernels of balance laws. They work on nodes: a state's points, and the middles that stand in
// for its averages. A row holds the nodes of one row of cells in four arrays, or in one dimension
// in two. Entry i of each belongs to the point of column i, or to the middle before it:
//
//     line of points     | points | middles in x |
//     line of middles    | points | middles in x |       below the line of points
//
// A link joins two neighbouring nodes. A point's link before it is stored in the point's place, and
// the one after it in the place of the middle before it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace afsbp::detail {

// Every array of a kernel's call has this shape, with one row for each field, `pitch` apart.
struct RowShape {
    std::ptrdiff_t width; // of an array: whole cache lines
    std::ptrdiff_t pitch;
    int lines;
    int fields;
};

// The points from column `first` to `last`, and the middles between them.
struct Columns {
    std::ptrdiff_t first;
    std::ptrdiff_t last;
};

// What follows the fields in a row of fluxes. The last three belong to the link before a node.
enum FluxExtra { node_speed, link_speed, inverse_link_speed, largest_theta, flux_extras };

// The points of a row along one axis, as `runs` runs of `count`, and their neighbours along it.
template <class T> struct AxisStencil {
    static constexpr int reach = 4;

    std::ptrdiff_t count;
    int runs;
    std::ptrdiff_t run_pitch;
    // From a point's place in a row to that of the middle before it.
    std::ptrdiff_t to_middle;
    std::ptrdiff_t pitch;
    int fields;
    // Of the nodes from `reach` before the first point to as many after it.
    const T* u[2 * reach + 1];
    T* flux[2 * reach + 1];
};

enum class Dissipation { none, by_speed, given };

// A value at which f' has an extremum, and |f'| there.
struct Inflection {
    double u;
    double speed;
};

// What a scalar flux adds to the speed of a link.
struct ScalarLinks {
    bool uses_secant = false;
    const Inflection* inflections = nullptr;
    std::ptrdiff_t inflection_count = 0;
};

// The limiter's scratch for some links, on each of which the nodes are drawn towards
// bar ∓ θ antidiffusion.
template <class T> struct LimitedLinks {
    T* low;
    T* bar;
    T* antidiffusion; // after the fields come θ, the largest |bar| and λ
};

template <class T> struct LinkBounds {
    std::uint64_t watched; // bit k is field k
    // Whether rounding is judged by a field's own size, or by that of the largest.
    bool by_own_size;
    T lower;
    T upper;
};

// `count` consecutive points of a stencil's row, from index `first`.
struct PointRun {
    std::ptrdiff_t first;
    std::ptrdiff_t count;
};

// What a row's links are made of, where no limiter and no open side needs them stored.
template <class T> struct LinkInputs {
    Dissipation dissipation;
    // The row before, the row itself and the row after.
    const T* u[3];
    const T* y_flux[3];
    const T* x_flux;
    // For each axis, Q times the fourth differences if those are given.
    const T* given[2];
};

// out = base + d, with d = factor k + Σ_j weight[j] term[j], and k = dt du/dt from the links.
template <class T> struct NodeUpdate {
    // Without `inputs`, the links are stored. With it, only the links after the points go to
    // y_links.
    const LinkInputs<T>* inputs;
    const T* x_links;
    T* y_links;
    const T* y_links_before; // of the row before; null if the line of middles is not wanted
    const T* source;         // or null
    T x_ratio;               // dt/dx
    T y_ratio;
    T dt;
    T factor;
    int terms;
    const T* weight;
    const T* const* term;
    Columns valid; // elsewhere d is 0
    const T* base; // or null
    T* out;
    T* kept; // d or k, for later stages; or null
    bool keeps_slope;
    // Memory to ask for on the way: `prefetch_bytes` at this place in each field, if it is not
    // null.
    const char* prefetch;
    std::ptrdiff_t prefetch_pitch;
    std::ptrdiff_t prefetch_bytes;
};

template <class T> struct RowExtent {
    T lowest;
    T highest;
    bool is_finite;
};

template <class T> struct BoxKernels {
    // Adds `weight` times the distances to its two points to each middle or average, along x and
    // along y, and then adds `base` if there is one. `before` is the row before `from`.
    void (*bend)(const RowShape& shape, T weight, const T* before, const T* from, const T* base,
                 T* to);
    // Of one field, on the first `shape.lines` lines.
    RowExtent<T> (*extent)(const RowShape& shape, Columns columns, const T* row);
    void (*clamp)(T* values, std::ptrdiff_t count, T lower, T upper);

    // At the points, into `out`.
    void (*fourth_differences)(const AxisStencil<T>& at, T* out);
    // `given` holds Q times those differences.
    void (*link_fluxes)(const AxisStencil<T>& at, Dissipation dissipation, const T* given,
                        T* links);

    // Fills the flux's extras for each point and for the middle before it.
    void (*link_speeds)(const AxisStencil<T>& at, const ScalarLinks& scalar);
    // Finds the largest θ within the user's bounds and the local ones, for the upwind scheme. The
    // scratch gets the links before the points, and then those after them.
    void (*bound_links)(const AxisStencil<T>& at, PointRun points, const T* given,
                        const LinkBounds<T>& bounds, const LimitedLinks<T>& links);
    // This and the next take `count` links of the scratch. This one writes bar - θ A and bar + θ A
    // after bar, each `count` further on.
    void (*limited_states)(const RowShape& shape, const LimitedLinks<T>& links,
                           std::ptrdiff_t count);
    // Lowers θ by one measure at those three states. Returns whether any θ has changed.
    bool (*keep_positive)(const T* measure, T* theta, std::ptrdiff_t count);
    // For the scratch of one call of bound_links.
    void (*add_antidiffusion)(const AxisStencil<T>& at, PointRun points,
                              const LimitedLinks<T>& links, T* out);

    void (*update)(const RowShape& shape, const NodeUpdate<T>& update);
};

} // namespace afsbp::detail
