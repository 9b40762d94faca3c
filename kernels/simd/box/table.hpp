#pragma once

#include "simd/box/limiter.hpp"
#include "simd/box/update.hpp"

namespace afsbp::detail {
namespace {

template <class T>
constexpr BoxKernels<T> box_kernels{.bend = bend<T>,
                                    .extent = row_extent<T>,
                                    .clamp = clamp_values<T>,
                                    .fourth_differences = fourth_differences<T>,
                                    .link_fluxes = link_fluxes<T>,
                                    .link_speeds = link_speeds<T>,
                                    .bound_links = bound_links<T>,
                                    .limited_states = limited_states<T>,
                                    .keep_positive = keep_positive<T>,
                                    .add_antidiffusion = add_antidiffusion<T>,
                                    .update = update_nodes<T>};

} // namespace
} // namespace afsbp::detail
