#pragma once

#include "runge_kutta/clock.hpp"
#include "simd/kernels.hpp"

#include <span>

namespace afsbp::detail {

// What an Integrator needs of a kind of problem: steps without interruption up to a criterion.
template <class T> class Stepper {
public:
    explicit Stepper(const StepSize& size) : step_size(size) {}
    virtual ~Stepper() = default;

    // Returns whether it was asked to stop. Throws StepError, with `progress` at the last good
    // step.
    virtual bool advance(std::span<T> u, Progress& progress, const StopCriterion& criterion) = 0;
    // For a first call that takes no step: checks the state, and finds the step's size.
    virtual void inspect(std::span<T> /*u*/, Progress& /*progress*/) {}

    StepSize step_size;
};

// base + dt Σ_j weights[j] slopes[j], without the terms that are zero.
template <class T>
Combination<T> combination(const T* base, std::span<const double> weights, double dt,
                           const T* const* slopes) {
    Combination<T> sum; // clearing its lists would show on a small grid
    sum.base = base;
    sum.terms = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) {
        if (weights[j] != 0) {
            sum.factor[sum.terms] = static_cast<T>(dt * weights[j]);
            sum.term[sum.terms++] = slopes[j];
        }
    }
    return sum;
}

} // namespace afsbp::detail
