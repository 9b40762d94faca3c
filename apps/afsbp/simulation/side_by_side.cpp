#include "simulation/side_by_side.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <mutex>
#include <utility>
#include <vector>

namespace afsbp::cli {

void run_side_by_side(std::size_t count, int threads,
                      const std::function<void(std::size_t, const ProgressObserver&)>& run) {
    std::atomic<std::size_t> next = 0;
    std::vector<std::exception_ptr> failures(count);
    ProgressBar bar("runs", true);
    std::mutex bar_mutex;
    std::int64_t done = 0;
    double runs_done = 0; // with the fractions of those under way

    const auto work = [&] {
        for (std::size_t index = next++; index < count; index = next++) {
            double counted = 0;
            const auto advance_to = [&](double fraction) {
                runs_done += fraction - std::exchange(counted, fraction);
                bar.update(runs_done / static_cast<double>(count), done);
            };
            const auto observe = [&](double fraction, std::int64_t /*steps*/) {
                if (const std::unique_lock lock(bar_mutex, std::try_to_lock); lock) {
                    advance_to(fraction);
                }
            };
            try {
                run(index, bar.visible() ? observe : ProgressObserver());
                const std::scoped_lock lock(bar_mutex);
                ++done;
                advance_to(1);
            } catch (...) {
                failures[index] = std::current_exception();
                next = count;
            }
        }
    };
    // Under OMP_PROC_BIND this thread is bound to one core, and threads that it started itself
    // would inherit that core. OpenMP gives each its own.
    [[maybe_unused]] const auto team = static_cast<int>(
        std::max<std::size_t>(1, std::min(static_cast<std::size_t>(threads), count)));
#if defined(_OPENMP)
#pragma omp parallel num_threads(team)
#endif
    work();

    for (const std::exception_ptr& failure : failures) {
        if (failure) {
            std::rethrow_exception(failure);
        }
    }
}

} // namespace afsbp::cli
