// The operators of Barsukow et al., arXiv:2507.11068, spelled independently of the library.
#pragma once

#include "reference/matrix.hpp"

namespace reference {

struct Mesh {
    std::size_t cells;
    Number dx;

    [[nodiscard]] Number length() const { return dx * static_cast<Number>(cells); }
};

struct Band {
    Number m_v = 0;
    Number m_p = 0;
    Number m_vv = 0;
    Number m_vvp = 0;
    Number m_vvv = 0;
};

[[nodiscard]] Matrix derivative_central(const Mesh& mesh);
[[nodiscard]] Matrix derivative_minus(const Mesh& mesh);
[[nodiscard]] Matrix derivative_plus(const Mesh& mesh);
/// The product M_upwind (D+ - D-).
[[nodiscard]] Matrix dissipation(const Mesh& mesh);

[[nodiscard]] Matrix mass_diagonal(const Mesh& mesh);
[[nodiscard]] Matrix mass_upwind(const Mesh& mesh);
[[nodiscard]] Matrix mass_upwind_definite(const Mesh& mesh);
[[nodiscard]] Matrix mass_radau(const Mesh& mesh, Number speed);
[[nodiscard]] Matrix mass_banded(const Mesh& mesh, const Band& band);
/// The multiple of `mass` with 1ᵀM1 = length.
[[nodiscard]] Matrix normalised(const Mesh& mesh, const Matrix& mass);

/// The two energies as sums of squares. On fine grids u·(M u) cancels, even in long double.
[[nodiscard]] Number diagonal_energy(const Mesh& mesh, const State& u);
[[nodiscard]] Number upwind_energy(const Mesh& mesh, const State& u);

} // namespace reference
