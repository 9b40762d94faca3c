#pragma once

#include <afsbp/tableau.hpp>

#include <complex>
#include <span>

namespace afsbp::detail {

// The least dt at which dt λ first leaves the stability region, over eigenvalues λ that are not all
// zero and have no positive real part.
double step_limit_over(const Tableau& tableau, std::span<const std::complex<double>> eigenvalues);

} // namespace afsbp::detail
