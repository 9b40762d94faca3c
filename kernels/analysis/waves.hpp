// The waves of a grid, and arithmetic on their 2×2 symbols.
#pragma once

#include "operators/symbol.hpp"
#include "runtime/reduce.hpp"

#include <cmath>
#include <numbers>

namespace afsbp::detail {

// θ of the wave with k < cells periods on the grid, in (-π, π].
inline double wave_angle(const Grid& grid, std::size_t k) {
    const auto cells = static_cast<double>(grid.cells());
    const double periods = static_cast<double>(k) - (2 * k > grid.cells() ? cells : 0);
    return 2 * std::numbers::pi * (periods / cells);
}

// Adds up what visit(sum, phase, copies) gathers for θ from 0 to π, in that order. The wave at -θ
// is the complex conjugate, so a wave stands for two copies unless it is real.
template <class Sum, class Visit>
Sum sum_over_waves(const Grid& grid, const Execution& execution, const Visit& visit) {
    const std::size_t waves = grid.cells() / 2 + 1;
    const int threads = team_size(execution, waves, tuning::threaded_function_cells);
    return sum_over_blocks<Sum>(waves, threads, execution, [&](Range block) {
        Sum sum{};
        for (std::size_t k = block.begin; k < block.end; ++k) {
            const std::size_t copies = k == 0 || 2 * k == grid.cells() ? 1 : 2;
            visit(sum, Phase(wave_angle(grid, k)), copies);
        }
        return sum;
    });
}

// The largest magnitude that it has been given. Unlike std::max, it never forgets a NaN.
class Worst {
public:
    Worst& add(double value) {
        if (!(std::abs(value) <= value_) && !std::isnan(value_)) {
            value_ = std::abs(value);
        }
        return *this;
    }
    // For numbers of moderate size: std::abs would take most of a scan's time.
    Worst& add(Complex value) { return add(std::sqrt(std::norm(value))); }
    Worst& add(const Symbol& s) { return add(s[0][0]).add(s[0][1]).add(s[1][0]).add(s[1][1]); }
    Worst& operator+=(const Worst& other) { return add(other.value_); }

    [[nodiscard]] double value() const { return value_; }

private:
    double value_ = 0;
};

} // namespace afsbp::detail
