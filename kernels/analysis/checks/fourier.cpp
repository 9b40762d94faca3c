// The symbols: that they stand for the kernels, and the paper's closed forms for them.
#include "analysis/checks/operators_under_test.hpp"

#include <algorithm>
#include <utility>

namespace afsbp::detail {
namespace {

// The largest defect(phase) over the waves of the grid.
template <class Defect> double over_waves(const OperatorsUnderTest& s, const Defect& defect) {
    const auto visit = [&](Worst& largest, const Phase& phase, std::size_t) {
        largest.add(defect(phase));
    };
    return sum_over_waves<Worst>(s.grid, s.execution, visit).value();
}

// Of op having the two eigenvalues `unit` times printed(phase), in either order.
template <class Printed>
double eigenvalue_defect(const OperatorsUnderTest& s, const Operator& op, double unit,
                         const Printed& printed) {
    const FourierSymbol fourier(op);
    const double defect = over_waves(s, [&](const Phase& phase) {
        const auto [first, second] = fourier.eigenvalues(phase);
        const std::array<Complex, 2> expected = printed(phase);
        const auto distance = [&](Complex a, Complex b) {
            return Worst().add(a / unit - expected[0]).add(b / unit - expected[1]).value();
        };
        return std::min(distance(first, second), distance(second, first));
    });
    return defect * unit / row_norm(op);
}

std::array<Complex, 2> real_roots(double trace, double determinant) {
    const double root = std::sqrt(trace * trace / 4 - determinant);
    return {trace / 2 - root, trace / 2 + root};
}

double upwind_mass_eigenvalues(const OperatorsUnderTest& s) {
    return eigenvalue_defect(s, s.upwind(), s.grid.dx(), [](const Phase& phase) {
        const double cosine = phase.power(1).real();
        return real_roots((5 + cosine) / 3, (1 - cosine) / 6);
    });
}

double dissipation_eigenvalues(const OperatorsUnderTest& s) {
    return eigenvalue_defect(s, s.dissipation(), 1, [](const Phase& phase) {
        return std::array<Complex, 2>{
            0, -2 * (18 + 17 * phase.power(1).real() + phase.power(2).real()) / 3};
    });
}

double banded_mass_eigenvalues(const OperatorsUnderTest& s) {
    constexpr double v = five_diagonals.m_v;
    constexpr double p = five_diagonals.m_p;
    return eigenvalue_defect(
        s, s.banded({.m_v = v, .m_p = p}), s.grid.dx(), [](const Phase& phase) {
            const double tilt = (3 * p - v) * phase.power(1).real();
            return real_roots(p + v + tilt / 3,
                              -(9 * p * p - 8 * p * v + v * v) / 2 - (9 * p - 5 * v) * tilt / 6);
        });
}

double central_eigenvalues(const OperatorsUnderTest& s) {
    return eigenvalue_defect(s, s.central(), 1 / s.grid.dx(), [](const Phase& phase) {
        const Complex tau = phase.power(1);
        const Complex root = std::sqrt(1.0 + 14.0 * tau + tau * tau);
        const Complex factor = phase.step * phase.power(-1) / 2.0;
        // Without their real parts, which the paper says are zero.
        return std::array{Complex(0, (factor * (-tau - 1.0 + root)).imag()),
                          Complex(0, (factor * (-tau - 1.0 - root)).imag())};
    });
}

// This lemma and the next hold for any stencil, so the symbols are those of the unaltered operator:
// what is tested is that the kernel runs the matrix that the symbols stand for.
double circulant_eigenvectors(const OperatorsUnderTest& s) {
    const std::size_t cells = s.grid.cells();
    Worst defect;
    for (const std::size_t k : {std::size_t{0}, cells / 3, cells / 2, cells - 1}) {
        for (const Mode& mode : modes(derivative_minus(s.grid), wave_angle(s.grid, k))) {
            State sum = real_part(s.grid, {.theta = mode.theta,
                                           .point = mode.eigenvalue * mode.point,
                                           .average = mode.eigenvalue * mode.average});
            s.add(sum, -1, s.minus(), real_part(s.grid, mode));
            defect.add(max_norm(sum));
        }
    }
    return defect.value() / row_norm(s.minus());
}

// A matrix that commutes with the shift by a cell is block circulant, and the Fourier transform of
// its first two columns is then all of its blocks.
double block_diagonalisation(const OperatorsUnderTest& s) {
    const Operator op = s.central();
    const auto shifted = [](State v) {
        std::rotate(v.begin(), v.begin() + 2, v.end());
        return v;
    };
    State commutator = shifted(s.times(op, s.u));
    s.add(commutator, -1, op, shifted(s.u));

    struct Entry {
        std::size_t row;
        std::size_t column;
        int power;
        double value;
    };
    std::vector<Entry> entries;
    for (const std::size_t column : {0U, 1U}) {
        State unit = s.uniform(0, 0);
        unit[column] = 1;
        State response = s.times(op, unit);
        for (int cell = -2; cell <= 2; ++cell) {
            for (const std::size_t row : {0U, 1U}) {
                const std::size_t index = s.index(0, 2 * cell) + row;
                entries.push_back({row, column, -cell, std::exchange(response[index], 0)});
            }
        }
        if (max_norm(response) != 0) {
            return holds(false); // it reaches further than any stencil
        }
    }
    const FourierSymbol fourier(derivative_central(s.grid));
    const double norm = row_norm(op);
    return worst({max_norm(commutator) / norm, over_waves(s, [&](const Phase& phase) {
                      Symbol block = fourier.matrix(phase);
                      for (const Entry& entry : entries) {
                          block[entry.row][entry.column] -= entry.value * phase.power(entry.power);
                      }
                      return block / norm;
                  })});
}

// The symbols that make the central one skew-Hermitian.
Symbol general_mass(Complex alpha, Complex beta, Complex tau) {
    return {{{alpha, beta}, {beta * tau, 3.0 * alpha + beta * (1.0 + tau)}}};
}

// The rows of R are left eigenvectors, at any scale. At θ = 0 the symbol is zero and any R will do,
// so R†R need not have the general form there.
double mass_from_eigenvectors(const OperatorsUnderTest& s) {
    const FourierSymbol fourier(s.central());
    const double norm = row_norm(s.central());
    return over_waves(s, [&](const Phase& phase) {
        const auto [a, b] = fourier.modes(phase);
        const Symbol r{{{b.average, -b.point}, {-0.7 * a.average, 0.7 * a.point}}};
        const Symbol mass = adjoint(r) * r;
        const Symbol product = mass * (fourier.matrix(phase) / norm);
        Worst defect;
        defect.add(product + adjoint(product));
        defect.add(holds(std::norm(a.point * b.average - a.average * b.point) > 0.25));
        if (phase.theta != 0) {
            defect.add((mass - general_mass(mass[0][0], mass[0][1], phase.power(1))) / 3);
        }
        return defect.value();
    });
}

double general_mass_symbol(const OperatorsUnderTest& s) {
    constexpr MassParameters m = nine_diagonals;
    constexpr double y = (3 * m.m_p - m.m_v + 2 * m.m_vv - 2 * m.m_vvp) / 6;
    const FourierSymbol banded(s.banded(m));
    const FourierSymbol derivative(s.central());
    const double mass_norm = row_norm(s.banded(m)) / s.grid.dx();
    const double derivative_norm = row_norm(s.central());
    return over_waves(s, [&](const Phase& phase) {
        const auto tau = [&](int exponent) { return phase.power(exponent); };
        const Complex alpha =
            m.m_p + y * (tau(1) + tau(-1)) + (m.m_vvv - m.m_vvp) / 3 * (tau(2) + tau(-2));
        const Complex beta =
            (m.m_v - 3 * m.m_p) / 2 * (1.0 + tau(-1)) + m.m_vvp * (tau(1) + tau(-2));
        const Symbol mass = general_mass(alpha, beta, tau(1));
        const Symbol product = mass * (derivative.matrix(phase) / derivative_norm);
        const Symbol mismatch = mass - banded.matrix(phase) / s.grid.dx();
        return Worst().add(mismatch).add(product + adjoint(product)).value() / mass_norm;
    });
}

} // namespace

std::vector<Statement> fourier_statements() {
    return {
        {"upwind-mass-eigenvalues", "Lemma 3.9", "the eigenvalues of the upwind mass",
         upwind_mass_eigenvalues},
        {"dissipation-eigenvalues", "Lemma 3.11", "0 and -2/3 (18 + 17 cos t + cos 2t)",
         dissipation_eigenvalues},
        {"circulant-eigenvectors", "Lemma A.1", "a symbol's eigenvectors are the matrix's",
         circulant_eigenvectors},
        {"block-diagonalisation", "Lemma A.2", "the Fourier transform leaves 2x2 blocks",
         block_diagonalisation},
        {"banded-mass-eigenvalues", "Appendix A", "trace and determinant of the banded mass",
         banded_mass_eigenvalues},
        {"central-eigenvalues", "Appendix B", "the eigenvalues of D, which are imaginary",
         central_eigenvalues},
        {"mass-from-eigenvectors", "Appendix B", "R'R from the eigenvectors of D is a mass for it",
         mass_from_eigenvectors},
        {"general-mass-symbol", "Appendix B", "the symbol with alpha and beta is the banded mass",
         general_mass_symbol},
    };
}

} // namespace afsbp::detail
