#include "runtime/team.hpp"

#include "runtime/checks.hpp"
#include "runtime/control_groups.hpp"
#include "runtime/float_mode.hpp"
#include "runtime/tuning.hpp"

#include <atomic>
#include <cfenv>
#include <cmath>

#if defined(_OPENMP)
#include <omp.h>
#include <pthread.h>
#include <sys/stat.h>
#endif

namespace afsbp::detail {
namespace {

#if defined(_OPENMP)
// OpenMP counts the CPUs that it sees. Under a quota that many threads would keep being paused, and
// wait for each other. A count that the user or the host has chosen stands.
int default_threads() {
    static const int cpus = omp_get_num_procs();
    static const double quota =
        environment_sets_threads() ? ControlGroups::unlimited : std::ceil(ControlGroups().cpus());
    const int threads = omp_get_max_threads();
    return threads == cpus && quota < threads ? static_cast<int>(quota) : threads;
}

// Threads do not survive a fork, and GCC's runtime would wait for them for ever. The host may have
// started them, and no call tells whether it has. So any second thread at the time of a fork
// counts, and forks are watched from the moment that the library is loaded.
std::atomic<bool> forking_with_threads = false;
bool forked_after_threads = false;

void note_threads_before_fork() {
    // The directory has two links of its own, and one for each thread. A signal handler may fork,
    // and may call stat.
    struct stat tasks {};
    forking_with_threads = stat("/proc/self/task", &tasks) != 0 || tasks.st_nlink != 3;
}

[[maybe_unused]] const int fork_handlers = pthread_atfork(note_threads_before_fork, nullptr, [] {
    forked_after_threads = forked_after_threads || forking_with_threads;
});

// Returns false inside a host's parallel region, unless the host has turned nesting on.
// Out of line, as is the barrier: Clang calls OpenMP on entering any function that holds a pragma.
[[gnu::noinline]] bool run_on_threads(int threads, const std::function<void(const Team&)>& body) {
    if (forked_after_threads || omp_get_active_level() >= omp_get_max_active_levels()) {
        return false;
    }
    std::fenv_t callers_environment;
    std::fegetenv(&callers_environment);
    FirstException failure;
#pragma omp parallel num_threads(threads)
    {
        const Team team{static_cast<std::size_t>(omp_get_thread_num()),
                        static_cast<std::size_t>(omp_get_num_threads())};
        const BorrowedEnvironment borrowed(callers_environment);
        failure.guard(team, [&] { body(team); });
    }
    failure.rethrow();
    return true;
}

[[gnu::noinline]] void wait_for_team() {
#pragma omp barrier
}
#else
bool run_on_threads(int /*threads*/, const std::function<void(const Team&)>& /*body*/) {
    return false;
}

void wait_for_team() {}
#endif

} // namespace

void Team::barrier() const {
    // Alone, there is no region of ours, and the barrier would bind to the host's.
    if (size > 1) {
        wait_for_team();
    }
}

int thread_limit(const Execution& execution) {
    require_thread_count(execution.threads);
#if defined(_OPENMP)
    return execution.threads > 0 ? execution.threads : default_threads();
#else
    return 1;
#endif
}

int team_size(const Execution& execution, std::size_t cells, std::size_t cells_for_two) {
    require_thread_count(execution.threads);
    if (cells < cells_for_two) {
        return 1;
    }
    const int threads = thread_limit(execution);
    return cells >= tuning::cells_for_team(cells_for_two, threads) ? threads : 1;
}

void run_team_erased(int threads, bool flush_subnormals,
                     const std::function<void(const Team&)>& body) {
    const FlushedSubnormals flushed(flush_subnormals);
    if (threads == 1 || !run_on_threads(threads, body)) {
        body(Team{});
    }
}

} // namespace afsbp::detail

afsbp::ResourceLimits afsbp::resource_limits() {
    const detail::ControlGroups groups;
    return {groups.cpus(), groups.memory_bytes(), detail::environment_sets_threads()};
}
