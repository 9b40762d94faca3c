// The exact solution of a scalar law: u keeps its value along x = ξ + t f'(u(ξ, 0)).
#include "runtime/checks.hpp"

#include <afsbp/conservation_law.hpp>
#include <afsbp/integrator.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp {
namespace {

using namespace detail;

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
double wrapped(const Grid& grid, double x) {
    // Most places are less than a period away, and need no division.
    const double offset = x - grid.x_min();
    const double turns = std::abs(offset) < grid.length() ? (offset < 0 ? -1 : 0)
                                                          : std::floor(offset / grid.length());
    return std::clamp(x - turns * grid.length(), grid.x_min(), grid.x_max());
}

Function continued(const Grid& grid, const Function& f) {
    require_function(f);
    return [grid, f](double x) { return f(wrapped(grid, x)); };
}

double shift_of(const Advection& problem, double time) {
    require_finite("speed times time", problem.speed * time);
    return std::fmod(problem.speed * time, problem.grid.length());
}

class Characteristics {
public:
    Characteristics(ConservationLaw law, const Function& initial)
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
        constexpr std::size_t stops = 5;
        double u[stops];
        double f[stops];
        double speed[stops];
        for (std::size_t i = 0; i < stops; ++i) {
            u[i] = std::lerp(from, to, static_cast<double>(i) / (stops - 1));
        }
        law_.flux(u, f, speed);
        double total = 0;
        for (std::size_t i = 1; i < stops; ++i) {
            total += std::max(speed[i - 1] - speed[i], 0.0);
        }
        // Less than this may be the error of a numerical f'.
        return total > 1e-7 * std::abs(speed[0]) ? total : 0;
    }

    [[nodiscard]] double solution(double x, double time) const {
        constexpr double epsilon = std::numeric_limits<double>::epsilon();
        const auto miss = [&](double foot) { return foot + time * speed_from(foot) - x; };
        const double guess = x - time * speed_from(x);
        if (!std::isfinite(guess)) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        const double length = law_.grid.length();
        const double tolerance = 2 * epsilon * (std::abs(guess) + length);
        // The miss grows with the foot, at a rate of 1 on average, so doubling finds the other
        // side.
        const double first_miss = miss(guess);
        double step = 2 * first_miss;
        while (std::abs(first_miss) > tolerance && miss(guess - step) * first_miss > 0) {
            step *= 2;
        }
        const Bracket around{std::min(guess, guess - step), std::max(guess, guess - step)};
        const Bracket foot = close_in(miss, around, tolerance, tolerance);
        // Between the values on either side of a jump lies a fan of characteristics.
        const Bracket sides{initial_(foot.low), initial_(foot.high)};
        const auto fan_miss = [&](double u) { return foot.low + time * speed_of(u) - x; };
        const double digit = 4 * epsilon * (std::abs(sides.low) + std::abs(sides.high));
        return close_in(fan_miss, sides, digit, 0).high;
    }

private:
    ConservationLaw law_;
    Function initial_;
};

// The part of an interval over which the wave speed falls fastest.
struct Descent {
    double start;
    double width;
    double rate;
};

Descent steepest(const Characteristics& curves, double start, double width, std::size_t parts) {
    Descent descent{start, width / static_cast<double>(parts), 0};
    double left = curves.value_at(start);
    for (std::size_t part = 0; part < parts; ++part) {
        const double x = start + static_cast<double>(part) * descent.width;
        const double right = curves.value_at(x + descent.width);
        if (const double rate = curves.fall(left, right) / descent.width; rate > descent.rate) {
            descent.start = x;
            descent.rate = rate;
        }
        left = right;
    }
    return descent;
}

} // namespace

double shock_time(const ConservationLaw& law, const Function& initial) {
    const Characteristics curves(law, initial);
    const Grid& grid = law.grid;
    Descent descent = steepest(curves, grid.x_min(), grid.length(),
                               std::clamp<std::size_t>(grid.cells(), 1 << 14, 1 << 17));
    // A smooth slope settles under magnification. A jump's keeps growing.
    while (descent.rate > 0 && descent.width > 1e-12 * grid.length()) {
        const Descent closer =
            steepest(curves, descent.start - descent.width, 3 * descent.width, 48);
        if (closer.rate <= descent.rate * (1 + 1e-4)) {
            return 1 / std::max(closer.rate, descent.rate);
        }
        descent = closer;
    }
    return descent.rate > 0 ? 0 : std::numeric_limits<double>::infinity();
}

Function exact_solution(const Advection& problem, const Function& initial, double time) {
    return [shift = shift_of(problem, time), f = continued(problem.grid, initial)](double x) {
        return f(x - shift);
    };
}

BatchFunction exact_solution(const Advection& problem, const BatchFunction& initial, double time) {
    require_function(initial);
    return [grid = problem.grid, shift = shift_of(problem, time),
            initial](std::span<const double> x, std::span<double> f) {
        constexpr std::size_t most = 1024;
        double feet[most];
        for (std::size_t first = 0; first < x.size(); first += most) {
            const std::size_t count = std::min(most, x.size() - first);
            std::ranges::transform(x.subspan(first, count), feet,
                                   [grid, shift](double at) { return wrapped(grid, at - shift); });
            initial({feet, count}, f.subspan(first, count));
        }
    };
}

Function exact_solution(const ConservationLaw& law, const Function& initial, double time) {
    require_finite("the time", time);
    if (time < 0) {
        reject("the time must not be negative, but is ", time);
    }
    return [curves = Characteristics(law, initial), time](double x) {
        return curves.solution(x, time);
    };
}

} // namespace afsbp
