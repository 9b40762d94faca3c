// Kraaijevanger's radius of absolute monotonicity (BIT 31, 1991): the largest r for which each
// stage is a convex combination of the state and of Euler steps of size dt / r from earlier stages.
#include <afsbp/tableau.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace afsbp {
namespace {

// With K the rows of A and then b, the weights of those steps are
// P = r K (I + r K)⁻¹ = r K - r K P.
bool is_convex_combination(const Tableau& tableau, double r) {
    constexpr double rounding = 2e-6; // of entries with six decimals
    std::vector<std::vector<double>> weights;
    for (std::size_t i = 0; i <= tableau.stages(); ++i) {
        const std::vector<double>& k = i < tableau.stages() ? tableau.a()[i] : tableau.b();
        std::vector<double> row(i);
        for (std::size_t j = 0; j < i; ++j) {
            row[j] = r * k[j];
            for (std::size_t m = j + 1; m < i; ++m) {
                row[j] -= r * k[m] * weights[m][j];
            }
        }
        if (std::ranges::any_of(row, [&](double weight) { return weight < -rounding * r * r; }) ||
            std::accumulate(row.begin(), row.end(), 0.0) > 1 + rounding * r) {
            return false;
        }
        weights.push_back(row);
    }
    return true;
}

} // namespace

double ssp_coefficient(const Tableau& tableau) {
    double low = 0;
    auto high = static_cast<double>(tableau.stages());
    while (high - low > 1e-6) {
        const double r = (low + high) / 2;
        (is_convex_combination(tableau, r) ? low : high) = r;
    }
    return std::round(low * 1e4) / 1e4;
}

} // namespace afsbp
