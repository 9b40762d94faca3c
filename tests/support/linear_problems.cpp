#include "support/linear_problems.hpp"

#include "support/operator_cases.hpp"
#include "support/states.hpp"

#include <cstdlib>

namespace afsbp::test {

namespace {

constexpr int widest = Stencil::reach;

double& tap(Stencil& stencil, int row, int offset) {
    return (row % 2 == 0 ? stencil.point : stencil.average)[widest + offset];
}

template <class Entry> Stencil stencil_of(const Entry& entry) {
    Stencil stencil;
    for (const int row : {0, 1}) {
        for (int offset = -widest; offset <= widest; ++offset) {
            tap(stencil, row, offset) = entry(row, offset);
        }
    }
    return stencil;
}

Stencil random_taps(int first, int last, unsigned seed) {
    const std::vector<double> numbers = random_state<double>(2 * widest + 1, seed);
    return stencil_of([&](int row, int offset) {
        return offset < first || offset > last ? 0 : numbers[2 * (widest + offset) + row];
    });
}

// a + factor bᵀ.
Stencil plus_transposed(Stencil a, double factor, Stencil b) {
    return stencil_of([&](int row, int offset) {
        return tap(a, row, offset) + factor * tap(b, row + offset, -offset);
    });
}

// aᵀ W a for a diagonal W, exactly symmetric.
Stencil gram_of(Stencil a, const double (&weight)[2]) {
    const Stencil half = stencil_of([&](int row, int offset) {
        double sum = 0;
        for (int via = -widest; via <= widest; ++via) {
            if (std::abs(offset - via) <= widest) {
                sum += tap(a, row + via, -via) * weight[(row + via) & 1] *
                       tap(a, row + via, offset - via);
            }
        }
        return sum / 2;
    });
    return plus_transposed(half, 1, half);
}

} // namespace

StepOptions LinearProblem::options(double cfl) const {
    const Operator one_cell({0.0, 1.0, 1}, op.stencil(), op.scale());
    return {.dt = 6 * cfl / static_cast<double>(assembled(one_cell).norm()),
            .relax = mass.has_value(),
            .mass = mass};
}

std::vector<LinearProblem> random_stencils(const Grid& grid) {
    std::vector<LinearProblem> problems;
    for (int first = 0; first >= -widest; --first) {
        for (int last = 0; last <= widest; ++last) {
            const auto seed = static_cast<unsigned>(problems.size() + 1);
            problems.push_back(
                {"taps from " + std::to_string(first) + " to " + std::to_string(last),
                 {grid, random_taps(first, last, seed), last % 2 == 0 ? 37 : -0.3},
                 std::nullopt});
        }
    }
    return problems;
}

// A = W⁻¹ (S - Lᵀ L), with S skew, loses energy in W. So does A u, which solves the same equation:
// Aᵀ W A is a mass too.
std::vector<LinearProblem> random_energy_laws(const Grid& grid) {
    std::vector<LinearProblem> problems;
    for (const int reach : {1, 2, 4}) {
        for (const double loss : {0.0, 0.25}) {
            const auto seed = static_cast<unsigned>(100 + problems.size());
            const double weight[2] = {0.3 + 0.1 * reach, 1.1};
            const Stencil taps = random_taps(0, reach, seed);
            Stencil rate = plus_transposed(plus_transposed(taps, -1, taps), -loss,
                                           gram_of(random_taps(0, reach, seed + 50), {1, 1}));
            const Stencil a = stencil_of(
                [&](int row, int offset) { return tap(rate, row, offset) / weight[row]; });
            const Stencil w =
                stencil_of([&](int row, int offset) { return offset == 0 ? weight[row] : 0; });
            const auto add = [&](const std::string& mass_name, const Stencil& mass) {
                problems.push_back({"reach " + std::to_string(reach) + ", loss " +
                                        std::to_string(loss) + ", " + mass_name,
                                    {grid, a, 1 / grid.dx()},
                                    Mass({grid, mass, grid.dx()})});
            };
            add("diagonal mass", w);
            if (2 * reach <= widest) {
                add("mass on the slope", gram_of(a, weight));
                add("mass on state and slope", plus_transposed(w, 1, gram_of(a, weight)));
            }
        }
    }
    return problems;
}

std::vector<LinearProblem> typical_linear_problems(const Grid& grid) {
    const Operator wide = random_energy_laws(grid).back().op;
    return {{"D-, plain", jacobian({grid}), std::nullopt},
            {"nine taps, plain", wide, std::nullopt},
            {"D+ in the upwind mass", jacobian({grid, -2}), mass_upwind_definite(grid)},
            random_energy_laws(grid).back()};
}

std::vector<AdvectionInMass> advection_in_other_masses(const Grid& grid) {
    const auto upwind_family = [&](double m_vvp) {
        return mass_banded(grid, {1, 2 * (1 - m_vvp) / 3, -2 * m_vvp, m_vvp});
    };
    return {{"Radau", {grid, 1.3}, mass_radau(grid)},
            {"Radau, backwards", {grid, -0.8}, mass_radau(grid, -0.8)},
            {"upwind, nine diagonals", {grid, -0.8}, upwind_family(0.1)},
            {"upwind, with a double zero", {grid, 1.3}, upwind_family(0.25)},
            {"central, nine diagonals",
             {grid, -0.8, Scheme::central},
             mass_banded(grid, {1.3, 0.4, 0.11, -0.07, 0.05})},
            {"central, in the upwind mass", {grid, 1.3, Scheme::central}, mass_upwind(grid)}};
}

} // namespace afsbp::test
