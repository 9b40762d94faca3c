#include "operators/mesh/cell_speeds.hpp"

#include "runtime/checks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace afsbp::detail {
namespace {

enum SpeedNode : std::size_t {
    on_edge,
    after_edge,
    first_third,
    cell_centre,
    second_third,
    before_next_edge,
    speed_nodes
};

using AtSpeedNodes = std::array<double, speed_nodes>;

// A cell beyond an open end is the mirror image of the one at that end.
AtSpeedNodes speed_places(const Mesh& mesh, std::ptrdiff_t index, double resolution) {
    const auto cells = static_cast<std::ptrdiff_t>(mesh.cells());
    const bool is_beyond = index < 0 || index == cells;
    const bool is_mirrored = is_beyond && mesh.is_open();
    const auto cell = static_cast<std::size_t>(!is_beyond    ? index
                                               : is_mirrored ? (index < 0 ? 0 : cells - 1)
                                                             : (index + cells) % cells);
    const double from = mesh.edge(is_mirrored ? cell + 1 : cell);
    const double to = mesh.edge(is_mirrored ? cell : cell + 1);
    const double way = is_mirrored ? -mesh.width(cell) : mesh.width(cell);
    const double inward = std::copysign(std::min(resolution, std::abs(way) / 1024), way);
    return {
        from,       from + inward, from + way * (1.0 / 3), from + way * 0.5, from + way * (2.0 / 3),
        to - inward};
}

// A jump stands out from what c changes by within the two cells.
double speed_between(const double* left_cell, const double* right_cell) {
    const double before = left_cell[before_next_edge];
    const double after = right_cell[after_edge];
    double change = 0;
    for (const SpeedNode node : {first_third, cell_centre, second_third}) {
        change += std::abs(left_cell[node] - before) + std::abs(right_cell[node] - after);
    }
    return upwind_speed(before, right_cell[on_edge], after, 1e-3 * change);
}

} // namespace

void visit_speeds(const Mesh& mesh, const AnyFunction& speed, Range cells,
                  const std::function<void(std::size_t, const CellSpeeds&)>& visit) {
    constexpr std::size_t batch = 256;
    const double resolution = resolution_of(mesh);
    // With one more cell on either side.
    double x[speed_nodes * (batch + 2)];
    double c[speed_nodes * (batch + 2)];
    const auto require_finite_from = [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
            if (!std::isfinite(c[i])) {
                reject("the speed must be finite, but is ", c[i], " at x = ", x[i]);
            }
        }
    };
    for (std::size_t first = cells.begin; first < cells.end; first += batch) {
        const std::size_t count = std::min(batch, cells.end - first);
        const std::size_t size = speed_nodes * (count + 2);
        for (std::size_t i = 0; i < count + 2; ++i) {
            const auto cell = static_cast<std::ptrdiff_t>(first + i) - 1;
            std::ranges::copy(speed_places(mesh, cell, resolution), x + speed_nodes * i);
        }
        speed.batches()({x, size}, {c, size});
        // The range's own cells come first, so that the message names the leftmost place.
        require_finite_from(speed_nodes, size);
        require_finite_from(0, speed_nodes);
        double left = speed_between(c, c + speed_nodes);
        for (std::size_t i = 0; i < count; ++i) {
            const double* const own = c + speed_nodes * (i + 1);
            const double right = speed_between(own, own + speed_nodes);
            visit(first + i,
                  {left, {own[first_third], own[second_third]}, own[cell_centre], right});
            left = right;
        }
    }
}

double resolution_of(const Mesh& mesh) {
    return 16 * std::numeric_limits<double>::epsilon() * std::max(-mesh.x_min(), mesh.x_max());
}

double upwind_speed(double before, double at, double after, double tolerance) {
    if (std::abs(before - at) + std::abs(after - at) <= tolerance) {
        return at;
    }
    return before > 0 && after > 0 ? before : before < 0 && after < 0 ? after : 0;
}

} // namespace afsbp::detail
