// Compiled once for each instruction set, with AFSBP_KERNEL_SET naming its table.
#include "simd/kernels.hpp"

#include "simd/advection_2d/table.hpp"
#include "simd/apply/across_rows.hpp"
#include "simd/apply/stencil.hpp"
#include "simd/apply/sums.hpp"
#include "simd/box/table.hpp"
#include "simd/laws/burgers.hpp"
#include "simd/laws/limiter.hpp"
#include "simd/laws/stage.hpp"
#include "simd/linear_steps/autocorrelation.hpp"
#include "simd/linear_steps/convolution.hpp"
#include "simd/linear_steps/factored_step.hpp"
#include "simd/linear_steps/gram.hpp"
#include "simd/linear_steps/powers.hpp"
#include "simd/linear_steps/transpose.hpp"
#include "simd/mesh/element.hpp"
#include "simd/mesh/transport.hpp"
#include "simd/stages/slope_products.hpp"
#include "simd/vectors.hpp"

namespace afsbp::detail {
namespace {

template <class T> consteval Kernels<T> kernels_for() {
    return {
        .lanes = lanes<T>,
        .stencil = stencil<T>,
        .stencil_across_rows = stencil_across_rows<T>,
        .burgers = burgers<T>,
        .unzip = unzip<T>,
        .zip = zip<T>,
        .burgers_stage = burgers_stage<T>,
        .tabulated_stage = tabulated_stage<T>,
        .limit_cells = limit_cells<T>,
        .limited_burgers_stage = limited_burgers_stage<T>,
        .limited_tabulated_stage = limited_tabulated_stage<T>,
        .limited_extent = limited_extent<T>,
        .slope_products = slope_products<T>,
        .mesh_element = mesh_element<T>,
        .transport_rates = transport_rates<T>,
        .transport_stage = transport_stage<T>,
        .form = form<T>,
        .sum_of_averages = sum_of_averages<T>,
        .transpose_in = transpose_in<T>,
        .transpose_out = transpose_out<T>,
        .combine = combine<T>,
        .all_finite = all_finite<T>,
        .largest_magnitude = largest_magnitude<T>,
        .convolve = convolve<T>,
        .autocorrelate = autocorrelate<T>,
        .upwind = {.behind = 1,
                   .ahead = 0,
                   .step = factored_step<T, UpwindRule<T>>,
                   .gram = upwind_gram<T>,
                   .powers = upwind_powers<T>},
        .central = {.behind = 1,
                    .ahead = 1,
                    .step = factored_step<T, CentralRule<T>>,
                    .gram = central_gram<T>,
                    .powers = central_powers<T>},
        .plane = kernels_2d<T>,
        .box = box_kernels<T>,
    };
}

} // namespace

// A constant: no code of this unit may run before the CPU has been checked.
constinit const KernelSet AFSBP_KERNEL_SET{kernels_for<double>(), kernels_for<float>()};

} // namespace afsbp::detail
