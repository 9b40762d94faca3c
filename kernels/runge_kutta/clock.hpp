#pragma once

#include <afsbp/integrator.hpp>

#include <cstdint>
#include <limits>

namespace afsbp::detail {

struct Step {
    double dt = 0;
    bool is_last = false;
    double gamma = 1;
    int retries = 0;
    bool is_fallback = false;
};

// Where a stretch of a run stops: at a step's number or at a time, whichever comes first.
struct StopCriterion {
    std::int64_t step = std::numeric_limits<std::int64_t>::max();
    double time = std::numeric_limits<double>::infinity();
    // May end it sooner. It does not throw.
    const std::function<bool()>* stop = nullptr;
};

inline bool asked_to_stop(const StopCriterion& criterion) {
    return criterion.stop != nullptr && (*criterion.stop)();
}

// The size of a full step: fixed, or the time that the fastest wave takes for a distance.
class StepSize {
public:
    explicit StepSize(double dt) : dt_(dt) {}
    static StepSize following_waves(double distance);

    [[nodiscard]] bool is_fixed() const { return distance_ == 0; }
    [[nodiscard]] double latest() const { return dt_; }

    // At speed 0, the size for speed 1.
    [[nodiscard]] double at(double wave_speed) const {
        return is_fixed() ? dt_ : distance_ / (wave_speed > 0 ? wave_speed : 1);
    }

    // The size of the next step. Throws StepError if the speed leaves none.
    double follow(double wave_speed, const Progress& progress);

private:
    double dt_;
    double distance_ = 0;
};

[[noreturn]] void fail_not_finite(const Progress& progress);

[[nodiscard]] bool reached(const Progress& progress, const StopCriterion& criterion);

// The time that the state has. A relaxed run that was told to end at `time` ends a little off it.
inline double state_time(const Progress& progress) {
    return progress.time + progress.time_remainder;
}

// The time of the stage that lies `node` steps of size dt ahead. Rounding never carries it past the
// end of the run, where the caller's data may end too.
[[nodiscard]] double stage_time(const Progress& progress, const StopCriterion& criterion, double dt,
                                double node);

// Sets the clock to the end time if the last run has already carried the state past it.
void catch_up(Progress& progress, const StopCriterion& criterion);

// A step of size dt, or the rest of the run if that is no more than a hair longer.
[[nodiscard]] Step propose_step(const Progress& progress, const StopCriterion& criterion,
                                double dt);

// Moves the clock on by γ dt. A step that ends the run sets it to the end time, and leaves the
// difference in the remainder for the next run to make up.
void record_step(Progress& progress, const StopCriterion& criterion, const Step& step);

} // namespace afsbp::detail
