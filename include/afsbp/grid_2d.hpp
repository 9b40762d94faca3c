// Periodic grids in two dimensions: from functions to states, and back.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/subdomain.hpp>
#include <afsbp/vector.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

namespace afsbp {

/// The product of two grids. A state is a row-major array of y().size() lines of x().size() values,
/// in which each line and each column is a state of one dimension:
///
///                   column 2i                  column 2i + 1
///     line 2j       lower left corner          average along the lower edge
///     line 2j + 1   average along left edge    the cell's average
class AFSBP_API Grid2D {
public:
    /// Throws if the number of cells or their area is out of range.
    Grid2D(const Grid& x, const Grid& y);

    [[nodiscard]] const Grid& x() const noexcept { return x_; }
    [[nodiscard]] const Grid& y() const noexcept { return y_; }
    [[nodiscard]] std::size_t cells() const noexcept { return x_.cells() * y_.cells(); }
    [[nodiscard]] std::size_t size() const noexcept { return 4 * cells(); }
    /// For apply_along: y is axis 0, and x is axis 1.
    [[nodiscard]] std::array<std::size_t, 2> shape() const noexcept {
        return {y_.size(), x_.size()};
    }

    friend bool operator==(const Grid2D&, const Grid2D&) = default;

private:
    Grid x_;
    Grid y_;
};

/// Consecutive rows of cells, perhaps none. A Grid2D converts to the slab of all its rows.
class Slab {
public:
    Slab(const Grid2D& grid) noexcept : grid_(grid), rows_(grid.y()) {}
    /// `rows` is a part of the grid in y, such as a rank's.
    Slab(const Grid& x, const Subdomain& rows) : grid_(x, rows.grid()), rows_(rows) {}

    [[nodiscard]] const Grid2D& grid() const noexcept { return grid_; }
    [[nodiscard]] const Subdomain& rows() const noexcept { return rows_; }
    [[nodiscard]] std::size_t cells() const noexcept { return grid_.x().cells() * rows_.cells(); }
    [[nodiscard]] std::size_t size() const noexcept { return 4 * cells(); }

private:
    Grid2D grid_;
    Subdomain rows_;
};

/// A function of x and y, from a callable that returns f(x, y), or from one that fills a span `f`
/// for spans of x and y. It is called as a Function or a BatchFunction is.
class Function2D {
public:
    using Places = std::span<const double>;

    template <class Callback>
    requires std::is_invocable_r_v<double, Callback&, double, double>
    Function2D(Callback callback) {
        if constexpr (std::constructible_from<bool, Callback> && !std::is_empty_v<Callback>) {
            if (!static_cast<bool>(callback)) {
                return;
            }
        }
        callback_ = [at = std::move(callback)](Places x, Places y, std::span<double> f) mutable {
            for (std::size_t i = 0; i < f.size(); ++i) {
                f[i] = at(x[i], y[i]);
            }
        };
    }

    template <class Callback>
    requires(!std::same_as<Callback, Function2D> &&
             !std::is_invocable_v<Callback&, double, double> &&
             std::invocable<Callback&, Places, Places, std::span<double>>)
        Function2D(Callback callback)
        : callback_(std::move(callback)) {}

    void operator()(Places x, Places y, std::span<double> f) const { callback_(x, y, f); }
    explicit operator bool() const noexcept { return static_cast<bool>(callback_); }

private:
    std::function<void(Places, Places, std::span<double>)> callback_;
};

/// Writes f's corner values, edge averages and cell averages. They are exact to rounding where f is
/// smooth, and the quadrature closes in on jumps and kinks that exceed 1e-8 of the largest |f|. It
/// finds a feature as wide as 1/100 of the domain or a third of a cell. A cell's work is bounded,
/// and last_quadrature() says if that was enough.
AFSBP_API void project(const Slab& slab, const Function2D& f, std::span<double> u,
                       const Execution& execution = {});
AFSBP_API void project(const Slab& slab, const Function2D& f, std::span<float> u,
                       const Execution& execution = {});

/// Like project, with f at the centre of each edge and cell in place of its average.
AFSBP_API void sample(const Slab& slab, const Function2D& f, std::span<double> u,
                      const Execution& execution = {});
AFSBP_API void sample(const Slab& slab, const Function2D& f, std::span<float> u,
                      const Execution& execution = {});

template <Real T = double>
[[nodiscard]] Vector<T> project(const Slab& slab, const Function2D& f,
                                const Execution& execution = {}) {
    Vector<T> u(slab.size(), execution);
    project(slab, f, std::span<T>(u), execution);
    return u;
}

template <Real T = double>
[[nodiscard]] Vector<T> sample(const Slab& slab, const Function2D& f,
                               const Execution& execution = {}) {
    Vector<T> u(slab.size(), execution);
    sample(slab, f, std::span<T>(u), execution);
    return u;
}

/// The continuous, piecewise biparabolic function that u stands for, at any finite place.
[[nodiscard]] AFSBP_API double reconstruct(const Grid2D& grid, std::span<const double> u, double x,
                                           double y);
[[nodiscard]] AFSBP_API double reconstruct(const Grid2D& grid, std::span<const float> u, double x,
                                           double y);

/// dx dy Σ cell averages. Those of slabs add up to the whole grid's.
[[nodiscard]] AFSBP_API double integral(const Slab& slab, std::span<const double> u,
                                        const Execution& execution = {});
[[nodiscard]] AFSBP_API double integral(const Slab& slab, std::span<const float> u,
                                        const Execution& execution = {});

/// uᵀ M v for the product M of the two diagonal masses, in which a System is relaxed.
[[nodiscard]] AFSBP_API double inner(const Slab& slab, std::span<const double> u,
                                     std::span<const double> v, const Execution& execution = {});
[[nodiscard]] AFSBP_API double inner(const Slab& slab, std::span<const float> u,
                                     std::span<const float> v, const Execution& execution = {});

/// The distance from u to project(slab, f) in that mass. The squares of slabs' errors add up.
[[nodiscard]] AFSBP_API double error_l2(const Slab& slab, std::span<const double> u,
                                        const Function2D& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l2(const Slab& slab, std::span<const float> u,
                                        const Function2D& f, const Execution& execution = {});

/// dx dy Σ |cell average - the mean of f over that cell|. Slabs' errors add up.
[[nodiscard]] AFSBP_API double error_l1(const Slab& slab, std::span<const double> u,
                                        const Function2D& f, const Execution& execution = {});
[[nodiscard]] AFSBP_API double error_l1(const Slab& slab, std::span<const float> u,
                                        const Function2D& f, const Execution& execution = {});

/// Replaces each edge's average by the value at its midpoint, (6 average - both ends)/4, which is
/// what other Active Flux codes store. Corners and cell averages stay.
AFSBP_API void to_midpoints(const Grid2D& grid, std::span<double> u,
                            const Execution& execution = {});
AFSBP_API void to_midpoints(const Grid2D& grid, std::span<float> u,
                            const Execution& execution = {});

/// The inverse, by Simpson's rule.
AFSBP_API void from_midpoints(const Grid2D& grid, std::span<double> u,
                              const Execution& execution = {});
AFSBP_API void from_midpoints(const Grid2D& grid, std::span<float> u,
                              const Execution& execution = {});

} // namespace afsbp
