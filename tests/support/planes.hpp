// Problems and states in two dimensions.
#pragma once

#include "reference/plane.hpp"
#include "support/states.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace afsbp::test {

/// A grid on which a forgotten offset, or dx in place of dy, shows.
inline Grid2D skewed_plane(std::size_t columns, std::size_t rows) {
    return {{-0.5, 0.25 * static_cast<double>(columns) - 0.5, columns},
            {1.0, 0.4 * static_cast<double>(rows) + 1, rows}};
}

inline double hill(double x, double y) {
    return std::exp(std::sin(x) * std::cos(y));
}

template <Real T> std::vector<T> random_plane_state(const Grid2D& grid, unsigned seed = 1) {
    return random_state<T>(2 * grid.cells(), seed);
}

inline const std::vector<std::array<double, 2>> all_quadrants{
    {1, 0.6}, {-0.7, 1.3}, {0.4, -1}, {-1, -0.5}};

/// Both schemes and both variants for each velocity.
inline std::vector<Advection2D>
plane_problems(const Grid2D& grid,
               const std::vector<std::array<double, 2>>& velocities = all_quadrants) {
    std::vector<Advection2D> problems;
    for (const auto& velocity : velocities) {
        for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
            problems.push_back({grid, velocity, scheme, Variant::tensor});
            problems.push_back({grid, velocity, scheme, Variant::classic});
        }
    }
    return problems;
}

inline reference::Plane reference_of(const Advection2D& problem) {
    return reference::Plane({{mesh_of(problem.grid.x()), mesh_of(problem.grid.y())},
                             {problem.velocity[0], problem.velocity[1]},
                             problem.scheme == Scheme::upwind,
                             problem.variant == Variant::classic});
}

inline std::string name_of(const Advection2D& problem) {
    return std::to_string(problem.grid.x().cells()) + " by " +
           std::to_string(problem.grid.y().cells()) + " cells, velocity " +
           std::to_string(problem.velocity[0]) + " " + std::to_string(problem.velocity[1]) +
           (problem.scheme == Scheme::upwind ? ", upwind" : ", central") +
           (problem.variant == Variant::tensor ? ", tensor" : ", classic");
}

} // namespace afsbp::test
