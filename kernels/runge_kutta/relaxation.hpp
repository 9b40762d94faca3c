// Relaxation takes u ← u + γ d and t ← t + γ dt, where d is the plain step's increment and
// γ = 2 Σ b_i <y_i - u, k_i> / <d, d> makes the energy change as the semi-discrete scheme's does.
#pragma once

#include "runge_kutta/clock.hpp"

#include <afsbp/integrator.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::detail {

// In any one unit.
struct StepNorms {
    double gain;      // 2 Σ b_i <y_i - u, k_i>
    double increment; // <d, d>
    double state;     // dx Σ u²
    // An increment up to this has lost its digits to underflow.
    double underflow = 0;
};

// That bound, for a state that can decay to nothing. A state of ones has at most `unit_energy`, and
// what underflows, such as a slope, enters the increment times at most `factor`. Energies are sums
// in double, so floats underflow before their squares do, and doubles after.
template <class T> double underflow_energy(double unit_energy, double factor) {
    const double smallest = std::max<double>(std::numeric_limits<T>::min(),
                                             std::sqrt(std::numeric_limits<double>::min()));
    // With 12 bits to spare, γ is good to three digits or so.
    const double noise = 0x1p12 * smallest * std::max(1.0, factor);
    return noise * noise * std::max(1.0, unit_energy);
}

inline constexpr int max_halvings = 20;

// Throws for a tableau whose relaxed steps would not keep the scheme's energy law.
void require_relaxable(const Tableau& tableau, bool dissipates);

// Given the norms of a trial step, settles its γ and returns true, or halves it for another trial.
// Throws after too many. `epsilon` is that of the state's type.
bool settle(Step& step, const StepNorms& norms, const Progress& progress, double epsilon);

// Settles the size and the γ of a proposed step. norms_for(dt) measures a trial.
template <class NormsFor>
Step relax(Step step, const Progress& progress, double epsilon, const NormsFor& norms_for) {
    while (!settle(step, norms_for(step.dt), progress, epsilon)) {
    }
    return step;
}

} // namespace afsbp::detail
