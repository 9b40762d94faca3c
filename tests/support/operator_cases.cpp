#include "support/operator_cases.hpp"

#include "support/states.hpp"

namespace afsbp::test {

namespace {

reference::Row taps_of(const Stencil::Row& row) {
    reference::Row taps;
    for (int offset = -Stencil::reach; offset <= Stencil::reach; ++offset) {
        if (row[Stencil::reach + offset] != 0) {
            taps.push_back({offset, row[Stencil::reach + offset]});
        }
    }
    return taps;
}

Case<Operator> custom(const std::string& name, const Grid& grid, const Stencil& stencil,
                      double scale, double mean_weight) {
    const Operator op(grid, stencil, scale, mean_weight);
    return {name, op, assembled(op)};
}

// No two taps alike, no symmetry, and rows that do not add up to zero.
Case<Operator> lopsided(const Grid& grid, double mean_weight) {
    return custom("lopsided stencil", grid,
                  {.point = {0.3, -1.1, 0.7, 1.9, -0.2, 0.5, -1.3, 0.9, 0.4},
                   .average = {-0.6, 0.8, 1.2, -1.7, 0.1, 1.4, -0.35, 0.25, -1.5}},
                  -1.7, mean_weight);
}

// Symmetric, but not of the banded family.
Case<Mass> custom_mass(const Grid& grid) {
    const auto symmetric = custom("custom mass", grid,
                                  {.point = {0.3, -1.1, 0.7, 1.9, -0.2, 1.9, 0.7, -1.1, 0.3},
                                   .average = {-0.6, -1.1, 1.2, 1.9, 0.1, 1.9, 1.2, -1.1, -0.6}},
                                  0.37, -0.8);
    return {symmetric.name, Mass(symmetric.op), symmetric.matrix};
}

Case<Mass> banded(const std::string& name, const Grid& grid, const MassParameters& m) {
    return {name, mass_banded(grid, m),
            reference::mass_banded(mesh_of(grid), {m.m_v, m.m_p, m.m_vv, m.m_vvp, m.m_vvv})};
}

Case<Mass> nine_diagonals(const Grid& grid) {
    return banded("mass of nine diagonals", grid, {1.3, 0.4, 0.11, -0.07, 0.05});
}

Case<Mass> upwind_definite(const Grid& grid) {
    return {"mass_upwind_definite", mass_upwind_definite(grid),
            reference::mass_upwind_definite(mesh_of(grid))};
}

Case<Mass> diagonal(const Grid& grid) {
    return {"mass_diagonal", mass_diagonal(grid), reference::mass_diagonal(mesh_of(grid))};
}

Case<Operator> central(const Grid& grid) {
    return {"D", derivative_central(grid), reference::derivative_central(mesh_of(grid))};
}

} // namespace

reference::Matrix assembled(const Operator& op) {
    const std::size_t cells = op.grid().cells();
    return reference::Matrix(cells, taps_of(op.stencil().point), taps_of(op.stencil().average))
        .scaled(op.scale())
        .with_average_coupling(op.mean_weight() / static_cast<reference::Number>(cells));
}

std::vector<Case<Mass>> all_masses(const Grid& grid) {
    const reference::Mesh mesh = mesh_of(grid);
    std::vector<Case<Mass>> cases{
        {"mass_upwind", mass_upwind(grid), reference::mass_upwind(mesh)},
        {"mass_radau", mass_radau(grid), reference::mass_radau(mesh, 1)},
        {"mass_radau against the grid", mass_radau(grid, -0.3), reference::mass_radau(mesh, -1)},
        {"dissipation", Mass(dissipation(grid)), reference::dissipation(mesh)}};
    for (const Case<Mass>& raw :
         {diagonal(grid), upwind_definite(grid), nine_diagonals(grid), custom_mass(grid),
          banded("mass of five diagonals", grid, {.m_v = 1, .m_p = 0.4}),
          banded("indefinite mass", grid, {.m_v = 1, .m_p = 1.5, .m_vv = 0.2})}) {
        cases.push_back(raw);
        cases.push_back(
            {"normalised " + raw.name, normalise(raw.op), reference::normalised(mesh, raw.matrix)});
    }
    return cases;
}

std::vector<Case<Operator>> all_operators(const Grid& grid) {
    const reference::Mesh mesh = mesh_of(grid);
    std::vector<Case<Operator>> cases;
    for (const Case<Operator>& plain :
         {central(grid),
          Case<Operator>{"D-", derivative_minus(grid), reference::derivative_minus(mesh)},
          Case<Operator>{"D+", derivative_plus(grid), reference::derivative_plus(mesh)},
          lopsided(grid, 0), lopsided(grid, 0.6)}) {
        cases.push_back(plain);
        cases.push_back(
            {"transposed " + plain.name, transpose(plain.op), plain.matrix.transposed()});
    }
    for (const Case<Mass>& mass : all_masses(grid)) {
        cases.push_back({mass.name, mass.op, mass.matrix});
    }
    return cases;
}

std::vector<Case<Mass>> typical_masses(const Grid& grid) {
    return {diagonal(grid), upwind_definite(grid), nine_diagonals(grid)};
}

std::vector<Case<Operator>> typical_operators(const Grid& grid) {
    const Case<Mass> mass = diagonal(grid);
    return {central(grid), lopsided(grid, 0.6), {mass.name, mass.op, mass.matrix}};
}

} // namespace afsbp::test
