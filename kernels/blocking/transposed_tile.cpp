#include "blocking/transposed_tile.hpp"

#include "runtime/tuning.hpp"

#include <bit>
#include <cstdint>
#include <utility>

namespace afsbp::detail {
namespace {

// Long lanes are whole cache lines, so that the transposes are aligned in all lanes at once.
template <class T> std::size_t rows_for(std::size_t cells, int lanes) {
    const std::size_t rows = ((cells - 1) >> std::countr_zero(static_cast<unsigned>(lanes))) + 1;
    return rows < 64 ? rows : round_up(rows, per_line<T> / 2);
}

} // namespace

template <class T>
TransposedTile<T>::TransposedTile(const Kernels<T>& simd, bool backwards, std::size_t max_cells,
                                  Halo max_halo)
    : simd_(simd) {
    const auto lanes = static_cast<std::size_t>(simd.lanes);
    const auto before = static_cast<std::size_t>(max_fused_stages + max_halo.behind);
    const auto after = static_cast<std::size_t>(row_padding + max_halo.ahead);
    memory_ =
        allocate((before + rows_for<T>(max_cells, simd.lanes) + after) * 2 * lanes * sizeof(T));
    origin_ = static_cast<T*>(memory_.get()) + before * 2 * lanes;
    fused_range_.tile = origin_;
    fused_range_.backwards = backwards;
}

template <class T>
void TransposedTile<T>::lay_out(const Partition<T>& partition, std::size_t cells, bool fuse) {
    const Index lanes = simd_.lanes;
    cells_ = static_cast<Index>(cells);
    rows_ = static_cast<Index>(rows_for<T>(cells, simd_.lanes));
    T* const first = partition.rest().data();
    for (Index lane = 0; lane < lanes; ++lane) {
        fused_range_.lane[lane] = first + 2 * lane_start(lane);
    }
    fused_range_.size = 0;
    if (fuse && 2 * cells * sizeof(T) >= tuning::fused_transpose_bytes) {
        // Values must stay old and in order where lanes overlap, and where halos are read.
        const Index margin = 2 * (lanes * rows_ - cells_) + partition.halo_size();
        const auto address = reinterpret_cast<std::uintptr_t>(first + margin);
        fused_range_.begin = margin + static_cast<Index>(-address % line_bytes / sizeof(T));
        fused_range_.size =
            std::max<Index>(2 * rows_ - margin - fused_range_.begin, 0) / per_line<T> * per_line<T>;
        fused_range_.tile = vector_in_memory_order(0);
    }
}

template <class T> void TransposedTile<T>::restore_order() const {
    T* const* const lane = fused_range_.lane;
    for (Index m = fused_range_.begin; m < fused_range_.begin + fused_range_.size;
         m += simd_.lanes) {
        for (Index k = 1; k < simd_.lanes; ++k) {
            for (Index l = 0; l < k; ++l) {
                std::swap(lane[k][m + l], lane[l][m + k]);
            }
        }
    }
}

template <class T>
template <class Move>
void TransposedTile<T>::around_fused_range(Index begin, Index end, const Move& move) const {
    if (fused_range_.size > 0) {
        move(begin, fused_range_.begin);
        begin = fused_range_.begin + fused_range_.size;
    }
    move(begin, end);
}

template <class T>
void TransposedTile<T>::load(const Partition<T>& partition, Halo halo, Index lag) {
    // Kernels run over into the padding. Leftovers there could be slow, or trap.
    std::fill(vector(-2 * (halo.behind + lag)), vector(-2 * halo.behind), T{0});
    std::fill(vector(2 * (rows_ + halo.ahead)), vector(2 * (rows_ + halo.ahead + row_padding)),
              T{0});

    const Index begin = -2 * (backwards() ? halo.ahead : halo.behind);
    const Index end = 2 * (rows_ + (backwards() ? halo.behind : halo.ahead));
    // Short lanes would each leave the partition at another row, and cut the transpose to pieces.
    constexpr Index capacity = 512;
    T joined[capacity];
    const Index size = 2 * (cells_ - rows_) + end - begin;
    if (size <= capacity) {
        partition.for_each_piece(begin, size, [&](std::span<const T> values, Index done) {
            std::copy(values.begin(), values.end(), joined + done);
        });
    }
    const auto old_values = [&](Index i) {
        return size <= capacity ? std::span<const T>(joined + (i - begin), joined + size)
                                : partition.old_values(i);
    };
    around_fused_range(begin, end, [&](Index m, Index until) {
        while (m < until) {
            // As far as every lane stays in one part of the partition.
            const T* from[max_lanes];
            Index count = until - m;
            for (Index lane = 0; lane < simd_.lanes; ++lane) {
                const std::span<const T> source = old_values(2 * lane_start(lane) + m);
                from[lane] = source.data();
                count = std::min(count, std::ssize(source));
            }
            simd_.transpose_in(from, vector_in_memory_order(m), backwards(), count);
            m += count;
        }
    });
}

template <class T> bool TransposedTile<T>::store() const {
    bool finite = true;
    around_fused_range(0, 2 * rows_, [&](Index m, Index until) {
        T* to[max_lanes];
        for (Index lane = 0; lane < simd_.lanes; ++lane) {
            to[lane] = fused_range_.lane[lane] + m;
        }
        finite &= simd_.transpose_out(to, vector_in_memory_order(m), backwards(), until - m);
    });
    return finite;
}

template <class T> bool TransposedTile<T>::is_finite() const {
    return simd_.all_finite(vector(0), 2 * rows_ * simd_.lanes);
}

template <class T> OwnedRows<T> TransposedTile<T>::owned_rows() const {
    OwnedRows<T> owned;
    for (Index lane = 0; lane < simd_.lanes; ++lane) {
        const Index repeated = std::min(lane * rows_ - lane_start(lane), rows_);
        owned.begin[lane] = static_cast<T>(backwards() ? 0 : repeated);
        owned.end[lane] = static_cast<T>(backwards() ? rows_ - repeated : rows_);
    }
    return owned;
}

template class TransposedTile<double>;
template class TransposedTile<float>;

} // namespace afsbp::detail
