#include "simulation/side_by_side.hpp"

#include "support/progress_bar.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace afsbp::cli {

void run_side_by_side(std::size_t count, int threads, const std::function<void(std::size_t)>& run) {
    std::atomic<std::size_t> next = 0;
    std::vector<std::exception_ptr> failures(count);
    ProgressBar bar("runs", true);
    std::mutex bar_mutex;
    std::int64_t done = 0;

    const auto work = [&] {
        for (std::size_t index = next++; index < count; index = next++) {
            try {
                run(index);
                const std::scoped_lock lock(bar_mutex);
                ++done;
                bar.update(static_cast<double>(done) / static_cast<double>(count), done);
            } catch (...) {
                failures[index] = std::current_exception();
                next = count;
            }
        }
    };
    {
        std::vector<std::jthread> others;
        while (others.size() + 1 < std::min(static_cast<std::size_t>(threads), count)) {
            others.emplace_back(work);
        }
        work();
    }
    for (const std::exception_ptr& failure : failures) {
        if (failure) {
            std::rethrow_exception(failure);
        }
    }
}

} // namespace afsbp::cli
