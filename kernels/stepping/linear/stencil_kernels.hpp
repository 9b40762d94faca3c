// The kernels for any stencil K and any mass, both in the direction of the sweep.
#pragma once

#include "scheme/banded.hpp"
#include "stepping/linear/tile_kernels.hpp"

#include <memory>
#include <vector>

namespace afsbp::detail {

// Multiplies the polynomial out into one wide stencil.
template <class T>
std::unique_ptr<StepKernel<T>> convolution_kernel(const Kernels<T>& simd, const Banded& k,
                                                  const std::vector<double>& polynomial);

// Finds the Gram matrix from the autocorrelations of K u. The mass's entries are of size 1.
template <class T>
std::unique_ptr<GramKernel<T>> autocorrelation_gram(const Kernels<T>& simd, const Banded& k,
                                                    const Banded& mass, int stages);

} // namespace afsbp::detail
