#pragma once

#include "files/csv/fields.hpp"

#include <afsbp/grid.hpp>

#include <limits>
#include <optional>
#include <vector>

namespace afsbp::cli {

/// The x column of a state file, which recovers the grid from left edges that may be rounded.
/// All but add() and values() need two edges or more.
class EdgeColumn {
public:
    void add(const Numeral& x);

    [[nodiscard]] const std::vector<double>& values() const { return x_; }

    /// The row at which the edges fail to rise in equal steps, if they do.
    [[nodiscard]] std::optional<std::size_t> uneven_row() const;

    /// A grid with exactly these edges if there is one, else the one with the roundest ends that
    /// the rounding allows: 6.28319 is taken for 2π.
    [[nodiscard]] Grid grid() const;

    /// Whether the first and the last edge are x_min and x_max, within rounding.
    [[nodiscard]] bool spans(double x_min, double x_max) const;

    /// Compares the last edge and the end of its cell as ends of the domain. Positive if the edge
    /// is the rounder number, as 1 against 1.01; negative if the cell's end is.
    [[nodiscard]] int last_edge_roundness() const;

private:
    [[nodiscard]] double spacing() const;
    [[nodiscard]] double rounding() const;
    [[nodiscard]] double end_rounding() const;
    [[nodiscard]] bool fits(const Grid& grid, double tolerance) const;
    [[nodiscard]] std::optional<Grid> exact_grid() const;

    std::vector<double> x_;
    int significant_digits_ = 0;
    int last_place_ = std::numeric_limits<int>::max();
};

} // namespace afsbp::cli
