#pragma once

#include "flags/arguments.hpp"
#include "support/console.hpp"
#include "support/report.hpp"

#include <span>
#include <string_view>
#include <vector>

namespace afsbp::cli {

struct Command {
    std::string_view name;
    std::string_view summary;
    /// Every command also takes --json and --help.
    std::vector<FlagGroup> groups;
    Report (*action)(const Arguments&);
};

/// A whole program: runs the command that the arguments name, prints its report or its error, and
/// returns the exit code.
int run_command_line(const char* program, std::span<const Command> commands, int argc,
                     const char* const* argv);

} // namespace afsbp::cli
