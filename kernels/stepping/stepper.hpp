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
    Combination<T> sum{.base = base, .terms = 0, .factor = {}, .term = {}};
    for (std::size_t j = 0; j < weights.size(); ++j) {
        if (weights[j] != 0) {
            sum.factor[sum.terms] = static_cast<T>(dt * weights[j]);
            sum.term[sum.terms++] = slopes[j];
        }
    }
    return sum;
}

// The stages of a step on a tile, with slopes k = -du/dt in the unit of dt. The tile's arrays lie
// `pitch` apart: the state, the stage value, and each slope. A trial keeps its last slope.
template <class T>
void plan_stages(const Tableau& tableau, T* arrays, Index pitch, double dt, double gamma,
                 bool is_trial, LawStage<T>* plan) {
    T* const stage = arrays + pitch;
    const T* slopes[max_stages] = {};
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
        T* const k = arrays + static_cast<Index>(2 + i) * pitch;
        const T* const y = i == 0 ? arrays : stage;
        const bool is_last = i + 1 == tableau.stages();
        const std::span<const double> weights = is_last ? tableau.b() : tableau.a()[i + 1];
        const double scale = is_last ? -gamma * dt : -dt;
        slopes[i] = k;
        plan[i] =
            is_last && is_trial
                ? LawStage<T>{.y = y, .k = k, .out = k, .factor = 1, .earlier = {}, .is_last = true}
                : LawStage<T>{.y = y,
                              .k = k,
                              .out = stage,
                              .factor = static_cast<T>(scale * weights[i]),
                              .earlier = combination<T>(arrays, weights.first(i), scale, slopes),
                              .is_last = is_last};
    }
}

} // namespace afsbp::detail
