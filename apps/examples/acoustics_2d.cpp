// Linear acoustics in two dimensions: p_t + c div v = 0 and v_t + c grad p = 0. The central
// derivative along either axis is skew-symmetric in the product of the diagonal masses. So the
// energy of the three fields is constant, and relaxation keeps it so from step to step.
#include <afsbp/afsbp.hpp>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numbers>
#include <span>

int main() {
    using namespace afsbp;
    using std::numbers::pi;
    const Grid2D plane{{-1.0, 1.0, 48}, {-1.0, 1.0, 32}};
    const double c = 2;
    const Operator d_x = derivative_central(plane.x());
    const Operator d_y = derivative_central(plane.y());
    const auto shape = plane.shape();
    // The fields are p, v_x and v_y.
    const auto field = [&](auto u, std::size_t n) {
        return u.subspan(n * plane.size(), plane.size());
    };

    const auto slopes = [&](double /*t*/, std::span<const double> u, std::span<double> du) {
        apply_along(d_x, 1, shape, field(u, 1), field(du, 0), -c);
        apply_along(d_y, 0, shape, field(u, 2), field(du, 0), -c, 1);
        apply_along(d_x, 1, shape, field(u, 0), field(du, 1), -c);
        apply_along(d_y, 0, shape, field(u, 0), field(du, 2), -c);
    };

    // A standing wave, at rest.
    Vector<double> state(3 * plane.size());
    const std::span<double> u(state);
    const auto wave = [](double x, double y) { return std::cos(pi * x) * std::sin(pi * y); };
    project(plane, wave, field(u, 0));

    Integrator<double> integrator{System<double>{plane, slopes, 3},
                                  rdpk35(),
                                  {.dt = 0.4 * plane.x().dx() / c, .relax = true}};
    const auto total_energy = [&] {
        double sum = 0;
        for (std::size_t n = 0; n < 3; ++n) {
            sum += inner(plane, field(u, n), field(u, n));
        }
        return sum;
    };
    const double first = total_energy();
    bool is_conserved = true;
    const auto report = [&](const Progress& progress) {
        const double now = total_energy();
        std::printf("t = %.3f  energy = %.15f  change = %.1e\n", progress.time, now, now - first);
        is_conserved = is_conserved && std::abs(now - first) < 1e-13 * first;
        return true;
    };
    const double period = std::numbers::sqrt2 / c;
    integrator.advance_to(u, period, report, 10);

    const double error = error_l2(plane, field(u, 0), wave);
    std::printf("error of the pressure after one period: %.3e\n", error);
    return is_conserved && error < 1e-2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
