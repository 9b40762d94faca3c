// How a sweep forms each stage's increment d = dt Σ a_ij k_j, and last that of the step.
#pragma once

#include "simd/kernels.hpp"

#include <afsbp/tableau.hpp>

#include <cmath>
#include <vector>

namespace afsbp::detail {

// In many methods, ssprk33 and ssprk43 among them, each row of the tableau begins with a multiple
// of the row before. A stage then keeps its increment for the next alone. Else it keeps its slope.
template <class T> struct StagePlan {
    struct Stage {
        T factor; // of its own slope
        // Of what earlier stages have kept.
        std::vector<T> weights{};
        std::vector<std::size_t> earlier{};
        // For how many later stages it keeps something.
        Index kept_for = 0;
    };

    explicit StagePlan(const Tableau& tableau) {
        std::vector<std::vector<double>> rows(tableau.a().begin() + 1, tableau.a().end());
        rows.push_back(tableau.b());
        const auto ratio = [&](std::size_t i) { return rows[i][i - 1] / rows[i - 1][i - 1]; };
        for (std::size_t i = 1; i < rows.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                keeps_slopes = keeps_slopes || !(std::abs(ratio(i) * rows[i - 1][j] - rows[i][j]) <=
                                                 4e-16 * std::abs(rows[i][j]));
            }
        }
        for (std::size_t i = 0; i < rows.size(); ++i) {
            Stage& stage = stages.emplace_back(Stage{static_cast<T>(rows[i][i])});
            for (std::size_t j = keeps_slopes || i == 0 ? 0 : i - 1; j < i; ++j) {
                if (rows[i][j] != 0) {
                    stage.weights.push_back(static_cast<T>(keeps_slopes ? rows[i][j] : ratio(i)));
                    stage.earlier.push_back(j);
                    stages[j].kept_for = static_cast<Index>(i - j);
                }
            }
        }
    }

    bool keeps_slopes = false;
    std::vector<Stage> stages;
};

} // namespace afsbp::detail
