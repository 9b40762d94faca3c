// rdpk35 in the forms that spare a rival its stage slopes.
#pragma once

#include <afsbp/tableau.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace afsbp::bench {

// On a linear problem, in the powers w_j = z^j u of z = -dt D for j = 1, …, 5. Mirrored in
// targets/native.py. Index j stands for w_{j+1}.
struct Polynomial {
    static constexpr std::size_t degree = 5;

    // A step adds d = Σ step[j] w_j, and γ = Σ_{j≤k} gain[j][k] <w_j, w_k> / <d, d>.
    std::array<double, degree> step{};
    std::array<std::array<double, degree>, degree> gain{};
};

inline Polynomial rdpk35_polynomial() {
    constexpr std::size_t degree = Polynomial::degree;
    const Tableau tableau = rdpk35();
    Polynomial result;
    std::array<std::array<double, degree>, degree> slope{}; // of each stage, in the powers
    for (std::size_t i = 0; i < degree; ++i) {
        std::array<double, degree> change{}; // y_i - u
        slope[i][0] = 1;
        for (std::size_t j = 0; j < i; ++j) {
            for (std::size_t earlier = 0; earlier < i; ++earlier) {
                change[j] += tableau.a()[i][earlier] * slope[earlier][j];
            }
            slope[i][j + 1] = change[j];
        }
        for (std::size_t k = 0; k < degree; ++k) {
            const double weighted = tableau.b()[i] * slope[i][k];
            result.step[k] += weighted;
            for (std::size_t j = 0; j < degree; ++j) {
                result.gain[std::min(j, k)][std::max(j, k)] += 2 * change[j] * weighted;
            }
        }
    }
    return result;
}

// y_{i+1} = Σ_{j≤i} value[i][j] y_j + slope[i] dt F(y_i), from y_0 = u to the new state y_5.
struct ShuOsher {
    using Row = std::array<double, Polynomial::degree + 1>;

    std::array<Row, Polynomial::degree> value{};
    Row slope{};
};

inline ShuOsher rdpk35_shu_osher() {
    const Tableau tableau = rdpk35();
    ShuOsher result;
    for (std::size_t i = 0; i < Polynomial::degree; ++i) {
        const auto& a = i + 1 < Polynomial::degree ? tableau.a()[i + 1] : tableau.b();
        result.slope[i] = a[i];
        result.value[i][0] = 1;
        // Each earlier stage, solved for its slope.
        for (std::size_t j = 0; j < i; ++j) {
            const double weight = a[j] / result.slope[j];
            result.value[i][j + 1] += weight;
            for (std::size_t k = 0; k <= j; ++k) {
                result.value[i][k] -= weight * result.value[j][k];
            }
        }
    }
    return result;
}

} // namespace afsbp::bench
