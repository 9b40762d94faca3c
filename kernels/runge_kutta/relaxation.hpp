// Relaxation takes u ← u + γ d and t ← t + γ dt, where d is the plain step's increment and
// γ = 2 Σ b_i <y_i - u, k_i> / <d, d> makes the energy change as the semi-discrete scheme's does.
#pragma once

#include "runge_kutta/clock.hpp"

#include <afsbp/integrator.hpp>

#include <cmath>
#include <string>

namespace afsbp::detail {

// In any one unit.
struct StepNorms {
    double gain;      // 2 Σ b_i <y_i - u, k_i>
    double increment; // <d, d>
    double state;     // dx Σ u²
};

inline constexpr int max_halvings = 20;

// Throws for a tableau whose relaxed steps would not keep the scheme's energy law.
void require_relaxable(const Tableau& tableau, bool dissipates);

// Settles the size and the γ of a proposed step, or throws. norms_for(dt) measures a trial;
// `epsilon` is that of the state's type.
template <class NormsFor>
Step relax(Step step, const Progress& progress, double epsilon, const NormsFor& norms_for) {
    const double rounding = 256 * epsilon * epsilon;
    for (; step.retries <= max_halvings; ++step.retries) {
        const auto [gain, increment, state] = norms_for(step.dt);
        if (increment > 0 && std::isfinite(increment) && gain >= 0.5 * increment &&
            gain <= 1.5 * increment) {
            step.gamma = gain / increment;
            return step;
        }
        // Nothing moves, or the energy is off only by noise, for which γ means nothing.
        if (increment == 0 || std::abs(increment - gain) <= rounding * state) {
            step.is_fallback = true;
            return step;
        }
        step.dt /= 2;
        step.is_last = false;
    }
    throw StepError(progress.steps + 1,
                    "relaxation found no gamma from 0.5 to 1.5, though the step was halved " +
                        std::to_string(max_halvings) + " times");
}

} // namespace afsbp::detail
