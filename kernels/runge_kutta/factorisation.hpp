// A step's polynomial as a product of real factors.
#pragma once

#include <optional>
#include <vector>

namespace afsbp::detail {

// P(z) = 1 + scale z Π (1 + f z) Π (1 + g z (1 + h z)).
struct Factorisation {
    struct Quadratic {
        double g;
        double h;
    };

    double scale;
    std::vector<double> linear;
    std::vector<Quadratic> quadratic;
};

// Nothing if the product would lose digits that the coefficients c_0 = 1, c_1, … keep.
std::optional<Factorisation> factorise(const std::vector<double>& polynomial);

} // namespace afsbp::detail
