#include "runtime/team.hpp"

#include "runtime/checks.hpp"
#include "runtime/float_mode.hpp"
#include "runtime/tuning.hpp"

#include <omp.h>

namespace afsbp::detail {
namespace {

// An OpenMP runtime that cannot start its threads ends the process, so typing errors stop here.
constexpr int max_threads = 4096;

void require_thread_count(int threads) {
    if (threads < 0 || threads > max_threads) {
        reject("threads must be from 1 to ", max_threads, ", or 0 for the default, not ", threads);
    }
}

// False inside a host's parallel region, unless the host has turned nesting on.
bool can_start_threads() {
    return omp_get_active_level() < omp_get_max_active_levels();
}

} // namespace

void Team::barrier() const {
    // Alone, there is no region of ours, and the barrier would bind to the host's.
    if (size > 1) {
#pragma omp barrier
    }
}

int thread_limit(const Execution& execution) {
    require_thread_count(execution.threads);
    return execution.threads > 0 ? execution.threads : omp_get_max_threads();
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
    if (threads == 1 || !can_start_threads()) {
        body(Team{});
        return;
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
}

} // namespace afsbp::detail
