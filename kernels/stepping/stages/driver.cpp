#include "stepping/stages/driver.hpp"

#include <cmath>

namespace afsbp::detail {

StageDriver::StageDriver(StageProblem& problem, bool relaxes, double epsilon, StepSize& size,
                         Progress& progress, const StopCriterion& criterion)
    : problem_(problem), relaxes_(relaxes), epsilon_(epsilon), size_(size), progress_(progress),
      criterion_(criterion) {
    if (problem.needs_survey(progress)) {
        next_ = PassPhase::survey;
    }
}

bool StageDriver::plan() {
    if (next_) {
        phase_ = *next_;
        next_.reset();
        return true;
    }
    if (reached(progress_, criterion_)) {
        return false;
    }
    if (std::isnan(wave_speed_)) {
        fail("the state or its wave speed is not finite");
    }
    step_ = propose_step(progress_, criterion_, size_.follow(wave_speed_, progress_));
    phase_ = relaxes_ ? PassPhase::trial : PassPhase::step;
    return true;
}

bool StageDriver::accept(const Reduction& total) {
    if (phase_ == PassPhase::trial) {
        accept_trial(total.trial);
        return false;
    }
    if (const Objection objection =
            phase_ == PassPhase::step ? problem_.objection(total, step_.dt) : Objection::none;
        objection != Objection::none) {
        halve(objection);
        return false;
    }
    if (total.failed_step != 0) {
        fail("the state is not finite");
    }
    wave_speed_ = problem_.prepare_step(phase_, total, progress_);
    if (phase_ == PassPhase::survey) {
        // A call of no steps tells the size of the first.
        size_.follow(wave_speed_, progress_);
        return false;
    }
    record_step(progress_, criterion_, step_);
    return true;
}

void StageDriver::accept_trial(const TrialSums& sums) {
    const StepNorms norms = problem_.norms(sums, step_.dt);
    if (!std::isfinite(norms.state)) {
        fail("the state or its energy is not finite");
    }
    next_ = settle(step_, norms, progress_, epsilon_) ? PassPhase::step : PassPhase::trial;
}

// A state that is nearly at rest proposes a step that can be too long by any factor.
void StageDriver::halve(Objection objection) {
    if (step_.retries >= (objection == Objection::too_fast ? 3 : 1) * max_halvings) {
        fail(("the state does not stay admissible, though the step was halved " +
              std::to_string(step_.retries) + " times")
                 .c_str());
    }
    step_ = {.dt = step_.dt / 2, .retries = step_.retries + 1};
    next_ = PassPhase::step;
}

void StageDriver::fail(const char* cause) const {
    throw StepError(progress_.steps + 1, problem_.explain(cause));
}

} // namespace afsbp::detail
