#include "mpi/shared_cpus.hpp"

#include <afsbp/execution.hpp>

#include <sched.h>

#if defined(_OPENMP)
#include <omp.h>
#endif

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <limits>
#include <vector>

namespace afsbp::cli {
namespace {

cpu_set_t cpus_of_this_thread() {
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0) {
        std::memset(&cpus, 0xFF, sizeof cpus); // the machine has more CPUs than a set holds
    }
    return cpus;
}

// Under OMP_PROC_BIND, GCC's runtime binds the first thread to one place before main starts. Only
// its list of places still tells which CPUs the process was given.
cpu_set_t cpus_of_this_rank() {
    cpu_set_t cpus = cpus_of_this_thread();
#if defined(_OPENMP)
    for (int place = 0; place < omp_get_num_places(); ++place) {
        std::vector<int> ids(static_cast<std::size_t>(omp_get_place_num_procs(place)));
        omp_get_place_proc_ids(place, ids.data());
        for (const int id : ids) {
            CPU_SET(static_cast<std::size_t>(id), &cpus);
        }
    }
#endif
    return cpus;
}

// Ranks that are not bound to cores of their own each see all of them.
int count_union(cpu_set_t cpus, MPI_Comm machine) {
    MPI_Allreduce(MPI_IN_PLACE, &cpus, sizeof cpus, MPI_BYTE, MPI_BOR, machine);
    return CPU_COUNT(&cpus);
}

} // namespace

SharedCpus share_cpus(MPI_Comm machine) {
    int ranks = 1;
    MPI_Comm_size(machine, &ranks);
    const int allowed = count_union(cpus_of_this_rank(), machine);
    const ResourceLimits limits = resource_limits();
    const int usable = static_cast<int>(std::min<double>(allowed, limits.cpus));

    const cpu_set_t first_thread = cpus_of_this_thread();
    const int occupied = count_union(first_thread, machine);
    int claimed = CPU_COUNT(&first_thread);
    MPI_Allreduce(MPI_IN_PLACE, &claimed, 1, MPI_INT, MPI_SUM, machine);

    return {.most_threads = limits.threads_are_set ? std::numeric_limits<int>::max()
                                                   : std::max(1, usable / ranks),
            .bound_together = occupied < claimed && occupied < allowed};
}

} // namespace afsbp::cli
