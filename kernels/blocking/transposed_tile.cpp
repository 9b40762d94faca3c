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

// The most values that a lane takes at once from a buffer, or gives to one.
constexpr Index buffer_size = 512;

} // namespace

template <class T>
TransposedTile<T>::TransposedTile(const Kernels<T>& simd, bool backwards, std::size_t max_cells,
                                  Halo max_halo)
    : simd_(simd) {
    const auto lanes = static_cast<std::size_t>(simd.lanes);
    const auto before = static_cast<std::size_t>(max_stages + max_halo.behind);
    const auto after = static_cast<std::size_t>(row_padding + max_halo.ahead);
    // With its halo, each end and each lane rounded to lines.
    const auto widest = static_cast<std::size_t>(max_halo.behind + max_halo.ahead + per_line<T>);
    const std::size_t rows = rows_for<T>(max_cells + widest, simd.lanes) + per_line<T>;
    memory_ = allocate((before + rows + after) * 2 * lanes * sizeof(T));
    origin_ = static_cast<T*>(memory_.get()) + before * 2 * lanes;
    fused_range_.tile = origin_;
    fused_range_.backwards = backwards;
}

template <class T>
void TransposedTile<T>::lay_out_with_halo(const Partition<T>& partition, std::size_t cells,
                                          Halo halo) {
    constexpr std::size_t line = per_line<T> / 2;
    const auto left = static_cast<std::size_t>(backwards() ? halo.ahead : halo.behind);
    const auto right = static_cast<std::size_t>(backwards() ? halo.behind : halo.ahead);
    const std::size_t rows = rows_for<T>(round_up(left, line) + cells + right, simd_.lanes);
    own_ = partition.rest().data();
    cells_ = static_cast<Index>(cells);
    first_ = -static_cast<Index>(round_up(left, line));
    // An odd number of lines, as in preferred_cells.
    rows_ =
        static_cast<Index>(rows < 64 ? std::max<std::size_t>(rows, 2) : (rows / line | 1U) * line);
    shared_cells_ = rows_ * simd_.lanes;
    fused_range_.size = 0;
}

// The outermost lanes get other values of the tile, which spoil only the halo that a step uses up.
template <class T> void TransposedTile<T>::exchange_between_lanes(Halo halo) const {
    const Index to_the_lane_behind = 2 * rows_ * simd_.lanes + (backwards() ? 1 : -1);
    // A short lane's halo comes from its neighbour's halo, so the nearest rows go first.
    for (Index done = 0; done < halo.behind; done += rows_ - 1) {
        T* const to = vector(-2 * std::min(done + rows_ - 1, halo.behind));
        std::copy_n(to + to_the_lane_behind, vector(-2 * done) - to, to);
    }
    for (Index done = 0; done < halo.ahead; done += rows_ - 1) {
        T* const to = vector(2 * (rows_ + done));
        std::copy_n(to - to_the_lane_behind,
                    2 * std::min(rows_ - 1, halo.ahead - done) * simd_.lanes, to);
    }
}

template <class T>
void TransposedTile<T>::lay_out(const Partition<T>& partition, std::size_t cells, bool fuse) {
    const Index lanes = simd_.lanes;
    own_ = partition.rest().data();
    first_ = 0;
    shared_cells_ = cells_ = static_cast<Index>(cells);
    rows_ = static_cast<Index>(rows_for<T>(cells, simd_.lanes));
    for (Index lane = 0; lane < lanes; ++lane) {
        fused_range_.lane[lane] = own_ + 2 * lane_start(lane);
    }
    fused_range_.size = 0;
    if (fuse && 2 * cells * sizeof(T) >= tuning::fused_transpose_bytes) {
        // Values must stay old and in order where lanes overlap, and where halos are read.
        const Index margin = 2 * (lanes * rows_ - cells_) + partition.halo_size();
        const auto address = reinterpret_cast<std::uintptr_t>(own_ + margin);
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
    // Lanes that share out a halo may reach beyond the partition's, where no value counts.
    static constexpr T zeros[buffer_size] = {};
    const auto in_partition = [&](Index i) -> std::span<const T> {
        if (const Index missing = -partition.halo_size() - i; missing > 0) {
            return {zeros, zeros + std::min(missing, buffer_size)};
        }
        return i < std::ssize(partition.rest()) + partition.halo_size() ? partition.old_values(i)
                                                                        : zeros;
    };
    // Short lanes would each leave the partition at another row, and cut the transpose to pieces.
    T joined[buffer_size];
    const Index lowest = 2 * first_ + begin;
    const Index size = 2 * (shared_cells_ - rows_) + end - begin;
    for (Index done = 0; size <= buffer_size && done < size;) {
        const std::span<const T> values = in_partition(lowest + done);
        const Index count = std::min(std::ssize(values), size - done);
        std::copy_n(values.data(), count, joined + done);
        done += count;
    }
    const auto old_values = [&](Index i) {
        return size <= buffer_size ? std::span<const T>(joined + (i - lowest), joined + size)
                                   : in_partition(i);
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
    T discarded[buffer_size];
    around_fused_range(0, 2 * rows_, [&](Index m, Index until) {
        while (m < until) {
            // As far as every lane stays in the tile, or on one side of it.
            T* to[max_lanes];
            Index count = until - m;
            for (Index lane = 0; lane < simd_.lanes; ++lane) {
                const Index i = 2 * lane_start(lane) + m;
                const bool is_own = i >= 0 && i < 2 * cells_;
                to[lane] = is_own ? own_ + i : discarded;
                count = std::min(count, is_own  ? 2 * cells_ - i
                                        : i < 0 ? std::min(-i, buffer_size)
                                                : buffer_size);
            }
            finite &= simd_.transpose_out(to, vector_in_memory_order(m), backwards(), count);
            m += count;
        }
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
