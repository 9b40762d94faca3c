#include "stepping/clock.hpp"

#include <algorithm>

namespace afsbp::detail {
namespace {

// Keeps rounding in t_end and dt from leaving a sliver of a step at the end.
constexpr double end_tolerance = 1e-9;

// Knuth's error-free sum; the remainder carries what the double leaves out.
void add_time(Progress& progress, double dt) {
    const double sum = progress.time + dt;
    const double dt_kept = sum - progress.time;
    const double lost = (progress.time - (sum - dt_kept)) + (dt - dt_kept);
    const double remainder = progress.time_remainder + lost;
    progress.time = sum + remainder;
    progress.time_remainder = remainder - (progress.time - sum);
}

} // namespace

bool reached(const Progress& progress, const Goal& goal) {
    return progress.steps >= goal.step || progress.time >= goal.time;
}

Step propose_step(const Progress& progress, const Goal& goal, double dt) {
    const double rest = (goal.time - progress.time) - progress.time_remainder;
    if (rest <= dt * (1 + end_tolerance)) {
        return {.dt = rest, .is_last = true};
    }
    return {.dt = dt};
}

void record_step(Progress& progress, const Goal& goal, const Step& step) {
    add_time(progress, step.gamma * step.dt);
    if (step.is_last || progress.time >= goal.time) {
        progress.time = goal.time;
        progress.time_remainder = 0;
    }
    const bool is_first = progress.steps == 0;
    ++progress.steps;
    progress.gamma = step.gamma;
    progress.gamma_min = is_first ? step.gamma : std::min(progress.gamma_min, step.gamma);
    progress.gamma_max = is_first ? step.gamma : std::max(progress.gamma_max, step.gamma);
    progress.retries += step.retries;
    progress.fallbacks += step.is_fallback ? 1 : 0;
}

} // namespace afsbp::detail
