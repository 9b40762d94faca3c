#include "commands/commands.hpp"

#include <array>

int main(int argc, char** argv) {
    using namespace afsbp::cli;
    const std::array commands{paper_command(), run_command(),      verify_command(),
                              mass_command(),  spectrum_command(), converge_command(),
                              sweep_command(), matrix_command(),   info_command()};
    return run_command_line(commands, argc, argv);
}
