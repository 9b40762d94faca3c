#include "runge_kutta/clock.hpp"

#include "runtime/checks.hpp"

#include <algorithm>
#include <cmath>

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

double time_left(const Progress& progress, const StopCriterion& criterion) {
    return (criterion.time - progress.time) - progress.time_remainder;
}

void set_clock_to(const StopCriterion& criterion, double remainder, Progress& progress) {
    progress.time = criterion.time;
    progress.time_remainder = remainder;
}

} // namespace

StepSize StepSize::following_waves(double distance) {
    StepSize size(0);
    size.distance_ = distance;
    return size;
}

double StepSize::follow(double wave_speed, const Progress& progress) {
    if (is_fixed()) {
        return dt_;
    }
    if (!std::isfinite(wave_speed)) {
        throw StepError(progress.steps + 1, "the state or its wave speed is not finite");
    }
    const double dt = at(wave_speed);
    // A run that blows up would otherwise creep on with ever smaller steps.
    if (wave_speed > 0 && progress.time + dt == progress.time) {
        throw StepError(progress.steps + 1,
                        "the solution has blown up at t = " + to_text(progress.time, 4) +
                            ", with a wave speed of " + to_text(wave_speed, 3));
    }
    dt_ = std::isfinite(dt) ? dt : distance_;
    return dt_;
}

void fail_not_finite(const Progress& progress) {
    throw StepError(progress.steps + 1, "the state is not finite");
}

bool reached(const Progress& progress, const StopCriterion& criterion) {
    return progress.steps >= criterion.step || progress.time >= criterion.time;
}

double stage_time(const Progress& progress, const StopCriterion& criterion, double dt,
                  double node) {
    const double time = state_time(progress) + dt * node;
    return node <= 1 + end_tolerance ? std::min(time, criterion.time) : time;
}

void catch_up(Progress& progress, const StopCriterion& criterion) {
    if (const double rest = time_left(progress, criterion);
        rest <= 0 && !reached(progress, criterion)) {
        set_clock_to(criterion, -rest, progress);
    }
}

Step propose_step(const Progress& progress, const StopCriterion& criterion, double dt) {
    const double rest = time_left(progress, criterion);
    if (rest <= dt * (1 + end_tolerance)) {
        return {.dt = rest, .is_last = true};
    }
    return {.dt = dt};
}

void record_step(Progress& progress, const StopCriterion& criterion, const Step& step) {
    add_time(progress, step.gamma * step.dt);
    if (step.is_last) {
        set_clock_to(criterion, (step.gamma - 1) * step.dt, progress);
    } else if (progress.time >= criterion.time) {
        set_clock_to(criterion, -time_left(progress, criterion), progress);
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
