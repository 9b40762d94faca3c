#include "runge_kutta/relaxation.hpp"

#include "runge_kutta/order_conditions.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/checks.hpp"

namespace afsbp::detail {

void require_relaxable(const Tableau& tableau, bool dissipates) {
    const std::vector<double> c = step_polynomial(tableau);
    const double second_order_sum = c.size() > 2 ? c[2] : 0;
    if (!meets_condition(tableau, 2, second_order_sum, 0.5)) {
        reject("relaxation needs a method of order 2 or more, but the sum of b_i c_i is ",
               second_order_sum, ", not 0.5");
    }
    for (std::size_t i = 0; dissipates && i < tableau.stages(); ++i) {
        if (tableau.b()[i] < 0) {
            reject("relaxation of a scheme that loses energy, as the upwind one does, needs "
                   "weights that are not negative, but b_",
                   i + 1, " is ", tableau.b()[i]);
        }
    }
}

} // namespace afsbp::detail
