#include "simulation/panels.hpp"

#include "support/process_group.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace afsbp::cli {
namespace {

constexpr std::size_t smooth_samples = 2000;

// At equal steps within each cell.
std::vector<Point> trace(const Mesh& mesh, std::size_t per_cell, const AnyFunction& f) {
    constexpr std::size_t batch = 1024;
    const std::size_t samples = per_cell * mesh.cells() + 1;
    Curve curve;
    for (std::size_t first = 0; first < samples; first += batch) {
        const std::size_t count = std::min(batch, samples - first);
        double x[batch];
        double y[batch];
        for (std::size_t i = 0; i < count; ++i) {
            const std::size_t cell = (first + i) / per_cell;
            const double part =
                static_cast<double>((first + i) % per_cell) / static_cast<double>(per_cell);
            x[i] = mesh.edge(cell) + (part > 0 ? part * mesh.width(cell) : 0);
        }
        f.batches()({x, count}, {y, count});
        for (std::size_t i = 0; i < count; ++i) {
            curve.add(x[i], y[i]);
        }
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

template <Real T> PlotSamples samples_of(const Mesh& mesh, std::span<const T> u, Drawing drawing) {
    const bool keeps_all = drawing == Drawing::parabolas && mesh.cells() < smooth_samples;
    PlotSamples kept;
    processes().for_each_cell(u, [&](std::size_t cell, double point, double average) {
        if (keeps_all) {
            kept.values.insert(kept.values.end(), {point, average});
        } else {
            kept.outline.add(mesh.edge(cell), point);
            kept.outline.add(mesh.edge(cell) + mesh.width(cell) / 2, average);
        }
    });
    if (mesh.is_open()) {
        const double point = processes().end_point(u);
        keeps_all ? kept.values.push_back(point) : kept.outline.add(mesh.x_max(), point);
    }
    return kept;
}

std::vector<Point> reconstruction(const Mesh& mesh, const PlotSamples& kept) {
    if (kept.values.empty()) {
        return kept.outline.points();
    }
    return trace(mesh, std::max<std::size_t>(8, smooth_samples / mesh.cells()), [&](double x) {
        return reconstruct(mesh, kept.values, std::min(x, mesh.x_max()));
    });
}

} // namespace

Panel energy_panel(std::string title, std::vector<Series> series, double start_time) {
    return {std::move(title), "time t", fmt::format("energy change  E(t) − E({:.6g})", start_time),
            std::move(series)};
}

Panel energy_panel(std::string title, const History& history, double start_time) {
    std::vector<Point> points = history.energy_change().points();
    const bool blew_up = std::any_of(points.begin(), points.end(), [&](const Point& point) {
        return point.y > 1e3 * (history.initial_energy() + history.energy_in());
    });
    if (blew_up) {
        std::erase_if(points, [](const Point& point) { return point.y <= 0; });
    }
    Panel panel = energy_panel(std::move(title), {{"", std::move(points)}}, start_time);
    panel.log_y = blew_up;
    if (history.energy_balance() && !blew_up) {
        panel.series.front().label = "measured";
        panel.series.push_back({"in − out", history.energy_balance()->points(), Style::dashed});
    }
    return panel;
}

template <Real T>
Panel solution_panel(const Mesh& mesh, std::span<const T> u, double time,
                     const std::optional<BatchFunction>& exact, Drawing drawing) {
    const PlotSamples kept = samples_of(mesh, u, drawing);
    if (!processes().is_root()) {
        return {};
    }
    Panel panel{fmt::format("Solution at t = {:.6g}", time),
                "x",
                "u",
                {{drawing == Drawing::parabolas ? "numerical" : "points and averages",
                  reconstruction(mesh, kept)}}};
    if (exact) {
        const std::size_t samples = std::clamp(mesh.cells(), smooth_samples, 500 * smooth_samples);
        const Mesh fine(Grid(mesh.x_min(), mesh.x_max(), samples), mesh.ends());
        panel.series.push_back({"exact", trace(fine, 1, *exact), Style::dashed});
    }
    // On a coarse grid, shows where one parabola meets the next.
    if (mesh.cells() <= 50 && drawing == Drawing::parabolas) {
        Curve points;
        for (std::size_t i = 0; 2 * i < mesh.size(); ++i) {
            points.add(mesh.edge(i), kept.values[2 * i]);
        }
        panel.series.push_back({"points", points.points(), Style::dots});
    }
    return panel;
}

template Panel solution_panel(const Mesh&, std::span<const double>, double,
                              const std::optional<BatchFunction>&, Drawing);
template Panel solution_panel(const Mesh&, std::span<const float>, double,
                              const std::optional<BatchFunction>&, Drawing);

} // namespace afsbp::cli
