// Where halos come from. Kernels and tiles read beyond the values that they own, and this is all
// that tells them a period from a boundary or from a neighbouring rank. With cells A to D:
//
//                    index   < 0     own     ≥ size
//     period               … C D | A B C D | A B …
//     neighbours           … y z | A B C D | e f …     ghost cells, wherever they lie in memory
//     boundary             … A A | A B C D | D D …     a side without ghost cells
//
// Beyond the last ghost cell, too, the outermost cell repeats. So a kernel that reads further than
// it needs never sees a value that the state does not have.
#pragma once

#include "simd/kernels.hpp"

#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cstdlib>
#include <span>

namespace afsbp::detail {

inline constexpr Index point_and_average = 2;

template <class T> class HaloView {
public:
    explicit HaloView(std::span<const T> period) : values_{{}, period, {}} {}
    explicit HaloView(const Ghosted<T>& values, Index values_per_cell = point_and_average)
        : values_(values), cell_size_(values_per_cell) {}

    [[nodiscard]] std::span<const T> own() const { return values_.own; }

    // From any index, as long as there are own values.
    void copy(Index first, Index count, T* to) const {
        while (count > 0) {
            const std::span<const T> values =
                cell_size_ == periodic ? periodic_from(first) : ghosted_from(first);
            const Index size = std::min(count, std::ssize(values));
            to = std::copy_n(values.data(), size, to);
            first += size;
            count -= size;
        }
    }

private:
    static constexpr Index periodic = 0;

    // These two give the values from index i on, as far as they lie together in memory.
    [[nodiscard]] std::span<const T> periodic_from(Index i) const {
        const Index size = std::ssize(own());
        // Dividing is slow.
        i = std::abs(i) < size ? i : i == size ? 0 : i % size;
        return own().subspan(static_cast<std::size_t>(i < 0 ? i + size : i));
    }

    [[nodiscard]] std::span<const T> ghosted_from(Index i) const {
        const Index size = std::ssize(own());
        const Index begin = -std::ssize(values_.left);
        const Index end = size + std::ssize(values_.right);
        if (i < begin || i >= end) {
            const Index within = (i % cell_size_ + cell_size_) % cell_size_;
            return ghosted_from((i < begin ? begin : end - cell_size_) + within)
                .first(static_cast<std::size_t>(cell_size_ - within));
        }
        return i < 0      ? values_.left.last(static_cast<std::size_t>(-i))
               : i < size ? own().subspan(static_cast<std::size_t>(i))
                          : values_.right.subspan(static_cast<std::size_t>(i - size));
    }

    Ghosted<T> values_;
    Index cell_size_ = periodic;
};

} // namespace afsbp::detail
