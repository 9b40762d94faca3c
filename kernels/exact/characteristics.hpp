// What the exact solutions of a scalar law share: u keeps its value along x = ξ + t f'(u(ξ, 0)).
#pragma once

#include "projection/cell_average.hpp"
#include "runtime/checks.hpp"

#include <afsbp/conservation_law.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace afsbp::detail {

struct Bracket {
    double low;
    double high;
};

// Closes in on the change of sign of g, with g(low) ≤ 0 ≤ g(high), until the bracket is narrower
// than `width` or |g| below `small`. Ridders' method: never slower than bisection.
template <class G> Bracket close_in(const G& g, Bracket bracket, double width, double small) {
    double g_low = g(bracket.low);
    double g_high = g(bracket.high);
    const auto probe = [&](double x) {
        const double value = g(x);
        if (!(value > small)) {
            bracket.low = x;
            g_low = value;
        }
        if (!(value < -small)) {
            bracket.high = x;
            g_high = value;
        }
        return value;
    };
    while (std::abs(bracket.high - bracket.low) > width) {
        const double radius = (bracket.high - bracket.low) / 2;
        const double middle = bracket.low + radius;
        const double product = g_low * g_high;
        const double g_middle = probe(middle);
        const double guess = middle - radius * g_middle / std::sqrt(g_middle * g_middle - product);
        if ((guess - bracket.low) * (bracket.high - guess) > 0) {
            probe(guess);
        }
    }
    return bracket;
}

// The place in the grid's interval that lies a whole number of periods from x.
inline double wrapped(const Grid& grid, double x) {
    // Most places are less than a period away, and need no division.
    const double offset = x - grid.x_min();
    const double turns = std::abs(offset) < grid.length() ? (offset < 0 ? -1 : 0)
                                                          : std::floor(offset / grid.length());
    return std::clamp(x - turns * grid.length(), grid.x_min(), grid.x_max());
}

inline Function continued(const Grid& grid, const Function& f) {
    require_function(f);
    return [grid, f](double x) { return f(wrapped(grid, x)); };
}

// At how many places of a period the initial values are looked at.
inline std::size_t feet_per_period(const Grid& grid) {
    return std::clamp<std::size_t>(grid.cells(), 1 << 14, 1 << 17);
}

class LawCharacteristics {
public:
    LawCharacteristics(ConservationLaw law, const Function& initial)
        : law_(std::move(law)), initial_(continued(law_.grid, initial)) {}

    [[nodiscard]] double speed_of(double u) const {
        double f = 0;
        double speed = 0;
        law_.flux({&u, 1}, {&f, 1}, {&speed, 1});
        return speed;
    }

    [[nodiscard]] double value_at(double foot) const { return initial_(foot); }
    [[nodiscard]] double speed_from(double foot) const { return speed_of(initial_(foot)); }

    // How far the wave speed falls on the way from one value to another. The values in between
    // count, since across a jump a flux that is not convex can have equal speeds at both ends.
    [[nodiscard]] double fall(double from, double to) const {
        const std::array speed = speeds_between<5>(from, to);
        double total = 0;
        for (std::size_t i = 1; i < speed.size(); ++i) {
            total += std::max(speed[i - 1] - speed[i], 0.0);
        }
        // A small fall may be the error of a numerical f', and a tiny one is mostly rounding.
        const double size = std::abs(speed[0]);
        const bool is_real =
            total > 1e-7 * size || (total > 1e4 * epsilon * size && falls_evenly(from, to, total));
        return is_real ? total : 0;
    }

    [[nodiscard]] double solution(double x, double time) const {
        const auto miss = [&](double foot) { return foot + time * speed_from(foot) - x; };
        const double guess = x - time * speed_from(x);
        if (!std::isfinite(guess)) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        const double tolerance = foot_tolerance(guess);
        // The miss grows with the foot, at a rate of 1 on average, so doubling finds the other
        // side.
        const double first_miss = miss(guess);
        double step = 2 * first_miss;
        while (std::abs(first_miss) > tolerance && miss(guess - step) * first_miss > 0) {
            step *= 2;
        }
        const Bracket around{std::min(guess, guess - step), std::max(guess, guess - step)};
        return along(x, time, around).value;
    }

    // The foot of the characteristic that reaches x from within a bracket, and its value.
    [[nodiscard]] Sample along(double x, double time, Bracket around) const {
        const double tolerance = foot_tolerance((around.low + around.high) / 2);
        const auto miss = [&](double foot) { return foot + time * speed_from(foot) - x; };
        const Bracket foot = close_in(miss, around, tolerance, tolerance);
        // Between the values on either side of a jump lies a fan of characteristics.
        return {foot.low, in_fan(x, time, foot.low, {initial_(foot.low), initial_(foot.high)})};
    }

    // The value that goes from the foot to x. `sides` has a slower one and a faster one.
    [[nodiscard]] double in_fan(double x, double time, double foot, Bracket sides) const {
        const auto miss = [&](double u) { return foot + time * speed_of(u) - x; };
        const double digit = 4 * epsilon * (std::abs(sides.low) + std::abs(sides.high));
        return close_in(miss, sides, digit, 0).high;
    }

private:
    static constexpr double epsilon = std::numeric_limits<double>::epsilon();

    template <std::size_t Stops>
    [[nodiscard]] std::array<double, Stops> speeds_between(double from, double to) const {
        std::array<double, Stops> u;
        std::array<double, Stops> f;
        std::array<double, Stops> speed;
        for (std::size_t i = 0; i < Stops; ++i) {
            u[i] = std::lerp(from, to, static_cast<double>(i) / (Stops - 1));
        }
        law_.flux(u, f, speed);
        return speed;
    }

    // Noise changes as much from stop to stop as over the whole way.
    [[nodiscard]] bool falls_evenly(double from, double to, double total) const {
        const std::array speed = speeds_between<65>(from, to);
        for (std::size_t i = 2; i < speed.size(); ++i) {
            const double bend = (speed[i] - speed[i - 1]) - (speed[i - 1] - speed[i - 2]);
            if (!(std::abs(bend) <= 1e-3 * total)) {
                return false;
            }
        }
        return true;
    }

    [[nodiscard]] double foot_tolerance(double foot) const {
        return 2 * epsilon * (std::abs(foot) + law_.grid.length());
    }

    ConservationLaw law_;
    Function initial_;
};

} // namespace afsbp::detail
