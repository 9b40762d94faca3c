// What the checks are about, and the measurements that they share.
#pragma once

#include "analysis/waves.hpp"

#include <afsbp/sbp.hpp>
#include <afsbp/verify.hpp>

#include <initializer_list>
#include <span>

namespace afsbp::detail {

using State = Vector<double>;
using Values = std::span<const double>;

// Members of the banded family with no special relation between their parameters.
inline constexpr MassParameters five_diagonals{1.1, 0.43, 0.07};
inline constexpr MassParameters nine_diagonals{1.1, 0.43, 0.07, -0.031, 0.019};

// The operators under test, and a rough state to try them on. Everything goes through the kernels.
class OperatorsUnderTest {
public:
    OperatorsUnderTest(const Grid& on, const Execution& how,
                       std::function<Operator(const Operator&)> alter);

    [[nodiscard]] Operator central() const { return alter_(derivative_central(grid)); }
    [[nodiscard]] Operator minus() const { return alter_(derivative_minus(grid)); }
    [[nodiscard]] Operator plus() const { return alter_(derivative_plus(grid)); }
    [[nodiscard]] Operator dissipation() const { return alter_(afsbp::dissipation(grid)); }
    [[nodiscard]] Mass diagonal() const { return Mass(alter_(mass_diagonal(grid))); }
    [[nodiscard]] Mass upwind() const { return Mass(alter_(mass_upwind(grid))); }
    [[nodiscard]] Mass upwind_definite() const { return Mass(alter_(mass_upwind_definite(grid))); }
    [[nodiscard]] Mass radau(int speed) const { return Mass(alter_(mass_radau(grid, speed))); }
    [[nodiscard]] Mass banded(const MassParameters& parameters) const {
        return Mass(alter_(mass_banded(grid, parameters)));
    }

    // The same point value and the same average in every cell.
    [[nodiscard]] State uniform(double point, double average) const;
    [[nodiscard]] State times(const Operator& op, Values v) const;
    // sum += factor op v.
    void add(State& sum, double factor, const Operator& op, Values v) const;
    [[nodiscard]] double inner(const Mass& mass, Values v, Values w) const;
    // The sum over all cells of term(i), without a rounding error that grows with the grid.
    [[nodiscard]] double total(const std::function<double(std::size_t)>& term) const;
    // The entry up to four places from the point value of a cell, around the grid.
    [[nodiscard]] std::size_t index(std::size_t cell, int offset) const;
    [[nodiscard]] double at(Values v, std::size_t cell, int offset) const {
        return v[index(cell, offset)];
    }

    // The residuals. Each is relative to the norms of its operators, for states up to 1.
    // Of (M D+ + D-ᵀ M) u.
    [[nodiscard]] double adjoint_defect(const Mass& mass, const Operator& plus,
                                        const Operator& minus) const;
    // Of (a - b) u.
    [[nodiscard]] double difference(const Operator& a, const Operator& b) const;
    // Of op v = 0.
    [[nodiscard]] double null_defect(const Operator& op, Values v) const;
    // Of vᵀ M v = length.
    [[nodiscard]] double length_defect(const Mass& mass, Values v) const;
    // Of a mass having no negative eigenvalue, and this many zeros.
    [[nodiscard]] double semidefinite_defect(const Mass& mass, std::size_t zeros) const;
    // Of `family` being spanned by these members of the banded family, in this order.
    [[nodiscard]] double basis_defect(const MassFamily& family,
                                      std::initializer_list<MassParameters> members) const;
    // Of the nullspace being spanned by these states, which are uniform: {point, average}.
    [[nodiscard]] double nullspace_defect(const Operator& op,
                                          std::initializer_list<std::array<double, 2>> span) const;

    const Grid grid;
    const Execution execution;
    const double cells;
    // Random, in [-1, 1].
    const State u;

private:
    std::function<Operator(const Operator&)> alter_;
};

// The largest magnitude, or NaN if there is one.
double max_norm(Values values);
inline double worst(std::initializer_list<double> residuals) {
    return max_norm({residuals.begin(), residuals.size()});
}

// The residual of something that is true or false.
inline double holds(bool fact) {
    return fact ? 0 : 1;
}

struct Statement {
    const char* name;
    const char* source;
    const char* text;
    double (*residual)(const OperatorsUnderTest&);
};

std::vector<Statement> central_statements();
std::vector<Statement> upwind_statements();
std::vector<Statement> fourier_statements();
std::vector<Statement> radau_statements();
std::vector<Statement> mesh_statements();
std::vector<Statement> plane_statements();
std::vector<Statement> system_statements();

} // namespace afsbp::detail
