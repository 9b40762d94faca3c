#include "commands/commands.hpp"
#include "mpi/mpi_process_group.hpp"

#include <array>

int main(int argc, char** argv) {
    using namespace afsbp::cli;
    MpiProcessGroup ranks(argc, argv);
    set_processes(ranks);
    return run_command_line("afsbp-mpi", std::array{run_command()}, argc, argv);
}
