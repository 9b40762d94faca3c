// A function's point values and averages in one dimension.
#include "projection/cell_average.hpp"
#include "projection/runs.hpp"

#include <algorithm>

namespace afsbp::detail {

QuadratureReport visit_line(const Submesh& part, const UserFunction& f, CellValue kind, Range cells,
                            const RunVisitor& visit) {
    // Enough to spread the cost of a call into Python, and few enough for L2.
    constexpr std::size_t batch_panels = 512;
    const std::size_t panels = panels_per_cell(part.mesh().grid());
    const std::size_t batch_cells = std::max<std::size_t>(batch_panels / panels, 1);
    const BatchFunction of_x = [&f](std::span<const double> x, std::span<double> values) {
        f(x, {}, values);
    };
    CellAverages quadrature(of_x, panels);
    QuadratureReport report;
    double edges[batch_panels + 1];
    double points[batch_panels + 1];
    double centres[batch_panels];
    double averages[batch_panels];
    double state[2 * batch_panels];
    for (std::size_t first = cells.begin; first < cells.end; first += batch_cells) {
        const std::size_t count = std::min(batch_cells, cells.end - first);
        // A batch begins at the edge where the one before it ended.
        const std::size_t known = first > cells.begin ? 1 : 0;
        points[0] = known > 0 ? points[batch_cells] : 0;
        for (std::size_t i = 0; i <= count; ++i) {
            edges[i] = part.mesh().edge(part.first() + first + i);
        }
        of_x({edges + known, edges + count + 1}, {points + known, points + count + 1});
        if (kind == CellValue::centre) {
            for (std::size_t i = 0; i < count; ++i) {
                centres[i] = edges[i] + (edges[i + 1] - edges[i]) / 2;
            }
            of_x({centres, count}, {averages, count});
        } else {
            const auto found = quadrature.between({edges, count + 1}, {points, count + 1});
            for (std::size_t i = 0; i < count; ++i) {
                averages[i] = found[i].value;
                merge(report, {found[i].error, edges[i], found[i].magnitude});
            }
        }
        for (std::size_t i = 0; i < count; ++i) {
            state[2 * i] = points[i];
            state[2 * i + 1] = averages[i];
        }
        visit({0, first, {state, 2 * count}});
    }
    return report;
}

} // namespace afsbp::detail
