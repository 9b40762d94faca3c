// What a state in two dimensions says by itself: its values, its integral, its edges' midpoints.
#include "domain/slab_view.hpp"
#include "operators/projector.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/grid_2d.hpp>
#include <afsbp/projection.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

template <class T>
double biparabola_at(const Grid2D& grid, std::span<const T> u, double x, double y) {
    require_size("u", u.size(), grid);
    require_finite("y", y);
    const auto [row, xi] = locate(grid.y(), y);
    std::array<double, 3> column{};
    for (std::size_t k = 0; k < 3; ++k) {
        const std::size_t line = (2 * row + k) % grid.y().size();
        column[k] = reconstruct(grid.x(), u.subspan(line * grid.x().size(), grid.x().size()), x);
    }
    return parabola(column[0], column[1], column[2], xi);
}

template <class T>
double slab_integral(const Slab& slab, std::span<const T> u, const Execution& execution) {
    require_size("u", u.size(), slab);
    const Kernels<T>& simd = kernels<T>(execution);
    const Grid& x = slab.grid().x();
    const int threads = team_size(execution, slab.cells(), tuning::threaded_pass_cells);
    const auto total =
        sum_over_blocks<long double>(slab.cells(), threads, execution, [&](Range block) {
            double sum = 0;
            for_each_run(block, x.cells(), x.cells(), [&](std::size_t row, Range run) {
                sum += simd.sum_of_averages(&u[(2 * row + 1) * x.size() + 2 * run.begin],
                                            static_cast<Index>(2 * run.size()));
            });
            return sum;
        });
    return static_cast<double>(total * x.dx() * slab.grid().y().dx());
}

// Adds `weight` times the distances from an edge's value to those at its two ends.
template <class T>
void bend_edges(const Grid2D& grid, std::span<T> u, T weight, const Execution& execution) {
    require_size("u", u.size(), grid);
    const std::size_t width = grid.x().size();
    const auto bend = [weight](T& edge, T first, T second) {
        edge += weight * ((first - edge) + (second - edge));
    };
    const auto bend_run = [&](std::size_t row, Range run) {
        T* const lower = &u[2 * row * width];
        const T* const upper = &u[2 * (row + 1) * width % u.size()];
        for (std::size_t i = 2 * run.begin; i < 2 * run.end; i += 2) {
            bend(lower[i + 1], lower[i], lower[i + 2 < width ? i + 2 : 0]);
            bend(lower[width + i], lower[i], upper[i]);
        }
    };
    run_team(team_size(execution, grid.cells(), tuning::threaded_pass_cells), execution,
             [&](const Team& team) {
                 for_each_run(team.share(grid.cells()), width / 2, width / 2, bend_run);
             });
}

} // namespace

Grid2D::Grid2D(const Grid& x, const Grid& y) : x_(x), y_(y) {
    if (x.cells() > (std::size_t{1} << 53) / y.cells()) {
        reject("a grid has up to 2^53 cells, not ", x.cells(), " by ", y.cells());
    }
    if (!std::isnormal(x.dx() * y.dx())) {
        reject("cells of ", x.dx(), " by ", y.dx(), " have an area that is out of range");
    }
}

double reconstruct(const Grid2D& grid, std::span<const double> u, double x, double y) {
    return biparabola_at(grid, u, x, y);
}

double reconstruct(const Grid2D& grid, std::span<const float> u, double x, double y) {
    return biparabola_at(grid, u, x, y);
}

double integral(const Slab& slab, std::span<const double> u, const Execution& execution) {
    return slab_integral(slab, u, execution);
}

double integral(const Slab& slab, std::span<const float> u, const Execution& execution) {
    return slab_integral(slab, u, execution);
}

void to_midpoints(const Grid2D& grid, std::span<double> u, const Execution& execution) {
    bend_edges(grid, u, -0.25, execution);
}

void to_midpoints(const Grid2D& grid, std::span<float> u, const Execution& execution) {
    bend_edges(grid, u, -0.25F, execution);
}

void from_midpoints(const Grid2D& grid, std::span<double> u, const Execution& execution) {
    bend_edges(grid, u, 1.0 / 6, execution);
}

void from_midpoints(const Grid2D& grid, std::span<float> u, const Execution& execution) {
    bend_edges(grid, u, 1.0F / 6, execution);
}

} // namespace afsbp
