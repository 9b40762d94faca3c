// What projection shares between grids and meshes.
#pragma once

#include "operators/cell_average.hpp"
#include "runtime/team.hpp"

#include <afsbp/mesh.hpp>
#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cmath>
#include <mutex>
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

// One call's evaluation of f on consecutive cells, which its threads share.
class Projector {
public:
    enum class Rule { exact_average, centre_value };

    Projector(Submesh part, const BatchFunction& f, Rule rule)
        : part_(std::move(part)), f_(f), rule_(rule),
          panels_(panels_per_cell(part_.mesh().grid())) {}
    Projector(const Subdomain& part, const BatchFunction& f, Rule rule)
        : Projector({{part.grid(), Ends::periodic}, part.first(), part.cells()}, f, rule) {}

    // Calls visit(cell, point, average) for each cell of the range.
    template <class Visit> void visit_cells(Range cells, const Visit& visit) {
        const std::size_t batch_cells = std::max<std::size_t>(batch_panels / panels_, 1);
        double edges[batch_panels + 1];
        double points[batch_panels + 1];
        CellAverages quadrature(f_, panels_);
        QuadratureReport own;
        for (std::size_t first = cells.begin; first < cells.end; first += batch_cells) {
            const std::size_t count = std::min(batch_cells, cells.end - first);
            // A batch begins at the edge where the one before it ended.
            const std::size_t known = first > cells.begin ? 1 : 0;
            points[0] = known > 0 ? points[batch_cells] : 0;
            for (std::size_t i = 0; i <= count; ++i) {
                edges[i] = part_.mesh().edge(part_.first() + first + i);
            }
            f_({edges + known, edges + count + 1}, {points + known, points + count + 1});
            if (rule_ == Rule::centre_value) {
                double centres[batch_panels];
                double values[batch_panels];
                for (std::size_t i = 0; i < count; ++i) {
                    centres[i] = edges[i] + (edges[i + 1] - edges[i]) / 2;
                }
                f_({centres, count}, {values, count});
                for (std::size_t i = 0; i < count; ++i) {
                    visit(first + i, points[i], values[i]);
                }
                continue;
            }
            const auto averages = quadrature.between({edges, count + 1}, {points, count + 1});
            for (std::size_t i = 0; i < count; ++i) {
                visit(first + i, points[i], averages[i].value);
                merge(own, {averages[i].error, edges[i], averages[i].magnitude});
            }
        }
        const std::scoped_lock lock(mutex_);
        merge(report_, own);
    }

    // Once the threads have ended.
    void publish_report() const { set_last_quadrature(report_); }

    template <class T> void fill(std::span<T> u, int threads, const Execution& execution) {
        run_team(threads, execution, [&](const Team& team) {
            visit_cells(team.share(part_.cells()),
                        [&](std::size_t cell, double point, double average) {
                            u[2 * cell] = static_cast<T>(point);
                            u[2 * cell + 1] = static_cast<T>(average);
                        });
        });
        if (rule_ == Rule::exact_average) {
            publish_report();
        }
    }

private:
    // Enough to spread the cost of a call into Python, and few enough for L2.
    static constexpr std::size_t batch_panels = 512;

    Submesh part_;
    const BatchFunction& f_;
    Rule rule_;
    std::size_t panels_;
    std::mutex mutex_;
    QuadratureReport report_;
};

} // namespace afsbp::detail
