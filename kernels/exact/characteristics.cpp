// Exact solutions before any shock, and the time of the first.
#include "exact/characteristics.hpp"

#include <afsbp/integrator.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp {
namespace {

using namespace detail;

double shift_of(const Advection& problem, double time) {
    require_finite("speed times time", problem.speed * time);
    return std::fmod(problem.speed * time, problem.grid.length());
}

// The part of an interval over which the wave speed falls fastest.
struct Descent {
    double start;
    double width;
    double rate;
};

Descent steepest(const LawCharacteristics& curves, double start, double width, std::size_t parts) {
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
    const LawCharacteristics curves(law, initial);
    const Grid& grid = law.grid;
    Descent descent = steepest(curves, grid.x_min(), grid.length(), feet_per_period(grid));
    // Between close places, a gentle slope is lost in the noise of f'.
    for (std::size_t parts = 4096; descent.rate == 0 && parts >= 64; parts /= 4) {
        descent = steepest(curves, grid.x_min(), grid.length(), parts);
    }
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
    require_time(time);
    return [curves = LawCharacteristics(law, initial), time](double x) {
        return curves.solution(x, time);
    };
}

} // namespace afsbp
