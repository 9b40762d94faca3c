#include "support/progress_bar.hpp"

#include <fmt/format.h>

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace afsbp::cli {
namespace {

std::string bar(double fraction) {
    constexpr int width = 30;
    const std::string filled(static_cast<std::size_t>(fraction * width), '#');
    return fmt::format("[{:.<{}}] {:3}%", filled, width, static_cast<int>(100 * fraction));
}

std::size_t terminal_columns() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

} // namespace

ProgressBar::ProgressBar(std::string unit, bool wanted)
    : unit_(std::move(unit)), visible_(wanted && isatty(STDERR_FILENO) == 1) {
    if (visible_) {
        draw(bar(0));
    }
}

ProgressBar::~ProgressBar() {
    if (visible_) {
        std::fprintf(stderr, "\r%*s\r", static_cast<int>(width_), "");
    }
}

void ProgressBar::update(double fraction, std::int64_t done) {
    if (!visible_ || !(fraction > 0)) {
        return;
    }
    const Clock::time_point now = Clock::now();
    if (now < next_draw_) {
        return;
    }
    next_draw_ = now + std::chrono::milliseconds(100);
    fraction = std::min(fraction, 1.0);
    const double elapsed = std::chrono::duration<double>(now - start_).count();
    draw(fmt::format("{}  {:.3g} {}/s  {} left", bar(fraction), static_cast<double>(done) / elapsed,
                     unit_, duration_text(elapsed * (1 - fraction) / fraction)));
}

void ProgressBar::draw(std::string line) {
    // Long enough to cover the line before, and too short to wrap.
    width_ = std::min(std::max(width_, line.size()), terminal_columns() - 1);
    line.resize(width_, ' ');
    std::fprintf(stderr, "\r%s", line.c_str());
}

ProgressObserver observer_of(ProgressBar& bar) {
    if (!bar.visible()) {
        return {};
    }
    return [&bar](double fraction, std::int64_t done) { bar.update(fraction, done); };
}

std::string duration_text(double seconds) {
    if (seconds >= 48 * 3600) {
        return fmt::format("{:.3g} days", seconds / (24 * 3600));
    }
    const auto whole = static_cast<int>(seconds) + 1;
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

} // namespace afsbp::cli
