// The central derivative and its family of masses.
#include "analysis/checks/operators_under_test.hpp"

namespace afsbp::detail {
namespace {

double skew_defect(const OperatorsUnderTest& s, const Mass& mass) {
    return s.adjoint_defect(mass, s.central(), s.central());
}

double central_sbp(const OperatorsUnderTest& s) {
    const State ones = s.uniform(1, 1);
    return worst({skew_defect(s, s.diagonal()), s.null_defect(s.central(), ones),
                  s.length_defect(s.diagonal(), ones), s.semidefinite_defect(s.diagonal(), 0)});
}

double trapezoidal_rule(const OperatorsUnderTest& s) {
    const double nodes = s.total([&](std::size_t cell) {
        const double left = s.at(s.u, cell, 0);
        const double right = s.at(s.u, cell, 2);
        const double centre = (6 * s.at(s.u, cell, 1) - left - right) / 4;
        return left / 2 + centre + right / 2;
    });
    return (s.inner(s.diagonal(), s.uniform(1, 1), s.u) - s.grid.dx() / 2 * nodes) /
           s.grid.length();
}

double five_diagonal_skew(const OperatorsUnderTest& s) {
    return skew_defect(s, s.banded(five_diagonals));
}

double five_diagonal_family(const OperatorsUnderTest& s) {
    const Stencil derivative = s.central().stencil();
    return worst(
        {s.basis_defect(find_masses(derivative, 1), {{.m_v = 1, .m_p = 1.0 / 3}}),
         s.basis_defect(find_masses(derivative, 5), {{.m_v = 1}, {.m_p = 1}, {.m_vv = 1}})});
}

double nine_diagonal_skew(const OperatorsUnderTest& s) {
    return skew_defect(s, s.banded(nine_diagonals));
}

double nine_diagonal_family(const OperatorsUnderTest& s) {
    return s.basis_defect(find_masses(s.central().stencil(), 9),
                          {{.m_v = 1}, {.m_p = 1}, {.m_vv = 1}, {.m_vvp = 1}, {.m_vvv = 1}});
}

double diagonal_member(const OperatorsUnderTest& s) {
    return s.difference(s.banded({.m_v = 0.75, .m_p = 0.25}), s.diagonal());
}

// Just inside and just outside either end. That settles it: the mass is linear in m_p, and definite
// matrices form a convex set.
double definite_range(const OperatorsUnderTest& s) {
    constexpr double margin = 1e-11;
    const auto signs = [&](double m_p) {
        return definiteness(s.banded({.m_v = 1, .m_p = m_p}), s.execution);
    };
    return holds(signs(2.0 / 9 + margin).positive_definite() &&
                 signs(2.0 / 3 - margin).positive_definite() &&
                 !signs(2.0 / 9 - margin).positive_semidefinite() &&
                 !signs(2.0 / 3 + margin).positive_semidefinite());
}

double lower_end(const OperatorsUnderTest& s) {
    const Mass mass = s.banded({.m_v = 1, .m_p = 2.0 / 9});
    return worst({s.semidefinite_defect(mass, 1), s.null_defect(mass, s.uniform(1, -1.0 / 3))});
}

double upper_end(const OperatorsUnderTest& s) {
    const Mass mass = s.banded({.m_v = 1, .m_p = 2.0 / 3});
    return worst({s.semidefinite_defect(mass, 1), s.difference(mass, s.upwind())});
}

double normalisation(const OperatorsUnderTest& s) {
    constexpr double m_v = five_diagonals.m_v;
    constexpr double m_p = five_diagonals.m_p;
    const Mass mass = s.banded({.m_v = m_v, .m_p = m_p});
    const Mass printed({s.grid, mass.stencil(), 3 * s.grid.dx() / (8 * m_v - 12 * m_p)});
    return worst({s.length_defect(printed, s.uniform(1, 1)), s.difference(normalise(mass), printed),
                  skew_defect(s, printed)});
}

double two_masses_span(const OperatorsUnderTest& s) {
    constexpr double m_v = five_diagonals.m_v;
    constexpr double m_p = five_diagonals.m_p;
    const Mass mass = s.banded({.m_v = m_v, .m_p = m_p});
    State sum = s.times(mass, s.u);
    s.add(sum, 4 * m_p - 8 * m_v / 3, s.diagonal(), s.u);
    s.add(sum, m_v - 3 * m_p, s.upwind(), s.u);
    return max_norm(sum) / row_norm(mass);
}

double central_stability(const OperatorsUnderTest& s) {
    const State slope = s.times(s.central(), s.u);
    const auto rate = [&](const Mass& mass) {
        return s.inner(mass, s.u, slope) / (row_norm(mass) * row_norm(s.central()) * s.cells);
    };
    return worst({rate(s.diagonal()), rate(s.banded(five_diagonals))});
}

double central_nullspace(const OperatorsUnderTest& s) {
    return s.nullspace_defect(s.central(), {{1, 1}, {1, -1}});
}

} // namespace

std::vector<Statement> central_statements() {
    return {
        {"central-sbp", "Theorem 3.1", "D is an SBP operator with the diagonal mass", central_sbp},
        {"trapezoidal-rule", "Remark 3.2", "the diagonal mass is the trapezoidal rule at dx/2",
         trapezoidal_rule},
        {"five-diagonal-skew", "Lemma 3.3", "M D + D'M = 0 with five diagonals",
         five_diagonal_skew},
        {"five-diagonal-family", "Lemma 3.3", "no other mass with 1 or 5 diagonals gives that",
         five_diagonal_family},
        {"diagonal-member", "Remark 3.4", "m_v = 3/4, m_p = 1/4 is the diagonal mass",
         diagonal_member},
        {"definite-range", "Lemma 3.5", "definite just if 2/9 < m_p/m_v < 2/3", definite_range},
        {"lower-end", "Lemma 3.5", "at 2/9 semidefinite, with one zero", lower_end},
        {"upper-end", "Remark 3.8", "at 2/3 likewise, and it is the upwind mass", upper_end},
        {"normalisation", "Theorem 3.6", "3 / (8 m_v - 12 m_p) scales 1'M 1 to the length",
         normalisation},
        {"central-stability", "Corollary 4.1", "the central scheme keeps its energy",
         central_stability},
        {"central-nullspace", "Lemma 6.2", "the nullspace of D is 1 and (1, -1, 1, -1, ...)",
         central_nullspace},
        {"nine-diagonal-skew", "Appendix B", "M D + D'M = 0 with nine diagonals",
         nine_diagonal_skew},
        {"nine-diagonal-family", "beyond", "no other mass with 9 diagonals gives that",
         nine_diagonal_family},
        {"two-masses-span", "beyond", "with m_vv = 0, M mixes the diagonal and the upwind mass",
         two_masses_span},
    };
}

} // namespace afsbp::detail
