#include "stepping/relaxation.hpp"

#include "runtime/checks.hpp"
#include "stepping/polynomial.hpp"

namespace afsbp::detail {

void require_relaxable(const Tableau& tableau, Scheme scheme) {
    const std::vector<double> c = stability_polynomial(tableau);
    const double second_order_sum = c.size() > 2 ? c[2] : 0;
    if (!(std::abs(second_order_sum - 0.5) <= order_tolerance)) {
        reject("relaxation needs a method of order 2 or more, but the sum of b_i c_i is ",
               second_order_sum, ", not 0.5");
    }
    for (std::size_t i = 0; scheme == Scheme::upwind && i < tableau.stages(); ++i) {
        if (tableau.b()[i] < 0) {
            reject("relaxation of the upwind scheme needs weights that are not negative, but b_",
                   i + 1, " is ", tableau.b()[i]);
        }
    }
}

} // namespace afsbp::detail
