#include "commands/commands.hpp"
#include "mpi/mpi_world.hpp"

#include <array>

int main(int argc, char** argv) {
    using namespace afsbp::cli;
    MpiWorld ranks(argc, argv);
    set_world(ranks);
    return run_command_line("afsbp-mpi", std::array{run_command()}, argc, argv);
}
