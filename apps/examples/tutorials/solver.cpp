// A pulse passes through an interval, in a time loop of one's own. It prints time and energy.
#include <afsbp/afsbp.hpp>

#include <cmath>
#include <cstdio>
#include <vector>

int main() {
    using namespace afsbp;
    const Mesh mesh{Grid{0.0, 1.0, 100}, Ends::open};
    const MeshOperator derivative = derivative_central(mesh);
    const auto inflow = [](double t) { return std::exp(-100 * (t - 0.5) * (t - 0.5)); };
    const double dt = 0.4 * mesh.width(0);

    // out = y + dt dy/dt
    const auto euler = [&](double t, const std::vector<double>& y, std::vector<double>& out) {
        stage(derivative, y, y, out, -dt, 1.0);
        out[0] -= dt * 8 / mesh.width(0) * (y[0] - inflow(t));
    };

    std::vector<double> u(mesh.size());
    std::vector<double> y = u;
    std::vector<double> z = u;
    for (int step = 0; step < 500; ++step) {
        const double t = step * dt;
        std::printf("%g %.6f\n", t, energy(mass_diagonal(mesh), u));
        euler(t, u, y); // the three stages of Shu and Osher's method
        euler(t + dt, y, z);
        for (std::size_t i = 0; i < u.size(); ++i) {
            y[i] = (3 * u[i] + z[i]) / 4;
        }
        euler(t + dt / 2, y, z);
        for (std::size_t i = 0; i < u.size(); ++i) {
            u[i] = (u[i] + 2 * z[i]) / 3;
        }
    }
}
