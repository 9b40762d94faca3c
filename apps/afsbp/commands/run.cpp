#include "commands/commands.hpp"

#include "flags/masses.hpp"
#include "simulation/panels.hpp"
#include "simulation/setup.hpp"
#include "support/text.hpp"

#include <cmath>

namespace afsbp::cli {
namespace {

FlagGroup output_flags() {
    return {"Results",
            {{"output", "FILE", "The final state, as CSV"},
             {"history", "FILE.csv", "Energy, gamma and integral over time"},
             {"every", "K", "Steps between rows of the history and points of the plot [1]"},
             {"plot", "FILE", "Energy change and final solution, as .png, .svg or .pdf"}}};
}

struct Outputs {
    std::optional<OutputPath> state;
    std::optional<OutputPath> history;
    std::optional<OutputPath> plot;
    std::int64_t every;

    [[nodiscard]] bool take_stdout() const {
        return takes_stdout(state) || takes_stdout(history) || takes_stdout(plot);
    }
};

Outputs read_outputs(const Arguments& arguments) {
    if (const std::string name = lower_case(arguments.text("output").value_or(""));
        name.ends_with(".h5") || name.ends_with(".hdf5")) {
        reject("{}: states are written as CSV, not as HDF5", arguments.origin("output"));
    }
    // The state may replace the input: that is how a run is continued.
    return {read_output(arguments, "output", {"config", "tableau"}),
            read_output(arguments, "history", {"config", "tableau", "input", "output"}),
            read_plot(arguments, {"config", "tableau", "input", "output", "history"}),
            arguments.count("every", 1).value_or(1)};
}

std::string plot_title(const Setup& setup, const Forecast& forecast) {
    return fmt::format("{}, {}, {}, CFL {:.3g}, {}", setup.equation_name(),
                       counted(setup.problem.grid.cells(), "cell"), setup.method.short_name(),
                       forecast.cfl, setup.relaxed() ? "relaxed" : "plain");
}

Json::Object summary_json(const Setup& setup, const Forecast& forecast, const Outcome& outcome,
                          std::optional<double> error) {
    const Progress& progress = outcome.last.progress;
    Json::Object json{{"cells", setup.problem.grid.cells()},
                      {"steps", progress.steps},
                      {"t", progress.time},
                      {"dt", forecast.dt},
                      {"energy_initial", outcome.first.energy},
                      {"energy_final", outcome.last.energy},
                      {"integral_initial", outcome.first.integral},
                      {"integral_final", outcome.last.integral},
                      {"gamma_min", progress.gamma_min},
                      {"gamma_max", progress.gamma_max},
                      {"retries", progress.retries},
                      {"fallbacks", progress.fallbacks}};
    if (error) {
        json.push_back({"error_l2", *error});
    }
    if (setup.flux) {
        json.push_back({"shock_time", forecast.shock_time});
    }
    json.push_back({"isa", std::string(isa_name(setup.execution.isa.value()))});
    json.push_back({"threads", setup.execution.threads});
    json.push_back({"seconds", outcome.seconds});
    return json;
}

std::string summary_text(const Setup& setup, const Forecast& forecast, const Outcome& outcome,
                         std::optional<double> error) {
    const Grid& grid = setup.problem.grid;
    const Progress& progress = outcome.last.progress;
    const auto change = [](double first, double last) {
        return fmt::format("{:.15g} -> {:.15g} (change {:.3g})", first, last, last - first);
    };
    Table table{{"grid", fmt::format("{} on [{:.9g}, {:.9g}], {}", counted(grid.cells(), "cell"),
                                     grid.x_min(), grid.x_max(),
                                     setup.single_precision ? "float" : "double")},
                {"scheme", setup.flux ? setup.equation_name()
                                      : fmt::format("{}, speed {:.9g}", setup.equation_name(),
                                                    setup.problem.speed)},
                {"method", fmt::format("{}, {}, {}dt = {:.6g} (CFL {:.6g})", setup.method.name,
                                       setup.relaxed() ? "relaxed" : "plain",
                                       setup.flux && !setup.options.dt ? "first " : "", forecast.dt,
                                       forecast.cfl)},
                {"steps", fmt::format("{}, to t = {:.9g}", progress.steps, progress.time)},
                {"energy", change(outcome.first.energy, outcome.last.energy)},
                {"integral", change(outcome.first.integral, outcome.last.integral)}};
    if (setup.relaxed()) {
        table.push_back({"gamma", fmt::format("{:.9g} to {:.9g} (retries: {}, fallbacks to 1: {})",
                                              progress.gamma_min, progress.gamma_max,
                                              progress.retries, progress.fallbacks)});
    }
    if (std::isfinite(forecast.shock_time)) {
        table.push_back({"shock", fmt::format("at t = {:.6g}", forecast.shock_time)});
    }
    if (error) {
        table.push_back({"L2 error", fmt::format("{:.6e}", *error)});
    }
    table.push_back(
        {"ran on",
         fmt::format("{}, {}", isa_name(setup.execution.isa.value()),
                     counted(static_cast<std::size_t>(setup.execution.threads), "thread"))});
    if (progress.steps > 0) {
        const double updates =
            static_cast<double>(progress.steps) * static_cast<double>(grid.cells());
        table.push_back(
            {"stepping", fmt::format("{:.3g} s, {:.3g} ns per cell and step", outcome.seconds,
                                     1e9 * outcome.seconds / updates)});
    }
    return align(table);
}

void warn_if_past_shock(const Forecast& forecast, double time) {
    if (time > forecast.shock_time) {
        warn(fmt::format("a shock forms at t = {:.6g}; there is no limiter, so it will oscillate, "
                         "and may stall or blow up",
                         forecast.shock_time));
    }
}

// The failure of the run is the news, so a plot that fails too only gets a warning.
void draw_failed_run(const Panel& energy, const OutputPath& path) {
    try {
        draw({energy}, path);
    } catch (const std::runtime_error& error) {
        warn(error.what());
    }
}

template <Real T> Report run_in(Setup& setup, const Outputs& outputs) {
    const Grid& grid = setup.problem.grid;
    auto [integrator, u, forecast] = start<T>(setup);
    warn_if_unstable(setup, forecast);
    if (!setup.end.steps) {
        warn_if_past_shock(forecast, setup.end.time);
    }

    History history(outputs.history, outputs.every);
    // Rows that stream to the terminal would be mixed up with the bar.
    const bool rows_on_terminal = outputs.take_stdout() && isatty(STDOUT_FILENO) == 1;
    const Outcome outcome =
        simulate<T>(integrator, u,
                    {.end = setup.end,
                     .shared_steps = setup.shared_steps(),
                     .execution = setup.execution,
                     .history = outputs.history || outputs.plot ? &history : nullptr,
                     .progress_bar = !rows_on_terminal});
    if (setup.end.steps) {
        warn_if_past_shock(forecast, integrator.progress().time);
    }
    const Panel energy = energy_panel(plot_title(setup, forecast), history);
    if (outcome.failure) {
        if (outputs.plot) {
            draw_failed_run(energy, *outputs.plot);
        }
        std::rethrow_exception(outcome.failure);
    }

    if (outputs.state) {
        write_state<T>(*outputs.state, grid, u);
    }
    const double time = outcome.last.progress.time;
    const Function exact = exact_solution(setup, forecast, time);
    if (outputs.plot) {
        draw({energy, solution_panel<T>(grid, u, time, exact)}, *outputs.plot);
    }
    std::optional<double> error;
    if (exact) {
        error = error_l2(grid, std::span<const T>(u), exact, setup.execution);
    }
    return {.json = summary_json(setup, forecast, outcome, error),
            .text = summary_text(setup, forecast, outcome, error),
            .stdout_taken = outputs.take_stdout()};
}

Report run(const Arguments& arguments) {
    const Outputs outputs = read_outputs(arguments);
    Setup setup(arguments);
    setup.options.mass = read_mass(arguments, setup.problem);
    return setup.single_precision ? run_in<float>(setup, outputs) : run_in<double>(setup, outputs);
}

} // namespace

Command run_command() {
    return {"run",
            "Solve u_t + speed u_x = 0, or a nonlinear law. Numbers may be written as 1e6 or 2*pi",
            {grid_flags(), equation_flags(), flux_flags(), initial_state_flags(), method_flags(),
             stepping_flags(), mass_flags(), mass_parameter_flags(), output_flags(),
             execution_flags(), config_flags()},
            run};
}

} // namespace afsbp::cli
