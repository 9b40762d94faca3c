// The function that a state stands for: its value at any place, and at the midpoints of edges.
#include "domain/mesh_checks.hpp"
#include "domain/size_checks.hpp"
#include "domain/slab_view.hpp"
#include "projection/parabola.hpp"
#include "runtime/tuning.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace afsbp {
namespace {

using namespace detail;

template <class T> double parabola_at(const Grid& grid, std::span<const T> u, double x) {
    require_size("u", u.size(), grid);
    require_finite("x", x);
    const auto [cell, xi] = locate(grid, x);
    return parabola(u[2 * cell], u[2 * cell + 1], u[(2 * cell + 2) % u.size()], xi);
}

template <class T> double parabola_on_mesh(const Mesh& mesh, std::span<const T> u, double x) {
    require_mesh_size("u", u.size(), mesh);
    require_finite("x", x);
    if (x < mesh.x_min() || x > mesh.x_max()) {
        if (mesh.is_open()) {
            reject("x is ", x, ", but the mesh reaches from ", mesh.x_min(), " to ", mesh.x_max());
        }
        const double offset = std::fmod(x - mesh.x_min(), mesh.length());
        x = (offset < 0 ? mesh.x_max() : mesh.x_min()) + offset;
    }
    std::size_t cell = 0;
    for (std::size_t end = mesh.cells(); end - cell > 1;) {
        const std::size_t middle = cell + (end - cell) / 2;
        (mesh.edge(middle) <= x ? cell : end) = middle;
    }
    return parabola(u[2 * cell], u[2 * cell + 1], u[(2 * cell + 2) % u.size()],
                    (x - mesh.edge(cell)) / mesh.width(cell) - 0.5);
}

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

double reconstruct(const Grid& grid, std::span<const double> u, double x) {
    return parabola_at(grid, u, x);
}

double reconstruct(const Grid& grid, std::span<const float> u, double x) {
    return parabola_at(grid, u, x);
}

double reconstruct(const Mesh& mesh, std::span<const double> u, double x) {
    return parabola_on_mesh(mesh, u, x);
}

double reconstruct(const Mesh& mesh, std::span<const float> u, double x) {
    return parabola_on_mesh(mesh, u, x);
}

double reconstruct(const Grid2D& grid, std::span<const double> u, double x, double y) {
    return biparabola_at(grid, u, x, y);
}

double reconstruct(const Grid2D& grid, std::span<const float> u, double x, double y) {
    return biparabola_at(grid, u, x, y);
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
