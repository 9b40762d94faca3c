#pragma once

#include "simd/kernels.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>

namespace afsbp::detail {

// Copies `count` values of u's periodic continuation, from any index. It may wrap many times.
template <class T> void copy_periodic(std::span<const T> u, Index first, Index count, T* to) {
    const Index size = std::ssize(u);
    Index from = std::abs(first) < size ? first
                 : first == size        ? 0
                                        : first % size; // dividing is slow
    from += from < 0 ? size : 0;
    while (count > 0) {
        const Index run = std::min(count, size - from);
        to = std::copy_n(u.data() + from, run, to);
        count -= run;
        from = 0;
    }
}

} // namespace afsbp::detail
