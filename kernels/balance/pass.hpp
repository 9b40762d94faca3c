#pragma once

#include "balance/exterior.hpp"
#include "balance/rows.hpp"

#include <optional>

namespace afsbp::detail {

// What the calling thread has found out before a pass, for each axis.
template <class T> struct AxisData {
    std::array<std::optional<Exterior<T>>, 2> exteriors;
    ScalarLinks scalar;
};

enum class BoxPhase {
    survey,   // finds whether a state is admissible, its wave speeds and its extent
    diagnose, // the same, but throws for the first node that is not admissible
    entropy,  // integrates it
    slopes,   // writes du/dt
    step,     // writes the next state, and surveys it
};

// What all sweeps of a pass share.
template <class T> struct BoxPass {
    BoxPhase phase = BoxPhase::survey;
    bool finds_speeds = true;
    double dt = 1;
    // Of each stage, and of the state that is surveyed.
    std::array<double, max_stages> stage_times{};
    double end_time = 0;
    // How far rounding may have carried the first field beyond the limiter's bounds.
    double slack = 0;
    PartValues<T> in{};
    T* out = nullptr;
    PartValues<T> coefficients{};
    std::array<AxisData<T>, 2> axes{};
};

} // namespace afsbp::detail
