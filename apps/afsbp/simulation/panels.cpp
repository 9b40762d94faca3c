#include "simulation/panels.hpp"

#include "support/process_group.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace afsbp::cli {
namespace {

constexpr std::size_t smooth_samples = 2000;

std::vector<Point> trace(const Grid& grid, std::size_t samples, const Function& f) {
    const Grid fine(grid.x_min(), grid.x_max(), samples);
    Curve curve;
    for (std::size_t i = 0; i <= samples; ++i) {
        curve.add(fine.edge(i), f(fine.edge(i)));
    }
    return curve.points();
}

// What the root keeps of a state to draw it.
struct PlotSamples {
    // All of a small one.
    std::vector<double> values;
    // Where a cell is narrower than a pixel. Going through all values misses no spike.
    Curve outline;
};

template <Real T> PlotSamples samples_of(const Grid& grid, std::span<const T> u) {
    PlotSamples kept;
    processes().for_each_cell(u, [&](std::size_t cell, double point, double average) {
        if (grid.cells() < smooth_samples) {
            kept.values.insert(kept.values.end(), {point, average});
        } else {
            kept.outline.add(grid.edge(cell), point);
            kept.outline.add(grid.edge(cell) + grid.dx() / 2, average);
        }
    });
    return kept;
}

std::vector<Point> reconstruction(const Grid& grid, const PlotSamples& kept) {
    if (kept.values.empty()) {
        return kept.outline.points();
    }
    const std::size_t per_cell = std::max<std::size_t>(8, smooth_samples / grid.cells());
    return trace(grid, per_cell * grid.cells(),
                 [&](double x) { return reconstruct(grid, kept.values, x); });
}

} // namespace

Panel energy_panel(std::string title, std::vector<Series> series) {
    return {std::move(title), "time t", "energy change  E(t) − E(0)", std::move(series)};
}

Panel energy_panel(std::string title, const History& history) {
    std::vector<Point> points = history.energy_change().points();
    const bool blew_up = std::any_of(points.begin(), points.end(), [&](const Point& point) {
        return point.y > 1e3 * history.initial_energy();
    });
    if (blew_up) {
        std::erase_if(points, [](const Point& point) { return point.y <= 0; });
    }
    Panel panel = energy_panel(std::move(title), {{"", std::move(points)}});
    panel.log_y = blew_up;
    return panel;
}

template <Real T>
Panel solution_panel(const Grid& grid, std::span<const T> u, double time,
                     const std::optional<BatchFunction>& exact) {
    const PlotSamples kept = samples_of(grid, u);
    if (!processes().is_root()) {
        return {};
    }
    Panel panel{fmt::format("Solution at t = {:.6g}", time),
                "x",
                "u",
                {{"reconstruction", reconstruction(grid, kept)}}};
    if (exact) {
        const std::size_t samples = std::clamp(grid.cells(), smooth_samples, 500 * smooth_samples);
        const auto at = [&](double x) {
            double f = 0;
            (*exact)({&x, 1}, {&f, 1});
            return f;
        };
        panel.series.push_back({"exact", trace(grid, samples, at), Style::dashed});
    }
    // On a coarse grid, shows where one parabola meets the next.
    if (grid.cells() <= 50) {
        Curve points;
        for (std::size_t i = 0; i < grid.cells(); ++i) {
            points.add(grid.edge(i), kept.values[2 * i]);
        }
        panel.series.push_back({"points", points.points(), Style::dots});
    }
    return panel;
}

template Panel solution_panel(const Grid&, std::span<const double>, double,
                              const std::optional<BatchFunction>&);
template Panel solution_panel(const Grid&, std::span<const float>, double,
                              const std::optional<BatchFunction>&);

} // namespace afsbp::cli
