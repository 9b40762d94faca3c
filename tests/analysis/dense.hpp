#pragma once

#include "reference/matrix.hpp"

#include <complex>
#include <vector>

namespace afsbp::test {

/// From Eigen's QR algorithm, which knows nothing of symbols.
std::vector<std::complex<double>> dense_eigenvalues(const reference::Matrix& matrix);

} // namespace afsbp::test
