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

Function continued(const Grid& grid, Function f) {
    if (!f) {
        reject("the function is empty");
    }
    return [grid, f = std::move(f)](double x) {
        const double turns = std::floor((x - grid.x_min()) / grid.length());
        return f(std::clamp(x - turns * grid.length(), grid.x_min(), grid.x_max()));
    };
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

    [[nodiscard]] double speed_from(double foot) const { return speed_of(initial_(foot)); }

    [[nodiscard]] double solution(double x, double time) const {
        constexpr double epsilon = std::numeric_limits<double>::epsilon();
        const auto miss = [&](double foot) { return foot + time * speed_from(foot) - x; };
        const double guess = x - time * speed_from(x);
        if (!std::isfinite(guess)) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        // A foot that moves by the domain's length moves its characteristic by as much.
        const double length = law_.grid.length();
        const double low = guess - length * std::ceil(miss(guess) / length);
        const double tolerance = 2 * epsilon * (std::abs(low) + length);
        const Bracket foot = close_in(miss, {low, low + length}, tolerance, tolerance);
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
    double left = curves.speed_from(start);
    for (std::size_t part = 0; part < parts; ++part) {
        const double x = start + static_cast<double>(part) * descent.width;
        const double right = curves.speed_from(x + descent.width);
        // A fall within the error of a numerical f' is none.
        if (const double fall = left - right;
            fall > 1e-10 * std::abs(left) && fall / descent.width > descent.rate) {
            descent.start = x;
            descent.rate = fall / descent.width;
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
                               std::clamp<std::size_t>(grid.cells(), 1 << 12, 1 << 18));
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
    require_finite("speed times time", problem.speed * time);
    return [f = continued(problem.grid, initial),
            shift = std::fmod(problem.speed * time, problem.grid.length())](double x) {
        return f(x - shift);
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
