// The one driver of all problems that go stage by stage. It decides what each pass does:
//
//     survey ──> trial ──> step ──> trial ──> step …
//                 └─┘       └─┘ halved
//
// A survey finds the wave speed of the state that a call begins with; later ones come with each
// step. Only relaxed steps have trials. The driver sees neither the state nor a tile.
#pragma once

#include "domain/reduction.hpp"
#include "runge_kutta/clock.hpp"
#include "runge_kutta/relaxation.hpp"

#include <optional>
#include <string>

namespace afsbp::detail {

enum class PassPhase {
    survey, // reads the state
    trial,  // goes through the stages for the sums of γ, and writes nothing
    step,   // goes through the stages, writes the state, and surveys it
};

// Why a step is taken again at half its size.
enum class Objection { none, too_fast, inadmissible };

// What the driver asks of a problem between passes, on the calling thread.
class StageProblem {
public:
    virtual ~StageProblem() = default;

    // Whether a call that starts here needs a survey.
    [[nodiscard]] virtual bool needs_survey(const Progress& /*progress*/) const { return false; }
    // Takes in what a survey or a step found, and returns the wave speed for the next step.
    virtual double prepare_step(PassPhase /*after*/, const Reduction& /*total*/,
                                const Progress& /*progress*/) {
        return 0;
    }
    // To a step of size dt. Only a problem that has kept the old state can have one.
    [[nodiscard]] virtual Objection objection(const Reduction& /*total*/, double /*dt*/) const {
        return Objection::none;
    }
    // Of a trial of size dt, for a problem that is relaxed.
    [[nodiscard]] virtual StepNorms norms(const TrialSums& /*sums*/, double /*dt*/) const {
        return {};
    }
    // What the user is told when a step fails for this cause.
    [[nodiscard]] virtual std::string explain(const char* cause) const { return cause; }
};

// For one call. These are the parts of a PassWork that do not depend on the tiles.
class StageDriver {
public:
    // `epsilon` is that of the state's type.
    StageDriver(StageProblem& problem, bool relaxes, double epsilon, StepSize& size,
                Progress& progress, const StopCriterion& criterion);

    // Sets phase() and step() for the next pass, if there is one.
    bool plan();
    [[nodiscard]] PassPhase phase() const { return phase_; }
    [[nodiscard]] const Step& step() const { return step_; }

    [[nodiscard]] bool should_stop() const {
        return phase_ == PassPhase::step && asked_to_stop(criterion_);
    }
    // Returns whether the pass has taken a step.
    bool accept(const Reduction& total);

private:
    void accept_trial(const TrialSums& sums);
    void halve(Objection objection);
    [[noreturn]] void fail(const char* cause) const;

    StageProblem& problem_;
    bool relaxes_;
    double epsilon_;
    StepSize& size_;
    Progress& progress_;
    const StopCriterion& criterion_;
    PassPhase phase_ = PassPhase::survey;
    // Empty if the next pass begins a new step.
    std::optional<PassPhase> next_;
    Step step_{};
    double wave_speed_ = 0;
};

} // namespace afsbp::detail
