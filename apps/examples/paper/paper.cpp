// The paper's relaxed upwind run.
#include <afsbp/afsbp.hpp>

#include <cmath>
#include <cstdio>
#include <numbers>

int main() {
    using namespace afsbp;
    const Grid grid{0.0, 2 * std::numbers::pi, 50};
    Vector<double> u = sample(grid, [](double x) { return std::exp(std::sin(x)); });
    const Mass mass = mass_upwind(grid);
    const double before = energy(mass, u);

    Integrator<double> rk{Advection{grid, 1.0, Scheme::upwind}, rdpk35(), {.cfl = 0.5}};
    rk.advance_to(u, 80.0);
    std::printf("energy change %.9e\n", energy(mass, u) - before);
}
