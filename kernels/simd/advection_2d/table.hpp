#pragma once

#include "simd/advection_2d/cross.hpp"
#include "simd/advection_2d/stage.hpp"
#include "simd/advection_2d/sums.hpp"

namespace afsbp::detail {
namespace {

template <class T>
constexpr Kernels2D<T> kernels_2d{
    .cross = cross<T>,
    .form = cell_form<T>,
    .stage = {{row_stage<T, LineForm::upwind, false>, row_stage<T, LineForm::upwind, true>},
              {row_stage<T, LineForm::central, false>, row_stage<T, LineForm::central, true>}},
    .to_legendre = to_legendre<T>,
    .legendre_stage = row_stage_loop<T, LineForm::legendre, false, 0>,
    .squares = row_squares<T>,
    .products = row_products<T>,
};

} // namespace
} // namespace afsbp::detail
