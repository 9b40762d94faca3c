// M D+ + D-ᵀ M is a stencil again, and linear in M's ten entries: the masses are the nullspace of a
// small matrix, whatever the grid.
#include "operators/symbol.hpp"
#include "runtime/checks.hpp"
#include "scheme/banded.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/sbp.hpp>

#include <algorithm>
#include <optional>

namespace afsbp {
namespace {

using namespace detail;

// An entry on or above the diagonal, which symmetry repeats below it.
struct Unknown {
    const char* name;
    int row;
    int offset;
};

constexpr std::array<Unknown, 10> unknowns{{{"m_v", 1, 0},
                                            {"m_p", 0, 0},
                                            {"m_vv", 1, 2},
                                            {"m_vvp", 1, 3},
                                            {"m_vvv", 1, 4},
                                            {"m_vp", 1, 1},
                                            {"m_pv", 0, 1},
                                            {"m_pp", 0, 2},
                                            {"m_ppv", 0, 3},
                                            {"m_ppp", 0, 4}}};
// Those that come last stay free if they can, which gives the paper's parameters.
constexpr std::array<std::size_t, unknowns.size()> elimination_order{9, 8, 7, 6, 5, 1, 2, 3, 4, 0};

// Of conditions with coefficients up to 1: room for a derivative's rounding to grow in elimination.
constexpr double negligible = 1e-12;

// A coefficient for each unknown.
using Condition = std::array<long double, unknowns.size()>;

void set(Stencil& stencil, const Unknown& unknown, double value) {
    entry(stencil, unknown.row, unknown.offset) = value;
    entry(stencil, unknown.row + unknown.offset, -unknown.offset) = value;
}

// One for each entry of M D+ + D-ᵀ M.
std::vector<Condition> conditions_for(const Operator& plus, const Operator& minus) {
    const double norm = std::max(row_norm(plus), row_norm(minus));
    require_finite("the norm of the derivative", norm);
    std::vector<Condition> conditions(norm > 0 ? 2 * (4 * reach + 1) : 0);
    for (std::size_t j = 0; j < unknowns.size() && norm > 0; ++j) {
        Stencil mass;
        set(mass, unknowns[j], 1);
        const Banded defect = Banded(mass) * Banded(plus.stencil()) +
                              Banded(minus.stencil()).transposed() * Banded(mass);
        auto condition = conditions.begin();
        for (const int row : {0, 1}) {
            for (int offset = -2 * reach; offset <= 2 * reach; ++offset) {
                (*condition++)[j] = defect.at(row, offset) / norm;
            }
        }
    }
    return conditions;
}

// For each unknown that is not free, the condition that gives it from the free ones.
using Solution = std::array<std::optional<Condition>, unknowns.size()>;

// Gauss-Jordan elimination, with the largest pivot of each column.
Solution solve(std::vector<Condition> open) {
    Solution solved;
    for (const std::size_t j : elimination_order) {
        const auto best = std::max_element(open.begin(), open.end(), [j](auto& a, auto& b) {
            return std::abs(a[j]) < std::abs(b[j]);
        });
        if (best == open.end() || std::abs((*best)[j]) <= negligible) {
            continue;
        }
        Condition pivot = *best;
        for (long double& coefficient : pivot) {
            coefficient /= (*best)[j];
        }
        const auto eliminate = [&](Condition& condition) {
            const long double factor = condition[j];
            for (std::size_t i = 0; i < pivot.size(); ++i) {
                condition[i] -= factor * pivot[i];
            }
        };
        std::for_each(open.begin(), open.end(), eliminate);
        for (std::optional<Condition>& condition : solved) {
            if (condition) {
                eliminate(*condition);
            }
        }
        solved[j] = pivot;
    }
    return solved;
}

const Unknown& unknown_named(const std::string& name) {
    for (const Unknown& unknown : unknowns) {
        if (name == unknown.name) {
            return unknown;
        }
    }
    reject("a mass has no parameter named ", name);
}

} // namespace

MassFamily find_masses(const Stencil& plus, const Stencil& minus, int diagonals) {
    if (diagonals < 1 || diagonals > 2 * reach + 1 || diagonals % 2 == 0) {
        reject("a symmetric stencil has 1, 3, 5, 7 or 9 diagonals, not ", diagonals);
    }
    const Grid any{0.0, 1.0, 1};
    std::vector<Condition> conditions = conditions_for({any, plus, 1}, {any, minus, 1});
    for (std::size_t j = 0; j < unknowns.size(); ++j) {
        if (unknowns[j].offset > diagonals / 2) {
            conditions.emplace_back()[j] = 1;
        }
    }
    const Solution solved = solve(std::move(conditions));

    MassFamily family;
    for (std::size_t free = 0; free < unknowns.size(); ++free) {
        if (solved[free]) {
            continue;
        }
        Stencil stencil;
        set(stencil, unknowns[free], 1);
        for (std::size_t j = 0; j < unknowns.size(); ++j) {
            if (const auto& condition = solved[j];
                condition && std::abs((*condition)[free]) > negligible) {
                set(stencil, unknowns[j], static_cast<double>(-(*condition)[free]));
            }
        }
        family.push_back({unknowns[free].name, stencil});
    }
    return family;
}

MassFamily find_masses(const Stencil& derivative, int diagonals) {
    return find_masses(derivative, derivative, diagonals);
}

Mass mass_from(const Grid& grid, const MassFamily& family,
               const std::map<std::string, double>& parameters) {
    double size = 0;
    for (const auto& [name, value] : parameters) {
        require_finite(name.c_str(), value);
        size = std::max(size, std::abs(value));
    }
    Stencil stencil;
    for (const Unknown& unknown : unknowns) {
        CoefficientSum sum;
        for (const BasisMass& basis : family) {
            if (const auto given = parameters.find(basis.parameter); given != parameters.end()) {
                sum.add(given->second * entry(basis.stencil, unknown.row, unknown.offset));
            }
        }
        set(stencil, unknown, sum.value());
    }
    for (const auto& [name, value] : parameters) {
        const Unknown& unknown = unknown_named(name);
        const double follows = entry(stencil, unknown.row, unknown.offset);
        if (!(std::abs(value - follows) <= negligible * size)) {
            reject(name, " is not free: with the other parameters the SBP property needs ", follows,
                   ", not ", value);
        }
    }
    return Mass({grid, stencil, grid.dx()});
}

} // namespace afsbp
