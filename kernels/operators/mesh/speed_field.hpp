// A speed on a mesh, as a scheme sees it: what holds for the whole mesh, and the kernels'
// coefficients for the cells that a rank asks for.
#pragma once

#include "operators/mesh/end_rule.hpp"
#include "runtime/team.hpp"
#include "simd/kernels.hpp"

#include <afsbp/transport.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace afsbp::detail {

// A point of a cell that the flow leaves through both edges. Nothing upwind holds such a cell's
// flux, whose slope would let a mode grow. So its points obey p' = -c u_x - c' p, with the slope
// u_x of the cell's parabola. These cells are few, and their slopes replace those of the kernels.
template <class T> struct SpreadingPoint {
    Index edge;
    Index cell;
    T crossing_rate; // |c| over the cell's width
    T speed_slope;   // c'

    // -dp/dt, from the cell's left point, its average and its right point.
    [[nodiscard]] T slope(T p, T a, T q) const {
        const T own = edge == cell ? p : q;
        const T other = edge == cell ? q : p;
        return crossing_rate * (4 * (own - a) + 2 * (other - a)) + speed_slope * own;
    }
};

// The coefficients of consecutive cells, and of `margin` cells on either side.
template <class T> struct CoefficientTable {
    static constexpr Index margin = 64;
    // A kernel reads no more cells than this from the one that it was given, apart from the margin.
    static constexpr Index span = 1024;

    Wind wind;
    Index first;
    // Equal cells at a constant speed differ only at the ends. Then this many are left out of the
    // middle, and the table's size does not depend on the mesh.
    Index left_out;
    Vector<T> speed;
    Vector<T> inverse_width;
    Vector<T> inner[2];
    // Sorted by edge. In the margin of a periodic mesh, indices run on beyond its ends.
    std::vector<SpreadingPoint<T>> spreading{};

    [[nodiscard]] std::span<const SpreadingPoint<T>> spreading_at(Index first_edge,
                                                                  Index end_edge) const {
        return {std::ranges::lower_bound(spreading, first_edge, {}, &SpreadingPoint<T>::edge),
                std::ranges::lower_bound(spreading, end_edge, {}, &SpreadingPoint<T>::edge)};
    }

    [[nodiscard]] TransportCoefficients<T> from(Index cell) const {
        const Index i = margin + (left_out == 0 || cell < span ? cell - first
                                                               : std::max(span, cell - left_out));
        return {wind,
                speed.data() + i,
                inverse_width.data() + i,
                {inner[0].data() + i, inner[inner[1].empty() ? 0 : 1].data() + i}};
    }
};

class SpeedField {
public:
    SpeedField(Mesh on, AnyFunction given, Scheme for_scheme, const Execution& execution);

    static const SpeedField& of(const Transport& problem) noexcept { return *problem.field_; }

    // Equal cells and a speed that was given as a number.
    [[nodiscard]] bool is_constant() const { return mesh.is_uniform() && speed.constant(); }

    // Made at the first call for these cells. Any thread may call it.
    template <class T> [[nodiscard]] const CoefficientTable<T>& table(Range cells) const;

    Mesh mesh;
    AnyFunction speed;
    Scheme scheme;
    Wind wind;
    bool has_one_sign;
    // The largest |c|.
    double fastest;
    double crossing_time;
    // Of all places and speeds, to tell whether ranks have the same.
    double checksum;
    // Left and right. On a periodic mesh both let nothing pass.
    std::array<EndRule, 2> ends;

private:
    template <class T>
    using Tables = std::map<std::pair<std::size_t, std::size_t>, CoefficientTable<T>>;

    template <class T> [[nodiscard]] CoefficientTable<T> tabulate(Range cells) const;

    Execution execution_;
    mutable std::mutex mutex_;
    mutable std::tuple<Tables<double>, Tables<float>> tables_;
};

} // namespace afsbp::detail
