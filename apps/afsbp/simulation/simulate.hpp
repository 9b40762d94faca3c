#pragma once

#include "flags/groups.hpp"
#include "simulation/history.hpp"

#include <afsbp/integrator.hpp>

#include <exception>
#include <span>

namespace afsbp::cli {

struct Plan {
    End end;
    /// The fewest steps between pauses that do not break up the integrator's passes over memory.
    std::int64_t shared_steps = 1;
    Execution execution{};
    /// Filled and committed, however the run ends. Without it nothing is evaluated between steps.
    History* history = nullptr;
    bool progress_bar = false;
};

struct Outcome {
    Sample first;
    Sample last;
    /// The time spent in steps alone.
    double seconds = 0;
    /// Why the run stopped early: a StepError, or a signal. Then `last` and the state are not
    /// valid.
    std::exception_ptr failure{};
};

/// Takes u from time 0 to the plan's end.
template <Real T>
[[nodiscard]] Outcome simulate(Integrator<T>& integrator, std::span<T> u, const Plan& plan);

} // namespace afsbp::cli
