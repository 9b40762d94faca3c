#pragma once

#include "stepping/clock.hpp"

#include <span>

namespace afsbp::detail {

// What an Integrator needs of a kind of problem: steps without interruption up to a goal.
template <class T> class Stepper {
public:
    virtual ~Stepper() = default;

    // Throws StepError, with `progress` at the last good step.
    virtual void advance(std::span<T> u, Progress& progress, const Goal& goal) = 0;
};

} // namespace afsbp::detail
