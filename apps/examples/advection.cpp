// Carries a smooth wave once around a periodic interval with the upwind Active Flux scheme, and
// prints its energy on the way.
#include <afsbp/afsbp.hpp>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numbers>

int main() {
    const afsbp::Grid grid{0.0, 2 * std::numbers::pi, 200};
    const auto wave = [](double x) { return std::exp(std::sin(x)); };
    afsbp::Vector<double> u = afsbp::project(grid, wave);

    const afsbp::Advection problem{.grid = grid, .speed = 1.0, .scheme = afsbp::Scheme::upwind};
    afsbp::Integrator<double> integrator{problem, afsbp::rdpk35(), {.cfl = 0.5, .relax = true}};

    const auto report = [&](const afsbp::Progress& progress) {
        std::printf("t = %.4f  energy = %.12e\n", progress.time,
                    afsbp::energy(integrator.mass(), u));
        return true;
    };
    const double period = grid.length() / problem.speed;
    integrator.advance_to(u, period, report, 100);

    // After one period the exact solution is the initial wave; the scheme is of third order.
    const double error = afsbp::error_l2(grid, u, wave);
    std::printf("error after one period: %.3e\n", error);
    return error < 10 * std::pow(grid.dx(), 3) ? EXIT_SUCCESS : EXIT_FAILURE;
}
