#include "simulation/panels.hpp"

#include "support/world.hpp"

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

// What the leader keeps of a state to draw it.
struct Sketch {
    // All of a small one.
    std::vector<double> values;
    // Where a cell is narrower than a pixel. Going through all values misses no spike.
    Curve outline;
};

template <Real T> Sketch sketch_of(const Grid& grid, std::span<const T> u) {
    Sketch sketch;
    world().for_each_cell(u, [&](std::size_t cell, double point, double average) {
        if (grid.cells() < smooth_samples) {
            sketch.values.insert(sketch.values.end(), {point, average});
        } else {
            sketch.outline.add(grid.edge(cell), point);
            sketch.outline.add(grid.edge(cell) + grid.dx() / 2, average);
        }
    });
    return sketch;
}

std::vector<Point> reconstruction(const Grid& grid, const Sketch& sketch) {
    if (sketch.values.empty()) {
        return sketch.outline.points();
    }
    const std::size_t per_cell = std::max<std::size_t>(8, smooth_samples / grid.cells());
    return trace(grid, per_cell * grid.cells(),
                 [&](double x) { return reconstruct(grid, sketch.values, x); });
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
Panel solution_panel(const Grid& grid, std::span<const T> u, double time, const Function& exact) {
    const Sketch sketch = sketch_of(grid, u);
    if (!world().leads()) {
        return {};
    }
    Panel panel{fmt::format("Solution at t = {:.6g}", time),
                "x",
                "u",
                {{"reconstruction", reconstruction(grid, sketch)}}};
    if (exact) {
        const std::size_t samples = std::clamp(grid.cells(), smooth_samples, 500 * smooth_samples);
        panel.series.push_back({"exact", trace(grid, samples, exact), Style::dashed});
    }
    // On a coarse grid, shows where one parabola meets the next.
    if (grid.cells() <= 50) {
        Curve points;
        for (std::size_t i = 0; i < grid.cells(); ++i) {
            points.add(grid.edge(i), sketch.values[2 * i]);
        }
        panel.series.push_back({"points", points.points(), Style::dots});
    }
    return panel;
}

template Panel solution_panel(const Grid&, std::span<const double>, double, const Function&);
template Panel solution_panel(const Grid&, std::span<const float>, double, const Function&);

} // namespace afsbp::cli
