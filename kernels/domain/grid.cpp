#include "runtime/checks.hpp"

#include <afsbp/grid.hpp>
#include <afsbp/grid_2d.hpp>

#include <cmath>

namespace afsbp {

Grid::Grid(double x_min, double x_max, std::int64_t cells)
    : x_min_(x_min), x_max_(x_max), dx_((x_max - x_min) / static_cast<double>(cells)),
      cells_(static_cast<std::size_t>(cells)) {
    // Up to here a cell's index is exact as a double.
    constexpr std::int64_t max_cells = std::int64_t{1} << 53;
    if (cells < 1 || cells > max_cells) {
        detail::reject("a grid needs from 1 to 2^53 cells, not ", cells);
    }
    detail::require_finite("x_min", x_min);
    detail::require_finite("x_max", x_max);
    if (x_min >= x_max) {
        detail::reject("the domain is empty: x_min ", x_min, " is not below x_max ", x_max);
    }
    if (!std::isnormal(dx_)) {
        detail::reject("the domain from ", x_min, " to ", x_max, " gives a cell width of ", dx_,
                       ", which is out of range");
    }
}

double Grid::edge(std::size_t cell) const noexcept {
    if (cell == cells_) {
        return x_max_;
    }
    return x_min_ + length() * (static_cast<double>(cell) / static_cast<double>(cells_));
}

Grid2D::Grid2D(const Grid& x, const Grid& y) : x_(x), y_(y) {
    if (x.cells() > (std::size_t{1} << 53) / y.cells()) {
        detail::reject("a grid has up to 2^53 cells, not ", x.cells(), " by ", y.cells());
    }
    if (!std::isnormal(x.dx() * y.dx())) {
        detail::reject("cells of ", x.dx(), " by ", y.dx(), " have an area that is out of range");
    }
}

} // namespace afsbp
