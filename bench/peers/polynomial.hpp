// rdpk35 on a linear problem, in the powers w_j = z^j u of z = -dt D for j = 1, …, 5.
#pragma once

#include <afsbp/tableau.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace afsbp::bench {

// Mirrored in targets/native.py. Index j stands for w_{j+1}.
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

} // namespace afsbp::bench
