// Projection in two dimensions. On a fine grid a cell first gets the product of two five-point
// Gauss-Lobatto rules. The cells that this does not resolve are then refined together.
#include "domain/slab_view.hpp"
#include "projection/fine_rule.hpp"
#include "projection/panels.hpp"
#include "projection/runs.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace afsbp::detail {
namespace {

// With so many intervals in each direction, a rule's nodes are about 1/100 of the domain apart.
constexpr std::size_t min_five_point_cells = 32;
constexpr std::size_t min_fine_panels = 15;

// The more cells are refined together, the longer are f's batches where few of them have a jump.
constexpr std::size_t cells_together = 16384;

// The cells of one call for the five-point rule.
constexpr std::size_t lattice_cells = 512;
constexpr std::size_t lattice_rows = 16;

// In the order of the state: corner, lower edge, left edge, cell.
using CellValues = std::array<double, 4>;

double node_of_cell(const Grid& along, std::size_t cell, double t) {
    const double left = along.edge(cell);
    const double radius = (along.edge(cell + 1) - left) / 2;
    return t == -1 ? left : left + radius + t * radius;
}

// One thread's evaluation of f on a slab's cells. A cell's result does not depend on the others.
class CellQuadrature {
public:
    CellQuadrature(const Slab& slab, const UserFunction& f, CellValue kind, double magnitude)
        : x_(slab.grid().x()), y_(slab.grid().y()), first_row_(slab.rows().first()), f_(f),
          kind_(kind), magnitude_(magnitude) {
        report.magnitude = magnitude;
    }

    // The result is valid until the next call.
    std::span<const CellValues> on(Range cells) {
        first_ = first_row_ * x_.cells() + cells.begin;
        cells_.resize(cells.size());
        rough_.clear();
        if (kind_ == CellValue::centre) {
            for_each_rectangle([&](Range columns, Range rows) { sample_rectangle(columns, rows); });
        } else if (std::min(x_.cells(), y_.cells()) >= min_five_point_cells) {
            for_each_rectangle(
                [&](Range columns, Range rows) { average_rectangle(columns, rows); });
        } else {
            for (std::size_t n = 0; n < cells.size(); ++n) {
                rough_.push_back(first_ + n);
            }
        }
        refine();
        return cells_;
    }

    QuadratureReport report;

private:
    static constexpr std::array<double, 5> nodes = {-1, -lobatto_node, 0, lobatto_node, 1};

    template <class Visit> void for_each_rectangle(const Visit& visit) const {
        const std::size_t end = first_ + cells_.size();
        for (std::size_t cell = first_; cell < end;) {
            const std::size_t row = cell / x_.cells();
            const std::size_t begin = cell % x_.cells();
            const std::size_t width = std::min(x_.cells() - begin, end - cell);
            const std::size_t rows = begin > 0 ? 1 : std::min((end - cell) / width, lattice_rows);
            const std::size_t parts = divide_up(width * rows, lattice_cells);
            for (std::size_t n = 0; n < parts; ++n) {
                const Range part = part_of(width, n, parts);
                visit(Range{begin + part.begin, begin + part.end}, Range{row, row + rows});
            }
            cell += width * rows;
        }
    }

    // On all pairs of the lattice's x and y, line by line.
    const double* evaluate_lattice() {
        const std::size_t pitch = lattice_[0].size();
        f_.resize(pitch * lattice_[1].size());
        for (std::size_t line = 0; line < lattice_[1].size(); ++line) {
            std::ranges::copy(lattice_[0], f_.along(0) + line * pitch);
            std::fill_n(f_.along(1) + line * pitch, pitch, lattice_[1][line]);
        }
        return f_.evaluate();
    }

    static void place_centres(const Grid& along, Range cells, std::vector<double>& places) {
        places.clear();
        for (std::size_t cell = cells.begin; cell < cells.end; ++cell) {
            places.insert(places.end(), {along.edge(cell), node_of_cell(along, cell, 0)});
        }
    }

    // With the nearest node of the cell on either side, if the domain has one.
    static void place_nodes(const Grid& along, Range cells, std::vector<double>& places) {
        places.assign(1, cells.begin > 0 ? node_of_cell(along, cells.begin - 1, nodes[3])
                                         : along.edge(0));
        for (std::size_t cell = cells.begin; cell < cells.end; ++cell) {
            for (std::size_t i = 0; i < 4; ++i) {
                places.push_back(node_of_cell(along, cell, nodes[i]));
            }
        }
        places.push_back(along.edge(cells.end));
        places.push_back(cells.end < along.cells() ? node_of_cell(along, cells.end, nodes[1])
                                                   : along.edge(cells.end));
    }

    void sample_rectangle(Range columns, Range rows) {
        place_centres(x_, columns, lattice_[0]);
        place_centres(y_, rows, lattice_[1]);
        const std::size_t pitch = lattice_[0].size();
        const double* const values = evaluate_lattice();
        for (std::size_t j = 0; j < rows.size(); ++j) {
            for (std::size_t i = 0; i < columns.size(); ++i) {
                const double* const corner = values + 2 * (j * pitch + i);
                cells_[(rows.begin + j) * x_.cells() + columns.begin + i - first_] = {
                    corner[0], corner[1], corner[pitch], corner[pitch + 1]};
            }
        }
    }

    void average_rectangle(Range columns, Range rows) {
        place_nodes(x_, columns, lattice_[0]);
        place_nodes(y_, rows, lattice_[1]);
        const std::size_t pitch = lattice_[0].size();
        const double* const values = evaluate_lattice();
        for (std::size_t row = rows.begin; row < rows.end; ++row) {
            const double* corner = values + (4 * (row - rows.begin) + 1) * pitch + 1;
            for (std::size_t column = columns.begin; column < columns.end; ++column, corner += 4) {
                const std::size_t cell = row * x_.cells() + column;
                CellValues& found = cells_[cell - first_];
                const double roughness = std::max(apply_rule(corner, pitch, found),
                                                  surprise_around(corner, column, row) / 16);
                // Not so for a NaN, which so reaches the result.
                if (roughness > resolved_fraction * std::max(magnitude_, std::abs(found[3])) &&
                    std::isfinite(found[3])) {
                    rough_.push_back(cell);
                }
            }
        }
    }

    // Returns how far Simpson's rule is from it. For a smooth f its error is about the square.
    static double apply_rule(const double* corner, std::size_t pitch, CellValues& cell) {
        double gap = 0;
        const auto mean = [&gap](const double* at, std::size_t step) {
            const LobattoRule rule =
                lobatto(at[0], at[step], at[2 * step], at[3 * step], at[4 * step]);
            gap = std::max(gap, rule.simpson_gap);
            return rule.mean;
        };
        double lines[5];
        for (std::size_t line = 0; line < 5; ++line) {
            lines[line] = mean(corner + line * pitch, 1);
        }
        cell = {corner[0], lines[0], mean(corner, pitch), mean(lines, 1)};
        return gap;
    }

    // A shape that the neighbours' nodes meet may reach into the cell between its own.
    [[nodiscard]] double surprise_around(const double* corner, std::size_t column,
                                         std::size_t row) const {
        static constexpr auto weights = lagrange_weights(nodes, lobatto_node - 2);
        const auto beyond = [](const double* edge, std::ptrdiff_t along, std::ptrdiff_t inwards) {
            double sum = 0;
            for (const double* node = edge; node <= edge + 4 * along; node += along) {
                sum += surprise(weights, node[-inwards], node, inwards);
            }
            return sum;
        };
        const auto pitch = std::ssize(lattice_[0]);
        return (row > 0 ? beyond(corner, 1, pitch) : 0) +
               (column > 0 ? beyond(corner, pitch, 1) : 0) +
               (row + 1 < y_.cells() ? beyond(corner + 4 * pitch, 1, -pitch) : 0) +
               (column + 1 < x_.cells() ? beyond(corner + 4, pitch, -1) : 0);
    }

    static double panel_edge(const Grid& along, std::size_t cell, std::size_t k,
                             std::size_t panels) {
        const double left = along.edge(cell);
        const double right = along.edge(cell + 1);
        const double fraction = static_cast<double>(k) / static_cast<double>(panels);
        return k == panels ? right : left + (right - left) * fraction;
    }

    void refine() {
        const std::size_t nx = divide_up(min_fine_panels, x_.cells());
        const std::size_t ny = divide_up(min_fine_panels, y_.cells());
        std::vector<Rectangle> panels;
        panels.reserve(rough_.size() * nx * ny);
        for (const std::size_t cell : rough_) {
            const auto corner = [&](std::size_t i, std::size_t j) {
                return Place{panel_edge(x_, cell % x_.cells(), i, nx),
                             panel_edge(y_, cell / x_.cells(), j, ny)};
            };
            for (std::size_t n = 0; n < nx * ny; ++n) {
                panels.push_back({corner(n % nx, n / nx), corner(n % nx + 1, n / nx + 1)});
            }
        }
        const Rectangle domain{{x_.edge(0), y_.edge(0)},
                               {x_.edge(x_.cells()), y_.edge(y_.cells())}};
        const std::vector<PanelMeans> means = means_over(panels, domain, magnitude_, f_);
        for (std::size_t k = 0; k < rough_.size(); ++k) {
            const std::size_t first = k * nx * ny;
            long double lower = 0;
            long double left = 0;
            long double mean = 0;
            for (std::size_t n = 0; n < nx * ny; ++n) {
                const PanelMeans& panel = means[first + n];
                lower += n < nx ? panel.edges[0] : 0;
                left += n % nx == 0 ? panel.edges[1] : 0;
                mean += panel.mean;
                merge(report,
                      {panel.error, panels[first].low[0], panel.magnitude, panels[first].low[1]});
            }
            cells_[rough_[k] - first_] = {means[first].corner, static_cast<double>(lower / nx),
                                          static_cast<double>(left / ny),
                                          static_cast<double>(mean / (nx * ny))};
        }
    }

    const Grid& x_;
    const Grid& y_;
    std::size_t first_row_;
    Evaluations f_;
    CellValue kind_;
    double magnitude_;
    std::array<std::vector<double>, 2> lattice_;
    // These count the cells of the whole grid, row by row.
    std::size_t first_ = 0;
    std::vector<std::size_t> rough_;
    std::vector<CellValues> cells_;
};

} // namespace

double magnitude_on(const Grid2D& grid, const UserFunction& f) {
    constexpr std::size_t count = 31;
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
    constexpr std::size_t longest = 128;
    CellQuadrature quadrature(slab, f, kind, magnitude);
    const std::size_t row_cells = slab.grid().x().cells();
    for (std::size_t first = cells.begin; first < cells.end; first += cells_together) {
        const Range batch{first, std::min(first + cells_together, cells.end)};
        const CellValues* found = quadrature.on(batch).data();
        for_each_run(batch, row_cells, longest, [&](std::size_t row, Range columns) {
            double values[2 * longest];
            for (std::size_t line = 0; line < 2; ++line) {
                for (std::size_t i = 0; i < 2 * columns.size(); ++i) {
                    values[i] = found[i / 2][2 * line + i % 2];
                }
                visit({2 * row + line, columns.begin, {values, 2 * columns.size()}});
            }
            found += columns.size();
        });
    }
    return quadrature.report;
}

} // namespace afsbp::detail
