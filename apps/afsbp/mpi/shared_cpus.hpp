// How the ranks of one machine share its CPUs.
#pragma once

#include <mpi.h>

namespace afsbp::cli {

struct SharedCpus {
    /// The most threads that a rank takes by default.
    int most_threads = 1;
    /// OpenMP has bound several ranks to the same CPUs, though they may use others.
    bool bound_together = false;
};

/// Collective over the ranks of this machine.
[[nodiscard]] SharedCpus share_cpus(MPI_Comm machine);

} // namespace afsbp::cli
