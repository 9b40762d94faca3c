#include "runge_kutta/polynomial.hpp"

namespace afsbp::detail {
namespace {

using Coefficients = std::array<long double, Tableau::max_stages + 1>;

// 1 + z Σ_j weights[j] y_j.
Coefficients combine(const std::vector<double>& weights, const std::vector<Coefficients>& y) {
    Coefficients result{1};
    for (std::size_t j = 0; j < y.size(); ++j) {
        for (std::size_t power = 0; power <= j; ++power) {
            result[power + 1] += weights[j] * y[j][power];
        }
    }
    return result;
}

// The stage values y_i as polynomials in z.
std::vector<Coefficients> stage_polynomials(const Tableau& tableau) {
    std::vector<Coefficients> y;
    for (const std::vector<double>& row : tableau.a()) {
        y.push_back(combine(row, y));
    }
    return y;
}

} // namespace

std::vector<double> step_polynomial(const Tableau& tableau) {
    std::vector<double> c;
    for (const long double coefficient : combine(tableau.b(), stage_polynomials(tableau))) {
        c.push_back(static_cast<double>(coefficient));
    }
    while (c.back() == 0) {
        c.pop_back();
    }
    return c;
}

double amplification(const Tableau& tableau, double radius) {
    double sum = 0;
    double power = 1;
    for (const double coefficient : step_polynomial(tableau)) {
        sum += std::abs(coefficient) * power;
        power *= radius;
    }
    return sum;
}

NormsFromGram::NormsFromGram(const Tableau& tableau) : stages_(static_cast<int>(tableau.stages())) {
    const std::vector<Coefficients> y = stage_polynomials(tableau);
    const Coefficients c = combine(tableau.b(), y);
    for (std::size_t k = 1; k <= tableau.stages(); ++k) {
        for (std::size_t j = 1; j <= k; ++j) {
            // 2 Σ b_i <y_i - u, z y_i>, for the powers (j, k) and (k, j) together.
            long double gain = 0;
            for (std::size_t i = 0; i < y.size(); ++i) {
                gain += tableau.b()[i] * (y[i][j] * y[i][k - 1] + y[i][k] * y[i][j - 1]);
            }
            const int orders = j == k ? 1 : 2;
            const auto index =
                static_cast<std::size_t>(gram_index(static_cast<int>(j), static_cast<int>(k)));
            gain_weight_[index] = static_cast<double>(orders * gain);
            increment_weight_[index] = static_cast<double>(orders * c[j] * c[k]);
        }
    }
}

StepNorms NormsFromGram::operator()(const ScaledSums& gram, double cfl) const {
    StepNorms norms{};
    if (gram.sums[0] == 0) {
        return norms;
    }
    const double unit = 1 / gram.sums[0];
    double power_k = 1;
    std::size_t index = 1;
    for (int k = 1; k <= stages_; ++k) {
        power_k *= -cfl;
        double power = power_k;
        for (int j = 1; j <= k; ++j, ++index) {
            power *= -cfl;
            const double product = power * (unit * gram.sums[index]);
            norms.gain += gain_weight_[index] * product;
            norms.increment += increment_weight_[index] * product;
        }
    }
    norms.state = 1;
    return norms;
}

} // namespace afsbp::detail
