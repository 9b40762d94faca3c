// The upwind pair, its mass and its dissipation.
#include "analysis/checks/operators_under_test.hpp"

#include <afsbp/projection.hpp>

namespace afsbp::detail {
namespace {

MassFamily upwind_family(const OperatorsUnderTest& s, int diagonals) {
    return find_masses(s.plus().stencil(), s.minus().stencil(), diagonals);
}

// dE/dt of u' = -speed D u, with the derivative that is upwind for that speed.
double energy_rate(const OperatorsUnderTest& s, int speed) {
    return -2 * speed * s.inner(s.upwind(), s.u, s.times(speed > 0 ? s.minus() : s.plus(), s.u));
}

double rate_scale(const OperatorsUnderTest& s) {
    return 2 * row_norm(s.upwind()) * row_norm(s.minus()) * s.cells;
}

double conservation(const OperatorsUnderTest& s) {
    Worst drift;
    for (const Operator& derivative : {s.central(), s.minus(), s.plus()}) {
        drift.add(integral(s.grid, s.times(derivative, s.u), s.execution) /
                  (row_norm(derivative) * s.grid.length()));
    }
    return drift.value();
}

double upwind_adjoint(const OperatorsUnderTest& s) {
    return s.adjoint_defect(s.upwind(), s.plus(), s.minus());
}

double upwind_unique(const OperatorsUnderTest& s) {
    return s.basis_defect(upwind_family(s, 5), {{.m_v = 1, .m_p = 2.0 / 3}});
}

double no_diagonal_mass(const OperatorsUnderTest& s) {
    return holds(upwind_family(s, 1).empty());
}

double upwind_kernel(const OperatorsUnderTest& s) {
    return worst(
        {s.semidefinite_defect(s.upwind(), 1), s.null_defect(s.upwind(), s.uniform(1, 1))});
}

double upwind_scaling(const OperatorsUnderTest& s) {
    const State averages = s.uniform(0, 1);
    const double alternating =
        s.total([&](std::size_t cell) { return s.at(s.u, cell, 1) - s.at(s.u, cell, 0); });
    return worst({s.length_defect(s.upwind(), averages),
                  (s.inner(s.upwind(), averages, s.u) - s.grid.dx() * alternating) /
                      (row_norm(s.upwind()) * s.cells)});
}

double dissipation_sign(const OperatorsUnderTest& s) {
    State jump = s.times(s.plus(), s.u);
    s.add(jump, -1, s.minus(), s.u);
    State sum = s.times(s.upwind(), jump);
    s.add(sum, -1, s.dissipation(), s.u);
    return worst({max_norm(sum) / (2 * row_norm(s.upwind()) * row_norm(s.plus())),
                  s.difference(transpose(s.dissipation()), s.dissipation()),
                  holds(definiteness(Mass(s.dissipation()), s.execution).positive == 0)});
}

double upwind_stability(const OperatorsUnderTest& s) {
    const double dissipated = energy(Mass(s.dissipation()), s.u, s.execution);
    return worst({(energy_rate(s, 1) - dissipated) / rate_scale(s),
                  (energy_rate(s, -1) - dissipated) / rate_scale(s), holds(dissipated <= 0)});
}

double upwind_nullspace(const OperatorsUnderTest& s) {
    return worst({s.nullspace_defect(s.minus(), {{1, 1}}), s.nullspace_defect(s.plus(), {{1, 1}})});
}

double upwind_nine_diagonals(const OperatorsUnderTest& s) {
    constexpr MassParameters second{.m_p = -2.0 / 3, .m_vv = -2, .m_vvp = 1};
    return worst({s.basis_defect(upwind_family(s, 9), {{.m_v = 1, .m_p = 2.0 / 3}, second}),
                  s.adjoint_defect(s.banded(second), s.plus(), s.minus())});
}

// Relative to the energy itself, also on the longest wave, where that is O(dx²) of the norms.
double energy_squares(const OperatorsUnderTest& s) {
    const auto defect = [&](Values v) {
        const double squares = s.total([&](std::size_t cell) {
            const double left = s.at(v, cell, 0) - s.at(v, cell, 1);
            const double right = s.at(v, cell, 2) - s.at(v, cell, 1);
            return std::norm((left + right) / 2) + std::norm(right - left) / 12;
        });
        return energy(s.upwind(), v, s.execution) / (s.grid.dx() * squares) - 1;
    };
    const double theta = 2 * std::numbers::pi / s.cells;
    const Mode longest{.theta = theta, .point = 1, .average = std::polar(1.0, theta / 2)};
    return worst({defect(s.u), defect(real_part(s.grid, longest))});
}

double dissipation_squares(const OperatorsUnderTest& s) {
    const double squares = s.total([&](std::size_t cell) {
        const auto u = [&](int offset) { return s.at(s.u, cell, offset); };
        return std::norm(u(-2) - 3 * u(-1) + 4 * u(0) - 3 * u(1) + u(2));
    });
    return (energy_rate(s, 1) + squares / 3) / rate_scale(s);
}

// The proof of Theorem 4.2 takes these column sums for zero.
double mean_drifts(const OperatorsUnderTest& s) {
    const State sums = s.times(transpose(s.minus()), s.uniform(1, 1));
    Worst defect;
    for (std::size_t i = 0; i < sums.size(); ++i) {
        defect.add(sums[i] - (i % 2 == 0 ? 6 : -6) / s.grid.dx());
    }
    return defect.value() / row_norm(s.minus());
}

double definite_upwind_sbp(const OperatorsUnderTest& s) {
    const Mass mass = s.upwind_definite();
    const auto [adjoint, growth] = upwind_residuals(mass, s.plus(), s.minus(), s.execution);
    return worst({adjoint, growth, s.adjoint_defect(mass, s.plus(), s.minus()),
                  s.length_defect(mass, s.uniform(1, 1)), s.semidefinite_defect(mass, 0)});
}

} // namespace

std::vector<Statement> upwind_statements() {
    return {
        {"conservation", "Remark 2.1", "D, D- and D+ keep the integral", conservation},
        {"upwind-adjoint", "Lemma 3.7", "M D+ + D-'M = 0 with the upwind mass", upwind_adjoint},
        {"upwind-unique", "Lemma 3.7", "no other mass with 5 diagonals gives that", upwind_unique},
        {"no-diagonal-mass", "Lemma 3.7", "no diagonal mass gives that", no_diagonal_mass},
        {"upwind-kernel", "Lemma 3.9", "the upwind mass is semidefinite, with kernel 1",
         upwind_kernel},
        {"upwind-scaling", "Remark 3.10", "on the averages alone it measures the length",
         upwind_scaling},
        {"dissipation-sign", "Lemma 3.11", "M (D+ - D-) is symmetric, negative semidefinite",
         dissipation_sign},
        {"upwind-stability", "Theorem 4.2", "dE/dt = u'M (D+ - D-) u <= 0 in both directions",
         upwind_stability},
        {"upwind-nullspace", "Lemma 6.1", "the nullspace of D- and of D+ is 1", upwind_nullspace},
        {"upwind-nine-diagonals", "beyond", "9 diagonals give the pair a second parameter",
         upwind_nine_diagonals},
        {"energy-squares", "beyond", "the upwind energy is dx sum(bulge^2 + slope^2/12)",
         energy_squares},
        {"dissipation-squares", "beyond", "its rate is minus a sum of squares",
         dissipation_squares},
        {"mean-drifts", "beyond", "1'D- = (6, -6, ...)/dx: the mean of u is not constant",
         mean_drifts},
        {"definite-upwind-sbp", "beyond", "adding integral^2/length gives a definite SBP norm",
         definite_upwind_sbp},
    };
}

} // namespace afsbp::detail
