// The Radau mass: the upwind scheme's local, definite energy.
#include "analysis/checks/operators_under_test.hpp"

#include <afsbp/projection.hpp>

#include <complex>

namespace afsbp::detail {
namespace {

// Each statement holds for the speed 1 with D-, and mirrored for the speed -1 with D+.
template <double (*Residual)(const OperatorsUnderTest&, int speed)>
double in_both_directions(const OperatorsUnderTest& s) {
    return worst({Residual(s, 1), Residual(s, -1)});
}

Operator upwind_derivative(const OperatorsUnderTest& s, int speed) {
    return speed > 0 ? s.minus() : s.plus();
}

double radau_definite(const OperatorsUnderTest& s, int speed) {
    return s.semidefinite_defect(s.radau(speed), 0);
}

// Two Radau nodes are exact up to degree 2: for 1, for a cell's parabola, and for a line's square.
double radau_quadrature(const OperatorsUnderTest& s, int speed) {
    const Mass mass = s.radau(speed);
    const double scale = row_norm(mass) * s.cells;
    State lines = s.uniform(1, 1);
    const double constant = s.length_defect(mass, lines);
    const double parabolas = s.inner(mass, lines, s.u) - integral(s.grid, s.u, s.execution);
    for (std::size_t cell = 0; cell < s.grid.cells(); ++cell) {
        lines[s.index(cell, 0)] = s.at(s.u, cell, 0);
        lines[s.index(cell, 1)] = (s.at(s.u, cell, 0) + s.at(s.u, cell, 2)) / 2;
    }
    const double squares = s.total([&](std::size_t cell) {
        const double left = s.at(s.u, cell, 0);
        const double right = s.at(s.u, cell, 2);
        return (left * left + left * right + right * right) / 3;
    });
    return worst({constant, parabolas / scale,
                  (energy(mass, lines, s.execution) - s.grid.dx() * squares) / scale});
}

double radau_squares(const OperatorsUnderTest& s, int speed) {
    const Mass mass = s.radau(speed);
    const double squares = s.total([&](std::size_t cell) {
        const double average = s.at(s.u, cell, 1);
        const double downwind = s.at(s.u, cell, 1 + speed);
        return std::norm(average) + std::norm(downwind - average) / 3;
    });
    return (energy(mass, s.u, s.execution) - s.grid.dx() * squares) / (row_norm(mass) * s.cells);
}

// The fluxes p² between cells cancel over the period.
double radau_rate(const OperatorsUnderTest& s, int speed) {
    const Mass mass = s.radau(speed);
    const Operator derivative = upwind_derivative(s, speed);
    const double rate = -2 * speed * s.inner(mass, s.u, s.times(derivative, s.u));
    const double squares = s.total([&](std::size_t cell) {
        return std::norm(s.at(s.u, cell, 0) - 2 * s.at(s.u, cell, 1) + s.at(s.u, cell, 2));
    });
    return (rate + squares) / (2 * row_norm(mass) * row_norm(derivative) * s.cells);
}

// speed (M D + DᵀM) is the matrix of Σ (p - 2a + p_after)², which is zero on piecewise lines.
double radau_dissipation(const OperatorsUnderTest& s, int speed) {
    const Mass loss({s.grid, {{0, 0, 1, -2, 2, -2, 1, 0, 0}, {0, 0, 0, -2, 4, -2, 0, 0, 0}}, 1});
    const Mass mass = s.radau(speed);
    const Operator derivative = upwind_derivative(s, speed);
    State sum = s.times(mass, s.times(derivative, s.u));
    s.add(sum, 1, transpose(derivative), s.times(mass, s.u));
    s.add(sum, -speed, loss, s.u);
    return worst({max_norm(sum) / (2 * row_norm(mass) * row_norm(derivative)),
                  s.semidefinite_defect(loss, s.grid.cells())});
}

} // namespace

std::vector<Statement> radau_statements() {
    return {
        {"radau-definite", "beyond", "the Radau mass is positive definite",
         in_both_directions<radau_definite>},
        {"radau-quadrature", "beyond", "it integrates 1, parabolas and squares of lines",
         in_both_directions<radau_quadrature>},
        {"radau-squares", "beyond", "its energy is dx sum(a^2 + (p_downwind - a)^2/3)",
         in_both_directions<radau_squares>},
        {"radau-rate", "beyond", "its upwind rate is -sum (p_left - 2a + p_right)^2",
         in_both_directions<radau_rate>},
        {"radau-dissipation", "beyond", "M D- + D-'M is semidefinite, as is its mirror image",
         in_both_directions<radau_dissipation>},
    };
}

} // namespace afsbp::detail
