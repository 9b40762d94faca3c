#include "stepping/order_conditions.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <vector>

namespace afsbp::detail {
namespace {

// Scales a quantity of this size to 1. Entries that are exact in double keep their bits.
double correction(double size) {
    return std::abs(size - 1) <= 16 * std::numeric_limits<double>::epsilon() ? 1 : 1 / size;
}

void scale_by(double factor, std::vector<double>& entries) {
    for (double& entry : entries) {
        entry *= factor;
    }
}

} // namespace

bool meets_condition(const Tableau& tableau, int degree, double sum, double exact) {
    constexpr double last_decimal = 1e-6;
    double weights = 0;
    for (const double weight : tableau.b()) {
        weights += std::abs(weight);
    }
    const double rounding = last_decimal * degree * static_cast<double>(tableau.stages()) * weights;
    // Conditions of high order are small numbers themselves.
    return std::abs(sum - exact) <= std::min(rounding, 1e-3 * exact);
}

Tableau consistent(const Tableau& printed) {
    std::vector<std::vector<double>> a = printed.a();
    std::vector<double> b = printed.b();
    scale_by(correction(std::accumulate(b.begin(), b.end(), 0.0)), b);
    double moment = 0;
    for (std::size_t i = 0; i < b.size(); ++i) {
        moment += b[i] * std::accumulate(a[i].begin(), a[i].end(), 0.0);
    }
    if (meets_condition(printed, 2, moment, 0.5)) {
        for (std::vector<double>& row : a) {
            scale_by(correction(2 * moment), row);
        }
    }
    return {a, b};
}

} // namespace afsbp::detail
