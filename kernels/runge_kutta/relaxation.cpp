#include "runge_kutta/relaxation.hpp"

#include "runge_kutta/order_conditions.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/checks.hpp"

#include <cmath>
#include <string>

namespace afsbp::detail {

void require_relaxable(const Tableau& tableau, bool dissipates) {
    const std::vector<double> c = step_polynomial(tableau);
    const double second_order_sum = c.size() > 2 ? c[2] : 0;
    if (!meets_condition(tableau, 2, second_order_sum, 0.5)) {
        throw RelaxationError(
            "relaxation needs a method of order 2 or more, but the sum of b_i c_i is " +
            to_text(second_order_sum) + ", not 0.5");
    }
    for (std::size_t i = 0; dissipates && i < tableau.stages(); ++i) {
        if (tableau.b()[i] < 0) {
            throw RelaxationError(
                "relaxation of a scheme that loses energy, as the upwind one does, needs "
                "weights that are not negative, but b_" +
                to_text(i + 1) + " is " + to_text(tableau.b()[i]));
        }
    }
}

bool settle(Step& step, const StepNorms& norms, const Progress& progress, double epsilon) {
    const auto [gain, increment, state, underflow] = norms;
    if (increment > underflow && std::isfinite(increment) && gain >= 0.5 * increment &&
        gain <= 1.5 * increment) {
        step.gamma = gain / increment;
        return true;
    }
    // Nothing moves, or the energy is off only by noise, for which γ means nothing.
    if (std::abs(increment) <= underflow ||
        std::abs(increment - gain) <= 256 * epsilon * epsilon * state) {
        step.is_fallback = true;
        return true;
    }
    if (++step.retries > max_halvings) {
        throw StepError(progress.steps + 1,
                        "relaxation found no gamma from 0.5 to 1.5, though the step was halved " +
                            std::to_string(max_halvings) + " times");
    }
    step.dt /= 2;
    step.is_last = false;
    return false;
}

} // namespace afsbp::detail
