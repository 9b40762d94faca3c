// A Runge-Kutta method on a linear problem, where a step is a polynomial in z = -cfl K.
// For advection K is dx D.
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
// Above this a step goes through the method's own stages.
inline constexpr double max_amplification = 1000;

// The norms that relaxation needs, for a step of any size, from the Gram matrix of the K^j u. No
// state is subtracted from another, so fine grids keep their digits.
class NormsFromGram {
public:
    explicit NormsFromGram(const Tableau& tableau);

    // How many of the Gram matrix's sums that takes.
    [[nodiscard]] std::size_t sums() const {
        return static_cast<std::size_t>(gram_index(stages_, stages_)) + 1;
    }

    // In units of dx Σ u².
    [[nodiscard]] StepNorms operator()(const ScaledSums& gram, double cfl) const;

private:
    int stages_;
    // What multiplies <z^j u, z^k u> in the two norms, at gram_index(j, k).
    std::array<double, max_gram_size> gain_weight_{};
    std::array<double, max_gram_size> increment_weight_{};
};

} // namespace afsbp::detail
