#pragma once

#include "flags/groups.hpp"
#include "simulation/history.hpp"
#include "support/progress_bar.hpp"

#include <afsbp/integrator.hpp>

#include <exception>
#include <functional>
#include <span>

namespace afsbp::cli {

struct Outcome {
    Sample first;
    Sample last;
    /// The time spent in steps alone.
    double seconds = 0;
    /// Why the run stopped early: a StepError, or a signal. Then `last` and the state are not
    /// valid.
    std::exception_ptr failure{};
};

/// A run saves itself at its start, at its end, at a signal, and in between as this says.
struct CheckpointSchedule {
    std::string file;
    std::optional<std::int64_t> every_steps;
    std::optional<double> every_seconds;
    /// Of the outcome so far, only `first` and `seconds` are valid.
    std::function<void(const Outcome&)> save{};
};

struct RunOptions {
    End end;
    /// Filled and committed, however the run ends. Without it nothing is evaluated between steps.
    History* history = nullptr;
    /// Sees the steps of this call, between passes over memory.
    ProgressObserver progress_observer{};
    std::optional<CheckpointSchedule> saving{};
    /// For a resumed run: `first` and `seconds`.
    std::optional<Outcome> before{};
};

/// Collective: the sample of the state as it is.
using Measure = std::function<Sample()>;

/// Takes a rank's part of a state from the integrator's time to `options.end`.
template <Real T>
[[nodiscard]] Outcome simulate(Integrator<T>& integrator, std::span<T> u, const Measure& measure,
                               const RunOptions& options);

} // namespace afsbp::cli
