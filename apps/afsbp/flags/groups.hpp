// Flags that mean the same in every command: each group, and the functions that read it.
#pragma once

#include "files/csv/state_file.hpp"
#include "files/output_file.hpp"
#include "flags/arguments.hpp"
#include "support/text.hpp"

#include <afsbp/execution.hpp>
#include <afsbp/integrator.hpp>

#include <cstdint>
#include <optional>
#include <string>

namespace afsbp::cli {

/// A group, less the flags that a command has no use for.
[[nodiscard]] FlagGroup without(FlagGroup group, const std::vector<std::string_view>& names);

/// --cells, --domain
[[nodiscard]] FlagGroup grid_flags();
[[nodiscard]] std::optional<Domain> read_domain(const Arguments& arguments,
                                                std::string_view flag = "domain");
/// Rejects a grid that does not fit in memory at `bytes_per_cell`.
[[nodiscard]] Grid read_grid(const Arguments& arguments, std::size_t bytes_per_cell);
/// --cells alone, with dx = 1.
[[nodiscard]] Grid read_unit_grid(const Arguments& arguments);

struct Method {
    /// A built-in method's name, or the tableau's file.
    std::string name;
    Tableau tableau;

    [[nodiscard]] std::string short_name() const { return without_directory(name); }
};

/// --method, --tableau
[[nodiscard]] FlagGroup method_flags();
[[nodiscard]] Method read_method(const Arguments& arguments);

/// A run takes `steps` if that is set, and else goes to `time`.
struct End {
    double time = 0;
    std::optional<std::int64_t> steps{};

    [[nodiscard]] bool is_reached(const Progress& progress) const {
        return steps ? progress.steps >= *steps : progress.time >= time;
    }
};

/// --cfl, --dt, --t-start, --t-end, --steps, --relax
[[nodiscard]] FlagGroup stepping_flags();
[[nodiscard]] StepOptions read_step_options(const Arguments& arguments);
[[nodiscard]] End read_end(const Arguments& arguments);

/// --threads, --isa, --flush-subnormals
[[nodiscard]] FlagGroup execution_flags();
/// With the defaults filled in.
[[nodiscard]] Execution read_execution(const Arguments& arguments);

/// --config
[[nodiscard]] FlagGroup config_flags();

/// What an output gets. A state is HDF5 or a table, as its name says.
enum class Content { table, matrix, state, checkpoint, image };

/// The checked path that a flag such as --output names. Rejects it if it would overwrite the file
/// of a setting, such as --config, or of one of the flags `others`, or share standard output with
/// --json, or if its extension promises another format.
[[nodiscard]] std::optional<OutputPath> read_output(const Arguments& arguments,
                                                    std::string_view name,
                                                    const std::vector<std::string_view>& others,
                                                    Content content = Content::table);
/// The same for --plot, whose name must also give a format.
[[nodiscard]] std::optional<OutputPath> read_plot(const Arguments& arguments,
                                                  const std::vector<std::string_view>& others);

[[nodiscard]] inline bool takes_stdout(const std::optional<OutputPath>& path) {
    return path && path->is_standard_output();
}

} // namespace afsbp::cli
