#include "simulation/resume.hpp"

#include "support/console.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <filesystem>

namespace afsbp::cli {
namespace {

constexpr double default_checkpoint_seconds = 300;

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
    return std::ranges::find(names, name) != names.end();
}

bool names_a_result(std::string_view name) {
    return is_one_of(name, {"output", "history", "plot"});
}

// These belong to one process, and are not kept.
bool is_per_process(std::string_view name) {
    return is_one_of(name, {"json", "config", "threads", "resume", "checkpoint"});
}

bool may_change(std::string_view name) {
    return is_per_process(name) || names_a_result(name) ||
           is_one_of(name, {"t-end", "steps", "isa", "checkpoint-every", "checkpoint-seconds"});
}

// A typed flag also overrides the saved one that says the same in another way.
bool is_overridden(std::string_view name, const Arguments& typed) {
    return (is_one_of(name, {"t-end", "steps"}) && (typed.has("t-end") || typed.has("steps"))) ||
           (name.starts_with("checkpoint-") &&
            (typed.has("checkpoint-every") || typed.has("checkpoint-seconds"))) ||
           (may_change(name) && typed.has(name));
}

std::filesystem::path directory_of(const std::string& file) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(file).parent_path());
}

// So that a run's directory can be moved, and the run resumed from anywhere.
std::string seen_from(const std::string& checkpoint, const std::string& file) {
    const std::filesystem::path path(file);
    return path.is_absolute()
               ? path
               : (directory_of(file).lexically_relative(directory_of(checkpoint)) / path.filename())
                     .lexically_normal();
}

std::string saved_path(const std::string& checkpoint, const std::string& file) {
    return std::filesystem::path(checkpoint).parent_path() / file;
}

void require_known(const Arguments& settings, const std::vector<FlagGroup>& groups) {
    for (const std::string& name : settings.names()) {
        const auto fits = [&](const Flag& flag) {
            return flag.name == name && !is_per_process(name) &&
                   settings.texts(name).size() == std::max<std::size_t>(flag.value_count(), 1);
        };
        if (std::ranges::none_of(groups, [&](const FlagGroup& group) {
                return std::ranges::any_of(group.flags, fits);
            })) {
            reject("{}: this afsbp has no such setting; the checkpoint is damaged, or needs a "
                   "newer one",
                   settings.origin(name));
        }
    }
}

bool cpu_runs(const std::string& isa) {
    return std::ranges::any_of(available_isas(),
                               [&](Isa available) { return isa_name(available) == isa; });
}

} // namespace

FlagGroup checkpoint_flags() {
    return {
        "Long runs",
        {{"checkpoint", "FILE.h5", "Save the run at its start, its end, a signal, and in between"},
         {"checkpoint-every", "K", "Steps between checkpoints"},
         {"checkpoint-seconds", "S",
          "Seconds between checkpoints [300 without --checkpoint-every]"},
         {"resume", "FILE.h5", "Go on from a checkpoint; it needs no other flag"}}};
}

std::optional<CheckpointSchedule> read_saving(const Arguments& arguments) {
    const auto file = arguments.text("checkpoint");
    for (const char* name : {"checkpoint-every", "checkpoint-seconds"}) {
        if (!file && arguments.has(name)) {
            reject("{} needs --checkpoint", arguments.origin(name));
        }
    }
    if (!file) {
        return std::nullopt;
    }
    CheckpointSchedule saving{*file, arguments.count("checkpoint-every", 1),
                              arguments.positive("checkpoint-seconds")};
    if (!saving.every_steps && !saving.every_seconds) {
        saving.every_seconds = default_checkpoint_seconds;
    }
    return saving;
}

Arguments settings_to_keep(const Arguments& arguments, const Setup& setup, const Arguments& first) {
    const std::string checkpoint = arguments.text("checkpoint").value();
    Arguments kept;
    // A resumed run has other values for these.
    const std::initializer_list<std::string_view> as_first_given{"input", "t-start"};
    for (const std::string& name : arguments.names()) {
        if (names_a_result(name)) {
            kept.set(name, {seen_from(checkpoint, *arguments.text(name))}, name);
        } else if (!is_per_process(name) && !is_one_of(name, as_first_given)) {
            kept.set(name, arguments.texts(name), name);
        }
    }
    for (const std::string_view name : as_first_given) {
        if (first.has(name)) {
            kept.set(name, first.texts(name), std::string(name));
        }
    }
    // Other instruction sets round differently.
    return kept.with("isa", std::string(isa_name(setup.execution.isa.value())));
}

Arguments resumed_arguments(const Arguments& typed, const Checkpoint& saved,
                            const std::vector<FlagGroup>& groups) {
    const std::string path = typed.text("resume").value();
    const Arguments& settings = saved.settings;
    require_known(settings, groups);
    Arguments arguments;
    for (const std::string& name : typed.names()) {
        const bool starts_sampling = name == "every" && !settings.has("every") &&
                                     !settings.has("history") && !settings.has("plot");
        if (may_change(name) || starts_sampling) {
            arguments.set(name, typed.texts(name), typed.origin(name));
        } else if (typed.texts(name) != settings.texts(name)) {
            reject("{} cannot change in a resumed run, and {} has {}; to start another run from "
                   "its state, use --input",
                   typed.origin(name), path,
                   settings.has(name) ? excerpt(join(settings.texts(name), " ")) : "the default");
        }
    }
    for (const std::string& name : settings.names()) {
        if (is_overridden(name, typed)) {
            continue;
        }
        if (name == "isa" && !cpu_runs(*settings.text(name))) {
            warn(fmt::format(
                "{} was made with {}, which this CPU lacks; the last digits will differ", path,
                *settings.text(name)));
        } else if (names_a_result(name)) {
            arguments.set(name, {saved_path(path, *settings.text(name))}, settings.origin(name));
        } else {
            arguments.set(name, settings.texts(name), settings.origin(name));
        }
    }
    if (!settings.has("input") && !settings.has("initial")) {
        arguments = arguments.with("initial", default_formula);
    }
    if (settings.has("t-start")) {
        arguments = arguments.with("t-start", fmt::format("{}", saved.start_time));
    }
    return arguments.with("input", path)
        .with("checkpoint", typed.text("checkpoint").value_or(path));
}

HistorySoFar resumed_history(const Arguments& typed, const Checkpoint& saved,
                             const std::optional<OutputPath>& path) {
    HistorySoFar history = saved.history;
    if (!path || !processes().is_root() ||
        (history.rows.bytes > 0 && path->begins_with(history.rows))) {
        return history;
    }
    const std::string checkpoint = typed.text("resume").value();
    const std::string remedy =
        fmt::format("give --history a new name for the rows after step {}", saved.progress.steps);
    if (const auto before = saved.settings.text("history");
        before && path->replaces(saved_path(checkpoint, *before))) {
        reject("{}: the history {} is missing or has changed; put it back, or {}", checkpoint,
               path->name(), remedy);
    }
    if (path->holds_anything()) {
        reject("{}: {} is not the history so far, and would be lost; {}", checkpoint, path->name(),
               remedy);
    }
    history.rows = {};
    return history;
}

void require_no_unfinished_run(const Arguments& arguments, const OutputPath& checkpoint) {
    if (!checkpoint.holds_anything() ||
        checkpoint.replaces(arguments.text("resume").value_or(""))) {
        return;
    }
    Progress progress;
    End end;
    try {
        const Checkpoint older = read_checkpoint(checkpoint.name());
        end = read_end(older.settings);
        progress = older.progress;
    } catch (const std::invalid_argument&) {
        return; // nothing that could be resumed
    }
    if (progress.steps > 0 && !end.is_reached(progress)) {
        reject(
            "{0}: {1} holds an unfinished run, at step {2}; go on with --resume {1}, or remove it",
            arguments.origin("checkpoint"), checkpoint.name(), progress.steps);
    }
}

} // namespace afsbp::cli
