// Where a box's nodes lie, and where a rank finds their values. Along an axis, node 2i is the point
// at the left edge of cell i, and node 2i + 1 that cell's middle. On a periodic axis the numbers go
// on beyond both ends.
#pragma once

#include "domain/local_domain.hpp"

#include <afsbp/balance_law.hpp>

#include <algorithm>
#include <array>

namespace afsbp::detail {

inline Index wrapped(Index i, Index period) {
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a grid has cells
    return i >= 0 && i < period ? i : (i % period + period) % period;
}

// Some cells of one axis. In one dimension, y has the single point 0.
struct AxisCells {
    AxisCells() = default;
    AxisCells(const Box& box, int axis, Index first_cell, Index end_cell)
        : own{first_cell, end_cell}, cells(static_cast<Index>(box.grid(axis).cells())),
          is_periodic(box.is_periodic(axis)) {}

    // The points up to so many cells away that the box has.
    [[nodiscard]] Columns within(Index distance) const {
        const Columns all{own.first - distance, own.last + distance};
        return is_periodic ? all
                           : Columns{std::max<Index>(all.first, 0), std::min(all.last, cells)};
    }

    // Whether these points include that of a side.
    [[nodiscard]] bool meets_side(Columns points, bool is_high) const {
        return !is_periodic && (is_high ? points.last == cells : points.first == 0);
    }

    Columns own{0, 0};
    Index cells = 0;
    bool is_periodic = true;
};

inline double place_of_node(const Box& box, int axis, Index node) {
    const Grid& grid = box.grid(axis);
    const auto nodes = static_cast<Index>(grid.size());
    const auto k = static_cast<std::size_t>(
        box.is_periodic(axis) ? wrapped(node, nodes) : std::clamp<Index>(node, 0, nodes));
    return grid.edge(k / 2) + (k % 2 != 0 ? grid.dx() / 2 : 0);
}

inline Layout layout_of(const BalanceLaw& problem) {
    const Box& box = problem.box();
    const bool is_periodic = box.is_periodic(box.dimensions() - 1);
    return {.values_per_cell = static_cast<Index>(box.dimensions() == 2 ? 2 * box.extent(0) : 2),
            .is_periodic = is_periodic,
            .fields = problem.equation().fields(),
            .has_far_end = !is_periodic};
}

// Fields on a part of the last axis. Each of that axis' nodes has a line of values.
template <class T> struct PartValues {
    // From a node on, as far as they lie together in memory.
    [[nodiscard]] std::span<const T> from(Index field, Index node) const {
        node = (period > 0 ? wrapped(node, period) : node) - first;
        if (node >= 0 && node < nodes) {
            return {own + (field * nodes + node) * line, own + (field + 1) * nodes * line};
        }
        const T* const right = ghosts + (2 * field + 1) * ghost_nodes * line;
        return node < 0 ? std::span(right + node * line, right)
                        : std::span(right + (node - nodes) * line, right + ghost_nodes * line);
    }

    const T* own = nullptr;
    Index first = 0;
    Index nodes = 0;
    Index line = 1;
    Index period = 0; // unless the part has neighbours or sides
    // For each field, those before the part and then those after it.
    const T* ghosts = nullptr;
    Index ghost_nodes = 0;
};

inline void require_box_size(const char* name, std::size_t size, const BalanceLaw& problem,
                             const Subdomain& part) {
    const std::size_t fields = problem.equation().fields();
    if (size != fields * problem.box().size(part)) {
        reject(name, " has ", size, " values, but needs ", fields * problem.box().size(part), ": ",
               problem.box().size(part), " for each of ", fields, " fields");
    }
}

} // namespace afsbp::detail
