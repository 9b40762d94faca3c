#include "commands/commands.hpp"
#include "support/signals.hpp"

#include <array>

int main(int argc, char** argv) {
    using namespace afsbp::cli;
    const std::array commands{paper_command(), run_command(),      verify_command(),
                              mass_command(),  spectrum_command(), converge_command(),
                              sweep_command(), matrix_command(),   info_command()};
    const int code = run_command_line("afsbp", commands, argc, argv);
    raise_deferred_signal();
    return code;
}
