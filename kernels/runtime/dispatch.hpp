#pragma once

#include "simd/kernels.hpp"

#include <afsbp/execution.hpp>

#include <atomic>
#include <type_traits>

namespace afsbp::detail {

inline constexpr std::size_t isa_count = 4;

// What choose_kernel_set has found for each Isa, and then for the default.
inline std::atomic<const KernelSet*> chosen_kernel_sets[isa_count + 1];

// Throws if this CPU cannot run the instruction set.
const KernelSet& choose_kernel_set(const Execution& execution);

template <class T> const Kernels<T>& kernels(const Execution& execution) {
    const std::size_t index = execution.isa ? static_cast<std::size_t>(*execution.isa) : isa_count;
    const KernelSet* set = !execution.isa || index < isa_count
                               ? chosen_kernel_sets[index].load(std::memory_order_relaxed)
                               : nullptr;
    if (set == nullptr) {
        set = &choose_kernel_set(execution);
    }
    if constexpr (std::is_same_v<T, double>) {
        return set->for_double;
    } else {
        return set->for_float;
    }
}

} // namespace afsbp::detail
