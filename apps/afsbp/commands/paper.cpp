// The energy experiment of Barsukow et al., arXiv:2507.11068: exp(sin x) on [0, 2π] at speed 1,
// rdpk35 with dt = dx/2, to t = 80.
#include "commands/commands.hpp"

#include "flags/groups.hpp"
#include "flags/schemes.hpp"
#include "formula/expression.hpp"
#include "simulation/panels.hpp"
#include "simulation/simulate.hpp"

#include <afsbp/afsbp.hpp>

#include <array>
#include <cctype>
#include <cmath>
#include <numbers>

namespace afsbp::cli {
namespace {

struct Experiment {
    Scheme scheme;
    int cells;
};

constexpr std::array experiments{Experiment{Scheme::central, 10}, Experiment{Scheme::upwind, 50}};
constexpr double end_time = 80;

struct PaperRun {
    Experiment experiment;
    bool relax;
    OutputPath history;
};

struct Result {
    std::int64_t steps;
    double energy_initial;
    double energy_change;
    double gamma_first;
    double u0_final;
    std::vector<Point> curve;
};

std::string kind(bool relax) {
    return relax ? "relaxed" : "plain";
}

Result perform(const PaperRun& run, const Execution& execution) {
    const Grid grid{0.0, 2 * std::numbers::pi, run.experiment.cells};
    // As in the authors' code, the averages start as samples at the centres.
    Vector<double> u = sample(grid, Expression("exp(sin(x))", "x"), execution);
    Integrator<double> integrator{Advection{grid, 1.0, run.experiment.scheme},
                                  rdpk35(),
                                  {.cfl = 0.5, .relax = run.relax},
                                  execution};
    History history(run.history, 1);
    const Measure measure = [&] {
        return Sample{integrator.progress(), energy(integrator.mass(), u, execution),
                      integral(grid, u, execution)};
    };
    const Outcome outcome =
        simulate<double>(integrator, u, measure, {.end = {end_time}, .history = &history});
    if (outcome.failure) {
        std::rethrow_exception(outcome.failure);
    }
    return {.steps = outcome.last.progress.steps,
            .energy_initial = outcome.first.energy,
            .energy_change = outcome.last.energy - outcome.first.energy,
            .gamma_first = history.first_gamma().value(),
            .u0_final = u[0],
            .curve = history.energy_change().points()};
}

std::vector<std::string> table_row(const PaperRun& run, const Result& result) {
    return {fmt::format("{}, {} cells, {}", scheme_name(run.experiment.scheme),
                        run.experiment.cells, kind(run.relax)),
            fmt::format("{:5}", result.steps),
            fmt::format("{:#.13g}", result.energy_initial),
            fmt::format("{: .11e}", result.energy_change),
            run.relax ? fmt::format("{:#.13g}", result.gamma_first) : "-",
            fmt::format("{:#.13g}", result.u0_final)};
}

Json json_row(const PaperRun& run, const Result& result) {
    return {{"scheme", scheme_name(run.experiment.scheme)},
            {"cells", run.experiment.cells},
            {"relax", run.relax},
            {"steps", result.steps},
            {"energy_initial", result.energy_initial},
            {"energy_change", result.energy_change},
            {"gamma_first", result.gamma_first},
            {"u0_final", result.u0_final},
            {"history", run.history.name()}};
}

std::vector<PaperRun> plan_runs(const std::string& prefix) {
    std::vector<PaperRun> runs;
    for (const Experiment& experiment : experiments) {
        for (const bool relax : {true, false}) {
            const std::string name =
                fmt::format("{}{}_{}.csv", prefix, scheme_name(experiment.scheme), kind(relax));
            runs.push_back({experiment, relax, OutputPath(name)});
        }
    }
    return runs;
}

Panel empty_panel(const Experiment& experiment) {
    std::string name = scheme_name(experiment.scheme);
    name.front() = static_cast<char>(std::toupper(name.front()));
    return energy_panel(fmt::format("{} scheme, {} cells", name, experiment.cells),
                        std::vector<Series>());
}

Report paper(const Arguments& arguments) {
    const Execution execution = read_execution(arguments);
    const std::string directory = arguments.text("out").value_or("out");
    make_directory(directory);
    const std::string prefix = directory.ends_with('/') ? directory : directory + '/';
    const std::vector<PaperRun> runs = plan_runs(prefix);
    const OutputPath plot(prefix + "energies.png");

    Table table{{"run", "steps", "initial energy", " energy change", "first gamma", "final u[0]"}};
    Json::array_t rows;
    Figure figure;
    for (const PaperRun& run : runs) {
        Result result = perform(run, execution);
        table.push_back(table_row(run, result));
        rows.emplace_back(json_row(run, result));
        if (run.relax) {
            figure.push_back(empty_panel(run.experiment));
        }
        figure.back().series.push_back({run.relax ? "with relaxation" : "without relaxation",
                                        std::move(result.curve),
                                        run.relax ? Style::solid : Style::dashed});
    }
    const bool drawn = draw(figure, plot);

    return {.json = {{"runs", rows}, {"plot", drawn ? Json(plot.name()) : Json()}},
            .text =
                fmt::format("exp(sin x) on [0, 2 pi], speed 1, rdpk35, dt = dx/2, to t = {}\n\n{}\n"
                            "Wrote four histories{} to {}\n",
                            end_time, align(table), drawn ? " and energies.png" : "", prefix)};
}

} // namespace

Command paper_command() {
    return {"paper",
            "Repeat the paper's four runs: a table, their histories and a figure",
            {{"Files", {{"out", "DIR", "Directory for the histories and energies.png [out]"}}},
             execution_flags()},
            paper};
}

} // namespace afsbp::cli
