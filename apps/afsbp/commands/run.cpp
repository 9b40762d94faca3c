#include "commands/commands.hpp"

#include "files/hdf5/state_file.hpp"
#include "flags/masses.hpp"
#include "flags/mesh.hpp"
#include "flags/plane.hpp"
#include "simulation/panels.hpp"
#include "simulation/report.hpp"
#include "simulation/resume.hpp"
#include "support/process_group.hpp"
#include "support/progress_bar.hpp"
#include "support/text.hpp"

namespace afsbp::cli {
namespace {

FlagGroup output_flags() {
    return {"Results",
            {{"output", "FILE", "The final state: HDF5 if the name ends in .h5 or .hdf5, else CSV"},
             {"history", "FILE.csv", "Energy, gamma and integral over time"},
             {"every", "K", "Steps between rows of the history and points of the plot [1]"},
             {"plot", "FILE", "Energy change and final solution, as .png, .svg or .pdf"}}};
}

std::vector<FlagGroup> run_flags() {
    return {grid_flags(),      equation_flags(),       mesh_flags(),   plane_flags(),
            flux_flags(),      initial_state_flags(),  method_flags(), stepping_flags(),
            mass_flags(),      mass_parameter_flags(), output_flags(), checkpoint_flags(),
            execution_flags(), config_flags()};
}

struct Outputs {
    std::optional<OutputPath> state;
    std::optional<OutputPath> history;
    std::optional<OutputPath> plot;
    std::optional<OutputPath> checkpoint;
    std::int64_t every;

    [[nodiscard]] bool take_stdout() const {
        return takes_stdout(state) || takes_stdout(history) || takes_stdout(plot);
    }
};

Outputs read_outputs(const Arguments& arguments) {
    // First, since the advice on a name's extension is for one dimension.
    if (const auto state = arguments.text("output");
        state && !is_hdf5_name(*state) && is_two_dimensional(arguments)) {
        reject("{}: a table cannot hold a state in two dimensions, and the only other format is "
               "HDF5; end the name in .h5",
               arguments.origin("output"));
    }
    // The state may replace the input: that is how a run is continued.
    Outputs outputs{
        read_output(arguments, "output", {"resume"}, Content::state),
        read_output(arguments, "history", {"input", "output"}),
        read_plot(arguments, {"input", "output", "history"}),
        read_output(arguments, "checkpoint",
                    {"output", "history", "plot", arguments.has("resume") ? "" : "input"},
                    Content::checkpoint),
        arguments.count("every", 1).value_or(1)};
    if (outputs.state && is_hdf5_name(outputs.state->name())) {
        arguments.blame("output", [&] { require_file_for_hdf5(*outputs.state); });
    }
    if (outputs.checkpoint) {
        arguments.blame("checkpoint", [&] { require_file_for_hdf5(*outputs.checkpoint); });
        require_no_unfinished_run(arguments, *outputs.checkpoint);
        if (outputs.history) {
            arguments.blame("history", [&] { outputs.history->require_writable_partial(); });
        }
    }
    return outputs;
}

std::string plot_title(const Run& run) {
    const Setup& setup = run.setup;
    return fmt::format("{}, {}, {}, CFL {:.3g}, {}", setup.equation_name(), setup.cells_name(),
                       setup.method.short_name(), run.estimates.cfl,
                       run.relaxes() ? "relaxed" : "plain");
}

// The failure of the run is the news, so a plot that fails too only gets a warning.
void draw_failed_run(const Panel& energy, const OutputPath& path) {
    try {
        draw({energy}, path);
    } catch (const std::runtime_error& error) {
        warn(error.what());
    }
}

void require_ahead(const Arguments& arguments, const End& end, const Progress& progress) {
    if (end.steps ? *end.steps < progress.steps : end.time < progress.time) {
        reject("{}: the checkpoint is already at step {} and t = {}",
               arguments.origin(end.steps ? "steps" : "t-end"), progress.steps, progress.time);
    }
}

// A run as its flags describe it, and where it stands if it is resumed.
struct RunRequest {
    Arguments arguments;
    std::optional<Checkpoint> resumed;
    Outputs outputs;
    Setup setup;
};

RunRequest read_request(const Arguments& typed) {
    std::optional<Checkpoint> resumed;
    if (const auto path = typed.text("resume")) {
        resumed = read_checkpoint(*path);
    }
    const Arguments arguments = resumed ? resumed_arguments(typed, *resumed, run_flags()) : typed;
    RunRequest request{
        arguments, resumed, read_outputs(arguments),
        Setup(arguments, resumed ? resumed->method : read_method(arguments),
              resumed && resumed->stencil ? saved_scheme(*resumed) : read_scheme(arguments))};
    if (resumed) {
        require_ahead(arguments, request.setup.end, resumed->progress);
        request.resumed->history = resumed_history(typed, *resumed, request.outputs.history);
    }
    return request;
}

Outcome run_to_end(const RunRequest& request, Run& run, std::optional<CheckpointSchedule> saving,
                   History& history) {
    const Outputs& outputs = request.outputs;
    if (saving) {
        saving->save = [&, settings = settings_to_keep(request.arguments, request.setup,
                                                       request.resumed ? request.resumed->settings
                                                                       : request.arguments)](
                           const Outcome& so_far) {
            const Progress& progress = run.progress();
            const auto add_run = [&](Hdf5Writer& file) {
                write_checkpoint(file, {settings, request.setup.method,
                                        request.setup.scheme.stencil, run.estimates, progress,
                                        so_far, history.save(), request.setup.start_time});
            };
            write_hdf5(*outputs.checkpoint, run.part, run.values(), progress.time,
                       {add_run, format_for(settings)});
        };
    }
    // Rows that stream to the terminal would be mixed up with the bar.
    const bool rows_on_terminal = outputs.take_stdout() && isatty(STDOUT_FILENO) == 1;
    ProgressBar bar("steps", !rows_on_terminal && processes().is_root());
    return run.advance(
        {.end = request.setup.end,
         .history = outputs.history || outputs.plot ? &history : nullptr,
         .progress_observer = observer_of(bar),
         .saving = saving,
         .before = request.resumed ? std::optional(request.resumed->so_far) : std::nullopt});
}

Report finish(const RunRequest& request, const Run& run, const Outcome& outcome,
              const Panel& energy) {
    const auto& [state, history, plot, checkpoint, every] = request.outputs;
    if (state) {
        run.write(*state);
    }
    if (plot) {
        const Panel solution = run.panel();
        if (processes().is_root()) {
            draw({energy, solution}, *plot);
        }
    }
    const ErrorNorms errors = run.errors();
    if (errors.l2 || errors.l1) {
        warn_if_unconverged(last_quadrature(), errors.l2 ? "the exact solution for the L2 error"
                                                         : "the exact solution for the L1 error");
    }
    Report report = report_of(run, outcome, errors);
    report.stdout_taken = request.outputs.take_stdout();
    return report;
}

Report perform_run(const Arguments& arguments) {
    const RunRequest request = read_request(arguments);
    const std::optional<CheckpointSchedule> saving = read_saving(request.arguments);
    const Setup& setup = request.setup;
    Run run(setup, request.resumed ? std::optional(request.resumed->estimates) : std::nullopt);
    setup.model->release_input();
    if (request.resumed) {
        blame(*request.arguments.text("resume"), [&] { run.restore(request.resumed->progress); });
    }
    warn_if_unconverged(run.quadrature, "the initial state");
    warn_if_unstable(setup, run.estimates);
    if (!setup.end.steps) {
        warn_if_past_shock(setup, run.estimates, setup.end.time);
    }

    processes().propagate_failure(); // before any file is touched
    HistorySoFar fresh;
    if (setup.model->has_open_ends()) {
        fresh.energy_balance.emplace();
    }
    History history(request.outputs.history, request.outputs.every,
                    saving ? WriteMode::resumable : WriteMode::temporary,
                    request.resumed ? request.resumed->history : fresh);
    const Outcome outcome = run_to_end(request, run, saving, history);
    if (setup.end.steps) {
        warn_if_past_shock(setup, run.estimates, run.progress().time);
    }
    run.review(outcome.failure);
    const Panel energy = energy_panel(plot_title(run), history, setup.start_time);
    if (outcome.failure) {
        if (request.outputs.plot && processes().is_root()) {
            draw_failed_run(energy, *request.outputs.plot);
        }
        std::rethrow_exception(outcome.failure);
    }
    return finish(request, run, outcome, energy);
}

} // namespace

Command run_command() {
    return {
        "run",
        "Solve u_t + (speed u)_x = 0, or a nonlinear law. Numbers may be written as 1e6 or 2*pi",
        run_flags(), perform_run};
}

} // namespace afsbp::cli
