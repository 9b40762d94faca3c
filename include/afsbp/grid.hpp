#pragma once

#include <afsbp/export.h>

#include <concepts>
#include <cstddef>
#include <cstdint>

namespace afsbp {

/// Equal cells on the periodic interval [x_min, x_max). A state on it is size() numbers:
/// u[2i] is the point value at the left edge of cell i, and u[2i+1] that cell's average.
class AFSBP_API Grid {
public:
    Grid(double x_min, double x_max, std::int64_t cells);

    /// Lets braces take an unsigned count, too.
    template <std::unsigned_integral Count>
    Grid(double x_min, double x_max, Count cells)
        : Grid(x_min, x_max, static_cast<std::int64_t>(cells)) {}

    [[nodiscard]] double x_min() const noexcept { return x_min_; }
    [[nodiscard]] double x_max() const noexcept { return x_max_; }
    [[nodiscard]] double length() const noexcept { return x_max_ - x_min_; }
    [[nodiscard]] double dx() const noexcept { return dx_; }
    [[nodiscard]] std::size_t cells() const noexcept { return cells_; }
    [[nodiscard]] std::size_t size() const noexcept { return 2 * cells_; }

    /// The left edge of a cell. edge(cells()) is x_max.
    [[nodiscard]] double edge(std::size_t cell) const noexcept;

    friend bool operator==(const Grid&, const Grid&) = default;

private:
    double x_min_;
    double x_max_;
    double dx_;
    std::size_t cells_;
};

} // namespace afsbp
