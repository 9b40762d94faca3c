// Symmetric linear systems in two dimensions. These use a small box of their own, with cells of
// size 1, and matrices with random entries.
#include "analysis/checks/operators_under_test.hpp"

#include <afsbp/balance_law.hpp>

#include <numeric>

namespace afsbp::detail {
namespace {

class SystemUnderTest {
public:
    static constexpr std::size_t fields = 3;
    // Bounds the row sums of du/dt.
    static constexpr double norm = 24;

    SystemUnderTest(const OperatorsUnderTest& s, std::size_t seed)
        : box(Grid(0, 7, 7), Grid(0, 5, 5)),
          u(OperatorsUnderTest(Grid(0, 1, fields * box.size() / 2), s.execution, {}).u), s_(s),
          seed_(seed) {}

    [[nodiscard]] Equation random_system() const {
        std::array<DenseMatrix, 2> matrices;
        std::size_t next = 12 * seed_;
        for (DenseMatrix& a : matrices) {
            a.assign(fields, std::vector<double>(fields));
            for (std::size_t i = 0; i < fields; ++i) {
                for (std::size_t j = 0; j <= i; ++j) {
                    a[i][j] = a[j][i] = u[next++] / fields;
                }
            }
        }
        return linear_system(matrices[0], matrices[1]);
    }

    // The operator on each field, with its scale times `factor`.
    [[nodiscard]] State along(int axis, const Operator& op, double factor, Values v) const {
        State result(v.size(), s_.execution);
        const std::array shape{v.size() / box.size(), box.extent(1), box.extent(0)};
        apply_along({box.grid(axis), op.stencil(), op.scale() * factor, op.mean_weight() * factor},
                    axis == 0 ? 2 : 1, shape, v, result, 1, 0, s_.execution);
        return result;
    }

    [[nodiscard]] State weighted(const Mass& mass, Values v) const {
        return along(0, mass, 1 / s_.grid.dx(), along(1, mass, 1 / s_.grid.dx(), v));
    }

    [[nodiscard]] State slopes(const Equation& equation, Scheme scheme, Values v) const {
        State du(v.size(), s_.execution);
        right_hand_side({equation, box, scheme}, 0, v, du, s_.execution);
        return du;
    }

    [[nodiscard]] double mean_product(Values v) const {
        return static_cast<double>(std::inner_product(u.begin(), u.end(), v.begin(), 0.0L)) /
               static_cast<double>(u.size()) / norm;
    }

    const Box box;
    const State u;

private:
    const OperatorsUnderTest& s_;
    std::size_t seed_;
};

template <class Residual>
double on_random_systems(const OperatorsUnderTest& s, const Residual& residual) {
    Worst defect;
    for (std::size_t seed = 0; seed < 8; ++seed) {
        defect.add(residual(SystemUnderTest(s, seed)));
    }
    return defect.value();
}

double system_central_energy(const OperatorsUnderTest& s) {
    return on_random_systems(s, [&](const SystemUnderTest& p) {
        return p.mean_product(
            p.weighted(s.diagonal(), p.slopes(p.random_system(), Scheme::central, p.u)));
    });
}

// The rate is the sum over the axes of |A| ⊗ M (D+ - D-) ⊗ M.
double system_upwind_energy(const OperatorsUnderTest& s) {
    return on_random_systems(s, [&](const SystemUnderTest& p) {
        const Equation equation = p.random_system();
        const double rate = 2 * p.mean_product(p.weighted(s.upwind_definite(),
                                                          p.slopes(equation, Scheme::upwind, p.u)));
        double expected = 0;
        for (const int axis : {0, 1}) {
            State difference = p.along(axis, s.plus(), s.grid.dx(), p.u);
            const State minus = p.along(axis, s.minus(), s.grid.dx(), p.u);
            // Each field in a batch of its own length.
            const std::size_t size = p.box.size();
            const std::size_t pitch = (size + 7) / 8 * 8;
            State batch(SystemUnderTest::fields * pitch, s.execution);
            for (std::size_t n = 0; n < minus.size(); ++n) {
                batch[n / size * pitch + n % size] = difference[n] - minus[n];
            }
            equation.functions<double>().absolute_jacobian({pitch, pitch, batch.data(),
                                                            batch.data(), nullptr, axis, 0,
                                                            s.execution.isa.value()});
            for (std::size_t n = 0; n < minus.size(); ++n) {
                difference[n] = batch[n / size * pitch + n % size];
            }
            expected += p.mean_product(p.weighted(s.upwind_definite(), difference));
        }
        return worst({rate - expected, holds(rate < 0)});
    });
}

// With p = 0, the velocities stay if D+ and D- agree on each along its own axis and their
// divergence is zero. Both hold for the curl of a stream function that is a quadratic spline along
// each axis, which has one coefficient for each cell.
double acoustic_vortices(const OperatorsUnderTest& s) {
    const SystemUnderTest p(s, 0);
    // From coefficients in the averages to a quadratic spline, and to its derivative.
    const Operator spline(s.grid, {{0, 0, 0, 3, 0, 3, 0, 0, 0}, {0, 0, 1, 0, 4, 0, 1, 0, 0}},
                          1.0 / 6);
    const Values coefficients = Values(p.u).first(p.box.size());
    const State stream = p.along(0, spline, 1, p.along(1, spline, 1, coefficients));
    State v(p.u.size(), s.execution);
    std::ranges::copy(p.along(1, s.minus(), s.grid.dx(), stream), &v[p.box.size()]);
    std::ranges::copy(p.along(0, s.plus(), -s.grid.dx(), stream), &v[2 * p.box.size()]);
    return worst({max_norm(p.slopes(acoustics(2), Scheme::upwind, v)) / SystemUnderTest::norm,
                  holds(max_norm(v) > 0.1)});
}

} // namespace

std::vector<Statement> system_statements() {
    return {
        {"system-central-energy", "beyond", "central keeps a symmetric system's energy",
         system_central_energy},
        {"system-upwind-energy", "beyond", "upwind loses it in M x M, M the upwind mass",
         system_upwind_energy},
        {"acoustic-vortices", "beyond", "acoustics keeps the curl of any spline",
         acoustic_vortices},
    };
}

} // namespace afsbp::detail
