#include "support/forecast.hpp"

#include "support/console.hpp"
#include "support/error.hpp"
#include "support/progress_bar.hpp"

#include <chrono>

namespace afsbp::cli {

void forecast(std::size_t cells, const std::function<void(std::size_t)>& trial) {
    constexpr std::size_t max_cells = 100'000'000'000;
    constexpr std::size_t trial_cells = 1 << 20;
    constexpr double long_wait_seconds = 30;
    if (cells > max_cells) {
        reject("{} cells are too many to go through wave by wave; the limit is 1e11", cells);
    }
    // So the trial adds a few percent at most.
    if (cells < 25 * trial_cells) {
        return;
    }
    const auto start = std::chrono::steady_clock::now();
    trial(trial_cells);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    if (const double seconds = taken.count() * static_cast<double>(cells) / trial_cells;
        seconds > long_wait_seconds) {
        warn(fmt::format("{} cells will take about {}", cells, duration_text(seconds)));
    }
}

} // namespace afsbp::cli
