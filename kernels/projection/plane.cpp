// Projection in two dimensions. A cell first gets the product of two five-point Gauss-Lobatto
// rules. Where that does not resolve f, the adaptive quadrature of one dimension runs inside
// itself.
#include "domain/slab_view.hpp"
#include "projection/cell_average.hpp"
#include "projection/runs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <vector>

namespace afsbp::detail {
namespace {

// In the order of the state: corner, lower edge, left edge, cell.
using CellValues = std::array<double, 4>;

// The domain has at least this many panels in each direction.
constexpr std::size_t min_panels_2d = 32;

// The Lobatto rule is taken if Simpson's is this near to it, relative to the largest |f|. For a
// smooth f its own error is then about the square of that.
constexpr double resolved_gap = 1e-9;

std::size_t panels_along(const Grid& grid) {
    return std::bit_ceil(divide_up(min_panels_2d, grid.cells()));
}

// One thread's evaluation of f on runs of cells. A cell's result does not depend on the others.
class CellQuadrature {
public:
    static constexpr std::size_t longest_run = 128;

    // Without a magnitude of f it samples.
    CellQuadrature(const Grid2D& grid, const UserFunction& f, std::optional<double> magnitude)
        : grid_(grid), f_(f), magnitude_(magnitude), gaps_(magnitude ? 4 : 2),
          x_panels_(panels_along(grid.x())), y_panels_(panels_along(grid.y())) {
        report.magnitude = magnitude.value_or(0);
    }

    // The result is valid until the next call.
    std::span<const CellValues> on(std::size_t row, Range columns) {
        evaluate_nodes(row, columns);
        cells_.resize(columns.size());
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const double* const corner = &values_[gaps_ * i];
            if (!magnitude_) {
                cells_[i] = {corner[0], corner[1], corner[pitch_], corner[pitch_ + 1]};
            } else if (!apply_rule(corner, cells_[i]) || x_panels_ > 1 || y_panels_ > 1) {
                refine(row, columns.begin + i, cells_[i]);
            }
        }
        return cells_;
    }

    QuadratureReport report;

private:
    void place_nodes(const Grid& along, std::size_t cell, double* nodes) const {
        const double left = along.edge(cell);
        const double right = along.edge(cell + 1);
        const double radius = (right - left) / 2;
        nodes[0] = left;
        nodes[gaps_ / 2] = left + radius;
        nodes[gaps_] = right;
        if (magnitude_) {
            nodes[1] = nodes[2] - lobatto_node * radius;
            nodes[3] = nodes[2] + lobatto_node * radius;
        }
    }

    // Sampling needs none of the nodes on the far sides.
    void evaluate_nodes(std::size_t row, Range columns) {
        const std::size_t closed = magnitude_ ? 1 : 0;
        pitch_ = gaps_ * columns.size() + closed;
        const std::size_t lines = gaps_ + closed;
        for (std::vector<double>* array : {&x_, &y_, &values_}) {
            array->resize(lines * pitch_);
        }
        for (std::size_t i = 0; i < columns.size(); ++i) {
            place_nodes(grid_.x(), columns.begin + i, &x_[gaps_ * i]);
        }
        double heights[5];
        place_nodes(grid_.y(), row, heights);
        for (std::size_t line = 0; line < lines; ++line) {
            std::fill_n(&y_[line * pitch_], pitch_, heights[line]);
            if (line > 0) {
                std::copy_n(x_.data(), pitch_, &x_[line * pitch_]);
            }
        }
        f_(x_, y_, values_);
    }

    // Returns whether the rule resolves f. It does for a NaN, which so reaches the result.
    bool apply_rule(const double* corner, CellValues& cell) const {
        double gap = 0;
        const auto mean = [&gap](const double* at, std::size_t step) {
            const LobattoRule rule =
                lobatto(at[0], at[step], at[2 * step], at[3 * step], at[4 * step]);
            gap = std::max(gap, rule.simpson_gap);
            return rule.mean;
        };
        double lines[5];
        for (std::size_t line = 0; line < 5; ++line) {
            lines[line] = mean(corner + line * pitch_, 1);
        }
        cell = {corner[0], lines[0], mean(corner, pitch_), mean(lines, 1)};
        return !(gap > resolved_gap * std::max(*magnitude_, std::abs(cell[3])));
    }

    static Average mean_between(const Grid& along, std::size_t cell, const BatchFunction& f,
                                CellAverages& quadrature) {
        const double edges[] = {along.edge(cell), along.edge(cell + 1)};
        double ends[2];
        f(edges, ends);
        return quadrature.between(edges, ends).front();
    }

    void refine(std::size_t row, std::size_t column, CellValues& cell) {
        const double left = grid_.x().edge(column);
        const double bottom = grid_.y().edge(row);
        const auto noted = [&](const Average& average) {
            merge(report, {average.error, left, average.magnitude, bottom});
            return average.value;
        };
        double height = bottom;
        const BatchFunction along_x = [&](std::span<const double> x, std::span<double> f) {
            fixed_.assign(x.size(), height);
            f_(x, fixed_, f);
        };
        const BatchFunction left_edge = [&](std::span<const double> y, std::span<double> f) {
            fixed_.assign(y.size(), left);
            f_(fixed_, y, f);
        };
        CellAverages x_means(along_x, x_panels_);
        const BatchFunction line_means = [&](std::span<const double> y, std::span<double> f) {
            for (std::size_t n = 0; n < y.size(); ++n) {
                height = y[n];
                f[n] = noted(mean_between(grid_.x(), column, along_x, x_means));
            }
        };
        CellAverages edge_means(left_edge, y_panels_);
        CellAverages cell_means(line_means, y_panels_);
        line_means({&bottom, 1}, {&cell[1], 1});
        cell[2] = noted(mean_between(grid_.y(), row, left_edge, edge_means));
        cell[3] = noted(mean_between(grid_.y(), row, line_means, cell_means));
    }

    const Grid2D& grid_;
    const UserFunction& f_;
    std::optional<double> magnitude_;
    // Between a cell's nodes in each direction.
    std::size_t gaps_;
    std::size_t x_panels_;
    std::size_t y_panels_;
    std::size_t pitch_ = 0;
    std::vector<double> x_;
    std::vector<double> y_;
    std::vector<double> values_;
    std::vector<double> fixed_;
    std::vector<CellValues> cells_;
};

} // namespace

double magnitude_on(const Grid2D& grid, const UserFunction& f) {
    constexpr std::size_t count = min_panels_2d - 1;
    const auto place = [](const Grid& along, std::size_t k) {
        return along.x_min() + along.length() * (static_cast<double>(k) / count);
    };
    std::array<double, count * count> x;
    std::array<double, count * count> y;
    std::array<double, count * count> values;
    for (std::size_t n = 0; n < values.size(); ++n) {
        x[n] = place(grid.x(), n % count);
        y[n] = place(grid.y(), n / count);
    }
    f(x, y, values);
    double largest = 0;
    for (const double value : values) {
        largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
    }
    return largest;
}

QuadratureReport visit_plane(const Slab& slab, const UserFunction& f, CellValue kind,
                             double magnitude, Range cells, const RunVisitor& visit) {
    constexpr std::size_t longest = CellQuadrature::longest_run;
    CellQuadrature quadrature(slab.grid(), f,
                              kind == CellValue::average ? std::optional(magnitude) : std::nullopt);
    for_each_run(cells, slab.grid().x().cells(), longest, [&](std::size_t row, Range columns) {
        const auto found = quadrature.on(slab.rows().first() + row, columns);
        double values[2 * longest];
        for (std::size_t line = 0; line < 2; ++line) {
            for (std::size_t i = 0; i < 2 * found.size(); ++i) {
                values[i] = found[i / 2][2 * line + i % 2];
            }
            visit({2 * row + line, columns.begin, {values, 2 * found.size()}});
        }
    });
    return quadrature.report;
}

} // namespace afsbp::detail
