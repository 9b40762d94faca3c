// Rounding errors over many steps, where a factor lies just beside a simple fraction.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <vector>

namespace afsbp::test {
namespace {

void check_float_steps(const Advection& problem, const StepOptions& options) {
    constexpr int steps = 1000;
    const Vector<float> start = project<float>(problem.grid, wave);
    const auto error = [&](std::span<const float> u, const Progress& end) {
        return error_l2(problem.grid, u, exact_solution(problem, wave, end.time));
    };

    Integrator<double> exact(problem, rdpk35(), options);
    std::vector<double> wide(start.begin(), start.end());
    for (int step = 0; step < steps; ++step) {
        exact.steps(wide, 1);
        for (double *value = wide.data(), *end = value + wide.size(); value < end; ++value) {
            *value = static_cast<float>(*value);
        }
    }
    const double rounded_once =
        error(std::vector<float>(wide.begin(), wide.end()), exact.progress());

    for (const Execution& execution : every_isa(1)) {
        Vector<float> u = start;
        const Progress end =
            Integrator<float>(problem, rdpk35(), options, execution).steps(u, steps);
        EXPECT_LE(error(u, end), std::max(3 * rounded_once, 1e-5))
            << "CFL " << *options.cfl << ", " << describe(execution);
    }
}

TEST(FloatSteps, AreAsGoodAsExactOnesRoundedOnce) {
    for (const Scheme scheme : {Scheme::central, Scheme::upwind}) {
        for (const double cfl : {0.50000005, 0.49999997, 0.25000003, 0.47}) {
            check_float_steps({circle(10'000), 1, scheme}, {.cfl = cfl, .relax = false});
        }
        check_float_steps({circle(10'000), -1, scheme}, {.cfl = 0.5, .relax = true});
    }
}

} // namespace
} // namespace afsbp::test
