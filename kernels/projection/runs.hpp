// A function's state, a piece at a time, so that an error norm needs no second state.
#pragma once

#include "projection/user_function.hpp"
#include "runtime/team.hpp"

#include <functional>
#include <span>

namespace afsbp::detail {

// What stands for a cell or an edge.
enum class CellValue { average, centre };

// The values of consecutive cells in one line of a region's state, two for each cell.
struct Run {
    std::size_t line;
    std::size_t first_cell;
    std::span<const double> values;
};

using RunVisitor = std::function<void(const Run&)>;

// Visits a range of the part's cells. A cell's values do not depend on the range.
QuadratureReport visit_line(const Submesh& part, const UserFunction& f, CellValue kind, Range cells,
                            const RunVisitor& visit);

// About the largest finite |f|. It is the same for every slab of a grid.
double magnitude_on(const Grid2D& grid, const UserFunction& f);

// The same as visit_line, with the cells counted row by row.
QuadratureReport visit_plane(const Slab& slab, const UserFunction& f, CellValue kind,
                             double magnitude, Range cells, const RunVisitor& visit);

} // namespace afsbp::detail
