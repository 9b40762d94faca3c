#include "commands/commands.hpp"

#include "flags/lists.hpp"
#include "flags/masses.hpp"
#include "flags/mesh.hpp"
#include "flags/plane.hpp"
#include "plots/figure.hpp"
#include "simulation/run.hpp"
#include "support/progress_bar.hpp"
#include "support/records.hpp"

#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

struct Row {
    std::int64_t cells;
    std::int64_t steps;
    double error;
    bool relaxed;
    // Against the row before. Not finite in the first, or if an error is zero.
    double order = std::numeric_limits<double>::quiet_NaN();
    std::optional<std::size_t> cells_y{};

    // In two dimensions, the side of a square with as many cells.
    [[nodiscard]] double resolution() const {
        const auto in_x = static_cast<double>(cells);
        return cells_y ? std::sqrt(in_x * static_cast<double>(*cells_y)) : in_x;
    }
};

// A single --cells-y is that of the first grid, and grows in proportion.
std::vector<Arguments> each_grid(const Arguments& arguments) {
    std::vector<Arguments> grids =
        each_value(arguments, "cells", {"20", "40", "80", "160", "320", "640"});
    if (!arguments.has("cells-y")) {
        return grids;
    }
    const std::vector<Arguments> in_y = each_value(arguments, "cells-y");
    if (in_y.size() != 1 && in_y.size() != grids.size()) {
        reject("{} has {} numbers for {}; give one for each, or one for the first",
               arguments.origin("cells-y"), in_y.size(), counted(grids.size(), "grid"));
    }
    const auto cells = [](const Arguments& one, const char* name) {
        return static_cast<double>(one.count(name, 1).value());
    };
    for (std::size_t i = 0; i < grids.size(); ++i) {
        const double rows = in_y.size() > 1 ? cells(in_y[i], "cells-y")
                                            : cells(in_y[0], "cells-y") * cells(grids[i], "cells") /
                                                  cells(grids[0], "cells");
        grids[i] = grids[i].with("cells-y", fmt::format("{:.0f}", std::max(rows, 1.0)));
    }
    return grids;
}

std::vector<Setup> read_setups(const Arguments& arguments) {
    const Method method = read_method(arguments);
    const NamedScheme scheme = read_scheme(arguments);
    std::vector<Setup> setups;
    std::size_t cells = 0;
    for (const Arguments& one : each_grid(arguments)) {
        const std::size_t next = setups.emplace_back(one, method, scheme).grid.cells();
        if (next <= cells) {
            reject("{}: the numbers must rise, but {} follows {}", one.origin("cells"), next,
                   cells);
        }
        cells = next;
    }
    if (setups.size() < 2) {
        reject("{}: an order needs two or more grids", arguments.origin("cells"));
    }
    return setups;
}

// Returns whether errors are measured in L1, as they are where the solution may have jumps.
bool choose_norm(const Setup& setup) {
    if (!setup.flux) {
        return false;
    }
    const Estimates estimates = Run(setup).estimates;
    const double shock = estimates.shock_time;
    if (setup.end.time > shock) {
        blame(fmt::format("--t-end lies past a shock at t = {:.6g}", shock),
              [&] { setup.model->require_solution_past_shock(setup); });
    }
    warn_if_past_shock(setup, estimates, setup.end.time);
    return setup.limiter || setup.end.time > shock;
}

Summary summarise_under_bar(const Setup& setup) {
    ProgressBar bar("steps", true);
    return summarise(setup, observer_of(bar));
}

std::vector<Row> measure(const std::vector<Setup>& setups, bool in_l1) {
    std::vector<Row> rows;
    bool warned = false;
    bool unconverged = false;
    for (const Setup& setup : setups) {
        const Summary summary = summarise_under_bar(setup);
        warned = warned || warn_if_unstable(setup, summary.estimates);
        unconverged = unconverged || warn_if_unconverged(summary.quadrature, "the formula");
        if (summary.outcome.failure) {
            warn(fmt::format("the run on {} failed", setup.cells_name()));
            std::rethrow_exception(summary.outcome.failure);
        }
        const std::optional<double> error = in_l1 ? summary.errors.l1 : summary.errors.l2;
        if (!error) {
            reject("on {} cells a shock forms at t = {:.6g}; give a smaller --t-end",
                   setup.grid.cells(), summary.estimates.shock_time);
        }
        Row row{static_cast<std::int64_t>(setup.grid.cells()), summary.outcome.last.progress.steps,
                *error, summary.relaxed};
        if (const auto y = setup.model->grid_y()) {
            row.cells_y = y->cells();
        }
        if (!rows.empty()) {
            row.order = std::log(rows.back().error / row.error) /
                        std::log(row.resolution() / rows.back().resolution());
        }
        rows.push_back(row);
    }
    return rows;
}

Panel error_panel(std::string title, std::string norm, const std::vector<Row>& rows) {
    Curve curve;
    for (const Row& row : rows) {
        if (row.error > 0) {
            curve.add(static_cast<double>(row.cells), row.error);
        }
    }
    const std::vector<Point> errors = curve.points();
    Panel panel{std::move(title), "cells", std::move(norm), {{"error", errors, Style::marked}}};
    panel.log_x = panel.log_y = !errors.empty();
    // A guide of the nearest whole order, a little below the finest grid's error.
    if (const double order = std::round(rows.back().order); order >= 1 && order <= 8) {
        const Point end{errors.back().x, errors.back().y / 2};
        const double x = errors.front().x;
        panel.series.push_back({fmt::format("order {}", order),
                                {{x, end.y * std::pow(end.x / x, order)}, end},
                                Style::dashed});
    }
    return panel;
}

Report converge(const Arguments& arguments) {
    const auto output = read_output(arguments, "output", {});
    const auto plot = read_plot(arguments, {"output"});
    const std::vector<Setup> setups = read_setups(arguments);
    const bool in_l1 = choose_norm(setups.back());
    const std::string norm = in_l1 ? "L1 error" : "L2 error";
    const std::vector<Row> rows = measure(setups, in_l1);

    const Setup& setup = setups.front();
    const std::string title =
        fmt::format("{}, {}, {}, t = {:.6g}", setup.equation_name(), setup.method.short_name(),
                    rows.front().relaxed ? "relaxed" : "plain", setup.end.time);
    Table table{{"cells", "steps", norm, "order"}};
    Json::array_t json;
    for (const Row& row : rows) {
        table.push_back({row.cells_y ? fmt::format("{} by {}", row.cells, *row.cells_y)
                                     : std::to_string(row.cells),
                         std::to_string(row.steps), fmt::format("{:.6e}", row.error),
                         std::isfinite(row.order) ? fmt::format("{:.3f}", row.order) : "-"});
        json.push_back({{"cells", row.cells},
                        {"steps", row.steps},
                        {in_l1 ? "error_l1" : "error_l2", row.error},
                        {"order", row.order}});
        if (row.cells_y) {
            json.back().push_back({"cells_y", *row.cells_y});
        }
    }
    if (output) {
        OutputFile file(*output);
        file.write(to_csv(json));
        file.commit();
    }
    if (plot) {
        draw({error_panel(title, norm, rows)}, *plot);
    }
    return {.json = {{"scheme", setup.scheme.name},
                     {"method", setup.method.name},
                     {"relax", rows.front().relaxed},
                     {"t", setup.end.time},
                     {"rows", json}},
            .text = fmt::format("{}\n\n{}", title, align(table)),
            .stdout_taken = takes_stdout(output) || takes_stdout(plot)};
}

} // namespace

Command converge_command() {
    return {"converge",
            "Measure errors and orders on a series of grids",
            {with_list(grid_flags(), "cells", "Rising numbers, or FROM:TO:STEP [20 40 ... 640]"),
             equation_flags(),
             mesh_flags(),
             with_list(
                 plane_flags(), "cells-y",
                 "Cells in y for each grid, or for the first, from which they grow in proportion"),
             flux_flags(),
             without(initial_state_flags(), {"input"}),
             method_flags(),
             without(stepping_flags(), {"t-start", "steps"}),
             mass_flags(),
             mass_parameter_flags(),
             {"Results",
              {{"output", "FILE.csv", "The table"},
               {"plot", "FILE", "Errors on logarithmic axes, as .png, .svg or .pdf"}}},
             execution_flags(),
             config_flags()},
            converge};
}

} // namespace afsbp::cli
