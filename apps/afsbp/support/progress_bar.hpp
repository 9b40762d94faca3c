#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>

namespace afsbp::cli {

/// A line on standard error with the rate and the time left. It shows only on a terminal, and
/// erases itself when destroyed.
class ProgressBar {
public:
    /// `unit` is what the rate counts, such as "steps".
    ProgressBar(std::string unit, bool wanted);
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    [[nodiscard]] bool visible() const { return visible_; }

    /// Redraws, at most ten times a second. `done` units are `fraction` of the work.
    void update(double fraction, std::int64_t done);

private:
    using Clock = std::chrono::steady_clock;

    void draw(std::string line);

    std::string unit_;
    bool visible_;
    Clock::time_point start_ = Clock::now();
    Clock::time_point next_draw_ = start_;
    std::size_t width_ = 0;
};

/// Is told what ProgressBar::update is. An empty one saves the caller that work.
using ProgressObserver = std::function<void(double fraction, std::int64_t done)>;

/// Empty unless the bar is visible.
[[nodiscard]] ProgressObserver observer_of(ProgressBar& bar);

/// As "0:02:05" or "3.5 days".
[[nodiscard]] std::string duration_text(double seconds);

} // namespace afsbp::cli
