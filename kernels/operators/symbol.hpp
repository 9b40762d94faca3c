// A stencil's action on the Fourier mode (p, a) e^{iθ cell}.
#pragma once

#include <afsbp/operators.hpp>

#include <array>
#include <complex>

namespace afsbp::detail {

// Rows and columns are point, then average.
using SymbolMatrix = std::array<std::array<std::complex<double>, 2>, 2>;

SymbolMatrix symbol_matrix(const Stencil& stencil, double theta);

// The larger in magnitude comes first.
std::array<std::complex<double>, 2> eigenvalues(const SymbolMatrix& matrix);

} // namespace afsbp::detail
