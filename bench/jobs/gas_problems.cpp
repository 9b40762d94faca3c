// run_pyclaw.py states the same problems for PyClaw.
#include "jobs/gas_problems.hpp"

#include <afsbp/afsbp.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace afsbp::bench {

void solve_gas_problem(std::string_view name, int cells, double* density) {
    const Execution alone{.threads = 1};
    const auto solve = [&](const BalanceLaw& problem, const FieldFunction& initial, double start,
                           double end) {
        Vector<double> u(problem.size(), alone);
        initial_state(problem, problem.box().whole(), initial, start, u, alone);
        // With the limiter at its defaults. Without it near the limit of stability, as PyClaw runs.
        Integrator<double> rk = problem.limiter()
                                    ? Integrator<double>(problem, ssprk43(), {}, alone)
                                    : Integrator<double>(problem, rdpk35(), {.cfl = 0.8}, alone);
        rk.advance_to(u, end - start);
        std::copy_n(cell_averages(problem, u).begin(), problem.box().cells(), density);
    };
    const auto tube = [&](double left, double right) {
        const Box box(Grid(left, right, cells), {Boundary::outflow(), Boundary::outflow()});
        return BalanceLaw(euler(1), box, Scheme::upwind, Limiter{});
    };
    if (name == "vortex") {
        const auto vortex = [](double x, double y) {
            const double e = 5 * std::exp((1 - x * x - y * y) / 2) / (2 * std::numbers::pi);
            const double temperature = 1 - e * e / 7;
            const double rho = temperature * temperature * std::sqrt(temperature);
            const double u = 1 - e * y;
            const double v = 1 + e * x;
            return std::array{rho, rho * u, rho * v,
                              rho * (temperature / 0.4 + (u * u + v * v) / 2)};
        };
        solve({euler(2), Box(Grid(-10, 10, cells), Grid(-10, 10, cells))}, vortex, 0, 0.5);
    } else if (name == "shu-osher") {
        const auto waves = [](double x) {
            const auto [rho, u, p] = x < -4 ? std::array{3.857143, 2.629369, 10.33333}
                                            : std::array{1 + std::sin(5 * x) / 5, 0.0, 1.0};
            return std::array{rho, rho * u, p / 0.4 + rho * u * u / 2};
        };
        solve(tube(-5, 5), waves, 0, 1.8);
    } else {
        solve(tube(0, 1), shock_tube({1, 0, 1}, {0.125, 0, 0.1}, 0.5),
              name == "sod-exact" ? 0.2 : 0, 0.2);
    }
}

} // namespace afsbp::bench
