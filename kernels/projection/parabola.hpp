#pragma once

#include <afsbp/grid.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace afsbp::detail {

// A cell's reconstruction, for xi from -1/2 to 1/2.
inline double parabola(double left, double average, double right, double xi) {
    const double bulge = ((left - average) + (right - average)) / 2;
    return average + ((right - left) * xi + bulge * (6 * xi * xi - 0.5));
}

// The cell that holds x, continued periodically, and xi in it.
inline std::pair<std::size_t, double> locate(const Grid& grid, double x) {
    // In long double, which keeps the place inside a cell on a fine grid.
    long double offset = std::fmod(static_cast<long double>(x) - grid.x_min(), grid.length());
    offset += offset < 0 ? grid.length() : 0;
    const long double place = offset / grid.length() * static_cast<long double>(grid.cells());
    const std::size_t cell = std::min(static_cast<std::size_t>(place), grid.cells() - 1);
    return {cell, static_cast<double>(place - static_cast<long double>(cell) - 0.5L)};
}

} // namespace afsbp::detail
