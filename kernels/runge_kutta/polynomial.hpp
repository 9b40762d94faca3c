// A Runge-Kutta method on a linear problem, where a step is a polynomial in z = -cfl (dx D).
#pragma once

#include "runge_kutta/relaxation.hpp"
#include "runtime/scaled_sums.hpp"
#include "simd/kernels.hpp"

#include <afsbp/tableau.hpp>

#include <array>
#include <vector>

namespace afsbp::detail {

// c_0 = 1, c_1, … of the step u ← Σ c_j z^j u, up to the last that is not zero.
std::vector<double> step_polynomial(const Tableau& tableau);

// Σ |c_j| radius^j: how much the polynomial's terms magnify rounding errors for |z| = radius.
double amplification(const Tableau& tableau, double radius);

class StepPolynomial {
public:
    explicit StepPolynomial(const Tableau& tableau);

    [[nodiscard]] int stages() const { return stages_; }
    [[nodiscard]] int degree() const { return unit_step_.stages; }

    // u ← u + γ Σ_{j≥1} c_j z^j u.
    template <class T> void set_horner(double cfl, double gamma, HornerStep<T>& step) const {
        step.stages = degree();
        for (int j = 0; j < degree(); ++j) {
            const double scale = j == degree() - 1 ? gamma * cfl : cfl;
            step.factor[j] = static_cast<T>(scale * unit_step_.factor[j]);
            step.skips_slope[j] = unit_step_.skips_slope[j];
        }
    }

    // In units of dx Σ u². No state is subtracted from another, so fine grids keep their digits.
    [[nodiscard]] StepNorms norms(const ScaledSums& gram, double cfl) const;

private:
    int stages_;
    HornerStep<double> unit_step_{};
    // What multiplies <z^j u, z^k u> in the two norms, at gram_index(j, k).
    std::array<double, max_gram_size> gain_weight_{};
    std::array<double, max_gram_size> increment_weight_{};
};

} // namespace afsbp::detail
