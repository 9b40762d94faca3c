// Sod's shock tube with a wall on the left, beside its exact solution.
#include <afsbp/afsbp.hpp>

#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

int main() {
    using namespace afsbp;
    const Box box{Grid{0, 1, 400}, {.left = Boundary::wall(), .right = Boundary::outflow()}};
    const BalanceLaw problem{euler(1), box, Scheme::upwind, Limiter{}};
    auto u = initial_state(problem, [](double x) { // density, momentum and total energy
        return x < 0.5 ? std::array{1.0, 0.0, 2.5} : std::array{0.125, 0.0, 0.25};
    });
    const Progress end = Integrator<double>{problem, ssprk43()}.advance_to(u, 0.2);

    Vector<double> exact(problem.size());
    initial_state(problem, box.whole(), shock_tube({1, 0, 1}, {0.125, 0, 0.1}, 0.5), end.time,
                  exact);
    const std::vector<double> found = cell_averages(problem, u);
    const std::vector<double> expected = cell_averages(problem, exact);
    double error = 0;
    for (std::size_t i = 0; i < box.cells(); ++i) {
        error += box.grid(0).dx() * std::abs(found[i] - expected[i]);
    }
    std::printf("The density's error is %.2e.\n", error);
    return error < 1.2e-3 ? 0 : 1;
}
