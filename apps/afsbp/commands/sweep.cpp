#include "commands/commands.hpp"

#include "flags/lists.hpp"
#include "flags/masses.hpp"
#include "plots/figure.hpp"
#include "simulation/run.hpp"
#include "simulation/side_by_side.hpp"
#include "support/memory.hpp"
#include "support/records.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
constexpr double max_runs = 1e6;

enum class Status { bounded, grew, retried, failed };
constexpr std::array status_names{"bounded", "grew", "retried", "failed"};

Status status_of(const Summary& run) {
    if (run.outcome.failure) {
        return Status::failed;
    }
    const bool retried = run.outcome.last.progress.retries > 0;
    return run.grew ? Status::grew : retried ? Status::retried : Status::bounded;
}

// One combination of everything but the CFL number, and how its runs went.
struct CflSeries {
    Setup setup;
    double limit;
    std::vector<Status> runs;
};

struct Sweep {
    std::vector<double> cfls;
    std::vector<CflSeries> lines;
    int threads = 1;

    [[nodiscard]] std::size_t size() const { return cfls.size() * lines.size(); }
};

std::vector<bool> read_relaxation(const Arguments& arguments) {
    const char* const otherwise = arguments.boolean("relax").value_or(false) ? "on" : "off";
    std::vector<bool> choices;
    for (const Arguments& one : each_value(arguments, "relaxation", {otherwise})) {
        choices.push_back(one.choice("relaxation", {"on", "off"}) == "on");
    }
    return choices;
}

// Each value is read once, not once a run: reading it takes as long as a small run does.
Sweep read_sweep(const Arguments& arguments) {
    Sweep sweep;
    const auto cfls = each_value(arguments, "cfl", {"0.05:1:0.05"});
    for (const Arguments& one : cfls) {
        sweep.cfls.push_back(one.positive("cfl").value());
    }
    std::vector<NamedScheme> schemes;
    for (const Arguments& one : each_value(arguments, "scheme")) {
        schemes.push_back(read_scheme(one));
    }
    std::vector<Method> methods;
    for (const Arguments& one : each_value(arguments, "method")) {
        methods.push_back(read_method(one));
    }
    (void)read_speed(arguments); // a formula is not offered here
    std::vector<Setup> grids;
    for (const Arguments& one : each_value(cfls.front(), "cells")) {
        if (grids.emplace_back(one, methods.front(), schemes.front()).model->grid_y()) {
            reject("{}: a sweep is not offered in two dimensions", arguments.origin("input"));
        }
    }
    const std::vector<bool> relaxation = read_relaxation(arguments);
    const double runs = static_cast<double>(cfls.size() * grids.size()) *
                        static_cast<double>(schemes.size() * methods.size() * relaxation.size());
    if (runs > max_runs) {
        reject("the lists make {} runs; the limit is {}", runs, max_runs);
    }

    sweep.threads = static_cast<int>(std::min<double>(grids.front().execution.threads, runs));
    for (Setup& setup : grids) {
        require_memory(static_cast<std::int64_t>(setup.grid.cells()) * sweep.threads,
                       2 * setup.value_bytes());
        setup.execution.threads = 1;
    }
    for (const NamedScheme& scheme : schemes) {
        for (Setup& setup : grids) {
            setup.scheme = scheme;
            setup.options.mass = read_mass(arguments, setup.grid, scheme);
        }
        for (const Method& method : methods) {
            grids.front().method = method;
            const double limit = grids.front().model->cfl_limit(grids.front());
            for (const bool relax : relaxation) {
                for (Setup setup : grids) {
                    setup.method = method;
                    setup.options.relax = relax;
                    sweep.lines.push_back({setup, limit, std::vector<Status>(cfls.size())});
                }
            }
        }
    }
    return sweep;
}

Json row_of(const CflSeries& line, double cfl, const Summary& run) {
    const auto& [first, last, seconds, failure] = run.outcome;
    return {{"scheme", line.setup.scheme.name},
            {"method", line.setup.method.name},
            {"relax", run.relaxed},
            {"cells", line.setup.grid.cells()},
            {"cfl", cfl},
            {"cfl_limit", line.limit},
            {"status", status_names[static_cast<std::size_t>(status_of(run))]},
            {"steps", failure ? Json() : Json(last.progress.steps)},
            {"retries", failure ? Json() : Json(last.progress.retries)},
            {"energy_initial", first.energy},
            {"energy_final", failure ? unknown : last.energy},
            {"error_l2", run.errors.l2.value_or(unknown)}};
}

Panel map_panel(const Sweep& sweep) {
    constexpr std::array styles{Style::dots, Style::rings, Style::squares, Style::crosses};
    Panel panel{"Where the energy grows, beside the predicted limit", "CFL number", "", {}};
    for (std::size_t status = 0; status < styles.size(); ++status) {
        panel.series.push_back({status_names[status], {}, styles[status]});
    }
    panel.series.push_back({"limit", {}, Style::bars});
    for (const CflSeries& line : sweep.lines) {
        const Setup& setup = line.setup;
        const auto y = static_cast<double>(panel.rows.size());
        panel.rows.push_back(fmt::format("{}, {}, {}, {}", setup.scheme.short_name(),
                                         setup.method.short_name(),
                                         setup.options.relax.value() ? "relaxed" : "plain",
                                         counted(setup.grid.cells(), "cell")));
        for (std::size_t i = 0; i < sweep.cfls.size(); ++i) {
            const auto series = static_cast<std::size_t>(line.runs[i]);
            panel.series[series].points.push_back({sweep.cfls[i], y});
        }
        if (std::isfinite(line.limit)) {
            panel.series.back().points.push_back({line.limit, y});
        }
    }
    return panel;
}

// Returns a row for each run. A run has one thread and a place of its own for its results, so
// they do not depend on how many run at once.
Json::array_t perform(Sweep& sweep) {
    Json::array_t rows(sweep.size());
    std::vector<QuadratureReport> quadratures(sweep.size());
    run_side_by_side(sweep.size(), sweep.threads,
                     [&](std::size_t index, const ProgressObserver& observer) {
                         CflSeries& line = sweep.lines[index / sweep.cfls.size()];
                         const std::size_t column = index % sweep.cfls.size();
                         Setup setup = line.setup;
                         setup.options.cfl = sweep.cfls[column];
                         const Summary run = summarise(setup, observer);
                         line.runs[column] = status_of(run);
                         rows[index] = row_of(line, sweep.cfls[column], run);
                         quadratures[index] = run.quadrature;
                     });
    for (const QuadratureReport& quadrature : quadratures) {
        if (warn_if_unconverged(quadrature, "the formula")) {
            break;
        }
    }
    return rows;
}

std::string tally(const Sweep& sweep) {
    std::vector<std::string> counts;
    for (std::size_t status = 0; status < status_names.size(); ++status) {
        std::ptrdiff_t count = 0;
        for (const CflSeries& line : sweep.lines) {
            count += std::count(line.runs.begin(), line.runs.end(), static_cast<Status>(status));
        }
        counts.push_back(fmt::format("{} {}", count, status_names[status]));
    }
    return join(counts, ", ");
}

Report sweep(const Arguments& arguments) {
    const auto output = read_output(arguments, "output", {"input"});
    const auto plot = read_plot(arguments, {"input", "output"});
    Sweep sweep = read_sweep(arguments);
    Json::array_t rows = perform(sweep);

    Report report{.json = {{"runs", rows.size()}},
                  .text = to_csv(rows),
                  .stdout_taken = takes_stdout(output) || takes_stdout(plot)};
    report.json["rows"] = std::move(rows);
    if (output) {
        OutputFile file(*output);
        file.write(report.text);
        file.commit();
        report.text = fmt::format("Wrote {} to {}: {}\n", counted(sweep.size(), "run"),
                                  output->name(), tally(sweep));
    }
    if (plot) {
        draw({map_panel(sweep)}, *plot);
    }
    return report;
}

} // namespace

Command sweep_command() {
    FlagGroup stepping = with_list(without(stepping_flags(), {"dt", "t-start", "relax"}), "cfl",
                                   "CFL numbers, or FROM:TO:STEP [0.05:1:0.05]");
    stepping.flags.push_back(
        {.name = "relax", .values = "", .help = "Relax every run [off]", .negatable = true});
    stepping.flags.push_back({.name = "relaxation",
                              .values = "on|off",
                              .help = "Either or both, in place of --relax",
                              .excludes = {"relax"},
                              .list = true});
    return {"sweep",
            "Run every combination of grids, CFL numbers, schemes and methods, on all threads",
            {with_list(grid_flags(), "cells", "Numbers of cells, or FROM:TO:STEP [100]"),
             with_list(equation_flags(), "scheme", "Either or both [" + read_scheme({}).name + "]"),
             initial_state_flags(),
             with_list(method_flags(), "method"),
             stepping,
             mass_flags(),
             mass_parameter_flags(),
             {"Results",
              {{"output", "FILE.csv", "A row for each run [standard output]"},
               {"plot", "FILE", "Where the energy grows, as .png, .svg or .pdf"}}},
             execution_flags(),
             config_flags()},
            sweep};
}

} // namespace afsbp::cli
