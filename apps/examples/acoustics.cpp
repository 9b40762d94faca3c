// Linear acoustics, p_t + c v_x = 0 and v_t + c p_x = 0, by flux splitting: the wave p + v runs to
// the right and gets D-, the wave p - v runs to the left and gets D+. The energy of the two fields
// in the upwind mass then falls, and relaxation carries that over to the time steps.
#include <afsbp/afsbp.hpp>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <span>

int main() {
    using namespace afsbp;
    const Grid grid{-1.0, 1.0, 100};
    const double c = 2;
    const std::size_t size = grid.size();
    const Operator minus = derivative_minus(grid);
    const Operator plus = derivative_plus(grid);
    const Mass mass = mass_upwind(grid);

    const auto slopes = [&](double /*t*/, std::span<const double> u, std::span<double> du) {
        const auto p = u.first(size);
        const auto v = u.last(size);
        const auto dp = du.first(size);
        const auto dv = du.last(size);
        // dp = -c/2 (D-(p + v) - D+(p - v)) and dv = -c/2 (D-(p + v) + D+(p - v)).
        apply(minus, p, dp, -c / 2);
        apply(minus, v, dp, -c / 2, 1);
        stage(plus, p, dp, dv, -c / 2, 1);
        apply(plus, v, dv, c / 2, 1);
        apply(plus, p, dp, c / 2, 1);
        apply(plus, v, dp, -c / 2, 1);
    };

    // A pressure pulse at rest: p, then v.
    Vector<double> state(2 * size);
    const std::span<double> u(state);
    const auto pulse = [](double x) { return std::exp(-40 * x * x); };
    project(grid, pulse, u.first(size));

    Integrator<double> integrator{System<double>{grid, slopes, 2},
                                  rdpk35(),
                                  {.dt = 0.5 * grid.dx() / c, .relax = true, .mass = mass}};
    const auto total_energy = [&] {
        return energy(mass, u.first(size)) + energy(mass, u.last(size));
    };
    double last = total_energy();
    bool falls = true;
    const auto report = [&](const Progress& progress) {
        const double now = total_energy();
        std::printf("t = %.3f  energy = %.9e  change = %.3e\n", progress.time, now, now - last);
        falls = falls && now < last;
        last = now;
        return true;
    };
    integrator.advance_to(u, grid.length() / c, report, 20);

    // The two halves of the pulse have gone round and met again.
    const double error = error_l2(grid, u.first(size), pulse);
    std::printf("error of the pressure after one period: %.3e\n", error);
    return falls && error < 1e-2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
