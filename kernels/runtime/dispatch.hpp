#pragma once

#include "simd/kernels.hpp"

#include <afsbp/execution.hpp>

#include <type_traits>

namespace afsbp::detail {

// Throws if this CPU lacks the instruction set that `execution` asks for.
const KernelSet& kernel_set(const Execution& execution);

template <class T> const Kernels<T>& kernels(const Execution& execution) {
    if constexpr (std::is_same_v<T, double>) {
        return kernel_set(execution).for_double;
    } else {
        return kernel_set(execution).for_float;
    }
}

} // namespace afsbp::detail
