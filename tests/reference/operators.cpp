#include "reference/operators.hpp"

#include <cstdlib>

namespace reference {

namespace {

Matrix assemble(const Mesh& mesh, Row point, Row average, Number scale) {
    for (Row* row : {&point, &average}) {
        std::erase_if(*row, [](const Tap& tap) { return tap.weight == 0; });
    }
    // Scaling last lets wrapped taps cancel exactly.
    return Matrix(mesh.cells, point, average).scaled(scale);
}

// Seen from p_i, the offsets -2 to 2 are p_{i-1}, a_{i-1}, p_i, a_i, p_{i+1}.
Matrix derivative(const Mesh& mesh, const Row& point) {
    return assemble(mesh, point, {{-1, -1}, {1, 1}}, 1 / mesh.dx);
}

Row symmetric_row(const std::vector<Number>& by_distance) {
    Row row;
    for (int offset = -4; offset <= 4; ++offset) {
        row.push_back({offset, by_distance[std::abs(offset)]});
    }
    return row;
}

// Kahan's. Millions of equal terms round the same way, which costs a plain sum five digits.
struct CompensatedSum {
    Number value = 0;
    Number excess = 0;

    void add(Number term) {
        const Number corrected = term - excess;
        const Number next = value + corrected;
        excess = (next - value) - corrected;
        value = next;
    }
};

} // namespace

Matrix derivative_central(const Mesh& mesh) {
    return derivative(mesh, {{-2, 1}, {-1, -3}, {1, 3}, {2, -1}});
}

Matrix derivative_minus(const Mesh& mesh) {
    return derivative(mesh, {{-2, 2}, {-1, -6}, {0, 4}});
}

Matrix derivative_plus(const Mesh& mesh) {
    return derivative(mesh, {{0, -4}, {1, 6}, {2, -2}});
}

Matrix dissipation(const Mesh& mesh) {
    return mass_upwind(mesh) * (derivative_plus(mesh) + derivative_minus(mesh).scaled(-1));
}

Matrix mass_diagonal(const Mesh& mesh) {
    return assemble(mesh, {{0, 0.25L}}, {{0, 0.75L}}, mesh.dx);
}

Matrix mass_upwind(const Mesh& mesh) {
    return assemble(mesh, {{-2, 1}, {-1, -3}, {0, 4}, {1, -3}, {2, 1}}, {{-1, -3}, {0, 6}, {1, -3}},
                    mesh.dx / 6);
}

Matrix mass_upwind_definite(const Mesh& mesh) {
    return mass_upwind(mesh).with_average_coupling(mesh.dx * mesh.dx / mesh.length());
}

// 3/4 on the value (4a - p)/3 inside the cell, and 1/4 on the point value p downwind.
Matrix mass_radau(const Mesh& mesh, Number speed) {
    const Matrix nodes(mesh.cells, {{0, 1}}, {{0, 4.0L / 3}, {speed < 0 ? -1 : 1, -1.0L / 3}});
    return nodes.transposed() * mass_diagonal(mesh) * nodes;
}

Matrix mass_banded(const Mesh& mesh, const Band& band) {
    const auto [m_v, m_p, m_vv, m_vvp, m_vvv] = band;
    const Number m_vp = (m_v - 3 * m_p) / 2;
    const Number m_pp = (3 * m_p - m_v + 2 * m_vv - 2 * m_vvp) / 6;
    return assemble(mesh, symmetric_row({m_p, m_vp, m_pp, m_vvp, (m_vvv - m_vvp) / 3}),
                    symmetric_row({m_v, m_vp, m_vv, m_vvp, m_vvv}), mesh.dx);
}

Matrix normalised(const Mesh& mesh, const Matrix& mass) {
    const State ones(mass.size(), 1);
    // Every cell adds the same, so one cell's share avoids the rounding of a long sum.
    const State weights = mass * ones;
    return mass.scaled(mesh.dx / (weights[0] + weights[1]));
}

Number diagonal_energy(const Mesh& mesh, const State& u) {
    CompensatedSum sum;
    for (std::size_t i = 0; i < u.size(); i += 2) {
        sum.add(u[i] * u[i] / 4 + 3 * u[i + 1] * u[i + 1] / 4);
    }
    return mesh.dx * sum.value;
}

Number upwind_energy(const Mesh& mesh, const State& u) {
    CompensatedSum sum;
    for (std::size_t i = 0; i < u.size(); i += 2) {
        const Number left = u[i];
        const Number right = u[i + 2 < u.size() ? i + 2 : 0];
        const Number slope = right - left;
        const Number bulge = ((left - u[i + 1]) + (right - u[i + 1])) / 2;
        sum.add(bulge * bulge + slope * slope / 12);
    }
    return mesh.dx * sum.value;
}

} // namespace reference
