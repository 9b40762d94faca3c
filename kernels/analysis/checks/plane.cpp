// Two dimensions: the tensor variant's energy laws, and why the classic variant has none. These use
// small grids of their own, with cells of size 1.
#include "analysis/checks/operators_under_test.hpp"

#include <afsbp/advection_2d.hpp>
#include <afsbp/spectrum.hpp>

#include <algorithm>
#include <numbers>
#include <numeric>

namespace afsbp::detail {
namespace {

Grid unit_cells(std::size_t cells) {
    return {0.0, static_cast<double>(cells), cells};
}

// The operators under test, along the axes of a plane.
class PlaneUnderTest {
public:
    PlaneUnderTest(const OperatorsUnderTest& s, Scheme scheme, std::array<double, 2> velocity)
        : problem{{unit_cells(std::min<std::size_t>(s.grid.cells(), 37)),
                   unit_cells(std::min<std::size_t>(s.grid.cells(), 11))},
                  velocity,
                  scheme},
          u(OperatorsUnderTest(unit_cells(2 * problem.grid.cells()), s.execution, {}).u),
          slope(u.size(), s.execution), s_(s) {
        right_hand_side(problem, u, slope, s.execution);
    }

    // Direction 0 is x. The operator's scale is multiplied by `factor`.
    [[nodiscard]] State along(std::size_t direction, const Operator& op, double factor,
                              Values v) const {
        const Grid& grid = direction == 0 ? problem.grid.x() : problem.grid.y();
        State result(v.size(), s_.execution);
        apply_along({grid, op.stencil(), op.scale() * factor}, 1 - direction, problem.grid.shape(),
                    v, result, 1, 0, s_.execution);
        return result;
    }

    [[nodiscard]] State derivative(std::size_t direction, Values v) const {
        const Operator op = problem.scheme == Scheme::central ? s_.central()
                            : problem.velocity[direction] > 0 ? s_.minus()
                                                              : s_.plus();
        return along(direction, op, s_.grid.dx(), v);
    }

    [[nodiscard]] State mass(std::size_t direction, Values v) const {
        const Mass op = problem.scheme == Scheme::central
                            ? s_.diagonal()
                            : s_.radau(problem.velocity[direction] > 0 ? 1 : -1);
        return along(direction, op, 1 / s_.grid.dx(), v);
    }

    // u·v for each value of the state.
    [[nodiscard]] double mean_product(Values v) const {
        return static_cast<double>(std::inner_product(u.begin(), u.end(), v.begin(), 0.0L)) /
               static_cast<double>(u.size());
    }

    // Of the library's energy being that of the product of the masses, and changing at this rate.
    [[nodiscard]] double energy_defect(double mean_rate) const {
        const double mean_energy = energy(problem, u, s_.execution) / static_cast<double>(u.size());
        return worst({mean_energy - mean_product(mass(0, mass(1, u))),
                      (2 * mean_product(mass(0, mass(1, slope))) - mean_rate) / norm});
    }

    // Bounds the row sums of du/dt.
    static constexpr double norm = 12;

    const Advection2D problem;
    const State u;
    State slope;

private:
    const OperatorsUnderTest& s_;
};

template <class Residual> double in_all_quadrants(const Residual& residual) {
    return worst({residual({0.7, 0.3}), residual({-0.7, 0.3}), residual({0.2, -0.8}),
                  residual({-0.2, -0.8})});
}

double tensor_derivative(const OperatorsUnderTest& s) {
    return in_all_quadrants([&](std::array<double, 2> velocity) {
        Worst defect;
        for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
            const PlaneUnderTest p(s, scheme, velocity);
            const State in_x = p.derivative(0, p.u);
            const State in_y = p.derivative(1, p.u);
            for (std::size_t i = 0; i < p.u.size(); ++i) {
                defect.add(p.slope[i] + velocity[0] * in_x[i] + velocity[1] * in_y[i]);
            }
        }
        return defect.value() / PlaneUnderTest::norm;
    });
}

double tensor_central_energy(const OperatorsUnderTest& s) {
    return in_all_quadrants([&](std::array<double, 2> velocity) {
        return PlaneUnderTest(s, Scheme::central, velocity).energy_defect(0);
    });
}

// Each direction loses Σ (p - 2a + p_after)², in the Radau mass of the other.
double tensor_upwind_energy(const OperatorsUnderTest& s) {
    const Operator loss(s.grid, {{0, 0, 1, -2, 2, -2, 1, 0, 0}, {0, 0, 0, -2, 4, -2, 0, 0, 0}}, 1);
    return in_all_quadrants([&](std::array<double, 2> velocity) {
        const PlaneUnderTest p(s, Scheme::upwind, velocity);
        return p.energy_defect(
            -p.mean_product(p.along(0, loss, std::abs(velocity[0]), p.mass(1, p.u))) -
            p.mean_product(p.along(1, loss, std::abs(velocity[1]), p.mass(0, p.u))));
    });
}

// The rate was computed with 40 digits. In the tensor variant the same wave decays.
double classic_growth(const OperatorsUnderTest& s) {
    constexpr double rate = 5.746593521e-6;
    constexpr double theta = 2 * std::numbers::pi / 36;
    const Advection2D problem{
        {unit_cells(36), unit_cells(36)}, {1, 0.0003}, Scheme::upwind, Variant::classic};
    const auto tensor_rate = [&](double angle) {
        const auto [physical, spurious] =
            modes({unit_cells(36), s.minus().stencil(), s.minus().scale() * s.grid.dx()}, angle);
        return -std::min(physical.eigenvalue.real(), spurious.eigenvalue.real());
    };
    return worst({(eigenvalues(problem, theta, 6 * theta)[0].real() - rate) / PlaneUnderTest::norm,
                  holds(tensor_rate(theta) + problem.velocity[1] * tensor_rate(6 * theta) < 0)});
}

} // namespace

std::vector<Statement> plane_statements() {
    return {
        {"tensor-derivative", "beyond", "in 2D it is D along each line and each column",
         tensor_derivative},
        {"tensor-central-energy", "beyond", "central keeps the energy of M x M, M diagonal",
         tensor_central_energy},
        {"tensor-upwind-energy", "beyond", "upwind loses that of Radau x Radau, by squares",
         tensor_upwind_energy},
        {"classic-growth", "beyond", "the classic upwind variant has a growing mode",
         classic_growth},
    };
}

} // namespace afsbp::detail
