// The energy laws on a mesh, with random widths, a random state and a speed that varies.
#include "analysis/checks/operators_under_test.hpp"

#include <afsbp/mesh_operators.hpp>
#include <afsbp/transport.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace afsbp::detail {
namespace {

// The laws are local, so a few thousand cells show all there is.
struct MeshUnderTest {
    MeshUnderTest(const OperatorsUnderTest& s, Ends ends)
        : mesh(edges_from(s.u), ends), u(mesh.size()) {
        for (std::size_t i = 0; i < u.size(); ++i) {
            u[i] = i < s.u.size() ? s.u[i] : 0.3;
        }
    }

    // Widths from 0.1 to 1.9.
    static std::vector<double> edges_from(Values random) {
        std::vector<double> edges{0};
        for (std::size_t cell = 0; cell < std::min<std::size_t>(random.size() / 2, 4096); ++cell) {
            edges.push_back(edges.back() + 1 + 0.9 * random[random.size() - 1 - cell]);
        }
        return edges;
    }

    [[nodiscard]] double speed_at(double x, int sign) const {
        return sign * (0.7 + 0.3 * std::sin(6 * std::numbers::pi * x / mesh.length()));
    }

    Mesh mesh;
    std::vector<double> u;
};

// A mesh's derivatives have no stencil to alter, but they take on a change of its diagonal.
void alter_like(const Operator& altered, const Operator& original, Values u,
                std::span<double> product) {
    const double change =
        altered.stencil().point[Stencil::reach] - original.stencil().point[Stencil::reach];
    std::ranges::transform(product, u, product.begin(),
                           [&](double x, double value) { return x + change * value; });
}

// Relative to the largest that the terms of a rate can be, for speeds and states up to 1.
double rate_defect(const OperatorsUnderTest& s, Scheme scheme, Ends ends, int sign) {
    const MeshUnderTest subject(s, ends);
    const Mesh& mesh = subject.mesh;
    const auto speed = [&](double x) { return subject.speed_at(x, sign); };
    const double inflow = mesh.is_open() ? 0.8 : 0;
    const Transport problem(mesh, speed, scheme, inflow, s.execution);
    std::vector<double> u = subject.u;
    std::vector<double> rates(u.size());
    right_hand_side(problem, 0, u, rates, s.execution);
    if (scheme == Scheme::central) {
        alter_like(s.central(), derivative_central(s.grid), u, rates);
    } else {
        alter_like(s.minus(), derivative_minus(s.grid), u, rates);
    }

    // The energy is quadratic, so this difference is its rate exactly.
    const auto energy_after = [&](double dt) {
        std::vector<double> moved(u.size());
        std::ranges::transform(u, rates, moved.begin(),
                               [&](double value, double rate) { return value + dt * rate; });
        return energy(problem, moved, s.execution);
    };
    constexpr double dt = 0.125;
    long double defect = (energy_after(dt) - energy_after(-dt)) / (2 * dt);

    const auto flux = [&](std::size_t edge) {
        return speed(mesh.edge(edge)) * u[2 * edge % u.size()];
    };
    const auto square = [](double x) { return x * x; };
    if (mesh.is_open()) {
        const std::size_t in = sign > 0 ? 0 : mesh.cells();
        const double given = speed(mesh.edge(in)) * inflow;
        defect -= square(given) - square(flux(mesh.cells() - in)) -
                  (scheme == Scheme::central ? square(flux(in) - given) : 0);
        u[2 * in] = inflow;
    }
    for (std::size_t cell = 0; scheme == Scheme::upwind && cell < mesh.cells(); ++cell) {
        const std::size_t downwind = sign > 0 ? cell + 1 : cell;
        const double node = mesh.edge(cell) + mesh.width(cell) * (sign > 0 ? 1 : 2) / 3;
        const double mean =
            (speed(node) * (4 * u[2 * cell + 1] - u[2 * downwind % u.size()]) + flux(downwind)) / 4;
        defect += square(flux(cell) - 2 * mean + flux(cell + 1));
    }
    return static_cast<double>(defect) / (2 * 12 * static_cast<double>(mesh.cells()));
}

template <Scheme Kind, Ends Closure> double rate_in_both_directions(const OperatorsUnderTest& s) {
    return worst({rate_defect(s, Kind, Closure, 1), rate_defect(s, Kind, Closure, -1)});
}

double summation_by_parts_on_mesh(const OperatorsUnderTest& s) {
    const MeshUnderTest subject(s, Ends::open);
    const std::vector<double>& u = subject.u;
    const MeshOperator derivative = derivative_central(subject.mesh);
    const MeshMass mass = mass_diagonal(subject.mesh);
    std::vector<double> product(u.size());
    std::vector<double> sum(u.size());
    apply(derivative, u, product, 1, 0, s.execution);
    alter_like(s.central(), derivative_central(s.grid), u, product);
    apply(mass, product, sum, 1, 0, s.execution);
    apply(mass, u, product, 1, 0, s.execution);
    apply(transpose(derivative), product, sum, 1, 1, s.execution);
    sum.front() += u.front();
    sum.back() -= u.back();
    // A row of M D adds up to 2 at most, but neighbouring widths differ up to 19-fold.
    return max_norm(sum) / (2 * 2 * 19);
}

} // namespace

std::vector<Statement> mesh_statements() {
    return {
        {"mesh-sbp", "beyond", "on any open mesh, M D + D'M = diag(-1, 0, ..., 0, 1)",
         summation_by_parts_on_mesh},
        {"mesh-central-periodic", "beyond", "central transport keeps the integral of |c| u^2",
         rate_in_both_directions<Scheme::central, Ends::periodic>},
        {"mesh-central-open", "beyond",
         "with open ends its rate is (c g)^2 - f_out^2 - (f_in - c g)^2",
         rate_in_both_directions<Scheme::central, Ends::open>},
        {"mesh-upwind-periodic", "beyond",
         "upwind transport has the rate -sum (f_left - 2F + f_right)^2",
         rate_in_both_directions<Scheme::upwind, Ends::periodic>},
        {"mesh-upwind-open", "beyond", "with open ends, (c g)^2 - f_out^2 is added to that",
         rate_in_both_directions<Scheme::upwind, Ends::open>},
    };
}

} // namespace afsbp::detail
