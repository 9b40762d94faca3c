#include "operators/symbol.hpp"

#include "operators/stencil_algebra.hpp"

namespace afsbp::detail {

SymbolMatrix symbol_matrix(const Stencil& stencil, double theta) {
    SymbolMatrix matrix{};
    for (const int row : {0, 1}) {
        for (int offset = -reach; offset <= reach; ++offset) {
            const int column = (row + offset) & 1;
            const int cells_away = (row + offset - column) / 2;
            matrix[static_cast<std::size_t>(row)][static_cast<std::size_t>(column)] +=
                entry(stencil, row, offset) * std::polar(1.0, theta * cells_away);
        }
    }
    return matrix;
}

std::array<std::complex<double>, 2> eigenvalues(const SymbolMatrix& matrix) {
    const auto mean = (matrix[0][0] + matrix[1][1]) / 2.0;
    const auto half_gap = (matrix[0][0] - matrix[1][1]) / 2.0;
    const auto root = std::sqrt(half_gap * half_gap + matrix[0][1] * matrix[1][0]);
    const auto larger =
        std::norm(mean + root) >= std::norm(mean - root) ? mean + root : mean - root;
    if (larger == 0.0) {
        return {};
    }
    // From the determinant: the other sign of the root would cancel.
    return {larger, (matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0]) / larger};
}

} // namespace afsbp::detail
