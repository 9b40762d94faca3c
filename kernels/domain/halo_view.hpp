#pragma once

#include "simd/kernels.hpp"

#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cstdlib>
#include <span>

namespace afsbp::detail {

// Values that go on beyond both ends: round the period, or with ghost cells. This is all that tells
// a subdomain from a whole grid.
template <class T> class HaloView {
public:
    explicit HaloView(std::span<const T> period) : values_{{}, period, {}}, periodic_(true) {}
    explicit HaloView(const Ghosted<T>& values) : values_(values), periodic_(false) {}

    [[nodiscard]] std::span<const T> own() const { return values_.own; }

    // From any index, as long as there are own values.
    void copy(Index first, Index count, T* to) const {
        if (periodic_) {
            copy_periodic(first, count, to);
            return;
        }
        for (Index i = 0; i < count; ++i) {
            to[i] = ghosted_value(first + i);
        }
    }

private:
    void copy_periodic(Index first, Index count, T* to) const {
        const Index size = std::ssize(own());
        // Dividing is slow.
        Index from = std::abs(first) < size ? first : first == size ? 0 : first % size;
        from += from < 0 ? size : 0;
        while (count > 0) {
            const Index run = std::min(count, size - from);
            to = std::copy_n(own().data() + from, run, to);
            count -= run;
            from = 0;
        }
    }

    // Kernels read further than they need. The outermost cell is repeated for them, so that a flux
    // sees no value that the state does not have.
    [[nodiscard]] T ghosted_value(Index i) const {
        const Index size = std::ssize(own());
        const Index before = std::ssize(values_.left);
        i = std::clamp(i & ~Index{1}, -before, size + std::ssize(values_.right) - 2) + (i & 1);
        return i < 0      ? values_.left.data()[before + i]
               : i < size ? own().data()[i]
                          : values_.right.data()[i - size];
    }

    Ghosted<T> values_;
    bool periodic_;
};

} // namespace afsbp::detail
