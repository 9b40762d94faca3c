#include "blocking/transposed_tile.hpp"

#include "runtime/tuning.hpp"

#include <bit>
#include <cstdint>
#include <limits>

namespace afsbp::detail {
namespace {

// Long lanes are whole cache lines, so that the transposes are aligned in all lanes at once.
template <class T> std::size_t rows_for(std::size_t cells, int lanes) {
    const std::size_t rows = ((cells - 1) >> std::countr_zero(static_cast<unsigned>(lanes))) + 1;
    return rows < 64 ? rows : round_up(rows, per_line<T> / 2);
}

// Whether even the squares of the last digits were normal numbers, with room to add up all tiles.
template <class T> bool is_in_range(const ScaledSums& gram) {
    constexpr double smallest = std::is_same_v<T, float> ? 0x1p-52 : 0x1p-600;
    constexpr double largest = 0x1p600;
    return gram.sums[0] >= smallest && gram.sums[0] <= largest && gram.is_finite();
}

} // namespace

template <class T> Halo Walk<T>::halo(int stages, int gram_stages) const {
    const int gram_rows = gram_stages > 0 ? (scheme.behind + scheme.ahead) * (gram_stages + 1) : 0;
    // One more on each side, as rows straddle cells.
    return {scheme.behind * stages + gram_rows + 1, scheme.ahead * stages + 1};
}

template <class T>
Tile<T>::Tile(const Walk<T>& walk, std::size_t max_cells, Halo max_halo) : walk_(walk) {
    const auto lanes = static_cast<std::size_t>(walk.simd.lanes);
    const auto before = static_cast<std::size_t>(max_fused_stages + max_halo.behind);
    const auto after = static_cast<std::size_t>(row_padding + max_halo.ahead);
    memory_ = allocate((before + rows_for<T>(max_cells, walk.simd.lanes) + after) * 2 * lanes *
                       sizeof(T));
    origin_ = static_cast<T*>(memory_.get()) + before * 2 * lanes;
    fused_range_.tile = origin_;
    fused_range_.backwards = walk.backwards;
}

template <class T>
void Tile<T>::lay_out(const Partition<T>& partition, std::size_t cells, int steps) {
    const Index lanes = walk_.simd.lanes;
    cells_ = static_cast<Index>(cells);
    rows_ = static_cast<Index>(rows_for<T>(cells, walk_.simd.lanes));
    T* const first = partition.rest().data();
    for (Index lane = 0; lane < lanes; ++lane) {
        fused_range_.lane[lane] = first + 2 * lane_start(lane);
    }
    fused_range_.size = 0;
    if (steps == 1 && 2 * cells * sizeof(T) >= tuning::fused_transpose_bytes) {
        // Values must stay old where lanes overlap, and where the partition saves its next ghosts
        // from.
        const Index margin = std::max(2 * (lanes * rows_ - cells_), partition.ghost_size());
        const auto address = reinterpret_cast<std::uintptr_t>(first + margin);
        fused_range_.begin = margin + static_cast<Index>(-address % line_bytes / sizeof(T));
        fused_range_.size =
            std::max<Index>(2 * rows_ - margin - fused_range_.begin, 0) / per_line<T> * per_line<T>;
        fused_range_.tile = vector_in_memory_order(0);
    }
}

template <class T>
template <class Move>
void Tile<T>::around_fused_range(Index begin, Index end, const Move& move) const {
    if (fused_range_.size > 0) {
        move(begin, fused_range_.begin);
        begin = fused_range_.begin + fused_range_.size;
    }
    move(begin, end);
}

template <class T> void Tile<T>::load(const Partition<T>& partition, Halo halo, int lag) {
    // Kernels run over into the padding. Leftovers there could be slow, or trap.
    std::fill(vector(-2 * (halo.behind + lag)), vector(-2 * halo.behind), T{0});
    std::fill(vector(2 * (rows_ + halo.ahead)), vector(2 * (rows_ + halo.ahead + row_padding)),
              T{0});

    const Index begin = -2 * (walk_.backwards ? halo.ahead : halo.behind);
    const Index end = 2 * (rows_ + (walk_.backwards ? halo.behind : halo.ahead));
    // Short lanes would each leave the partition at another row, and cut the transpose to shreds.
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
            for (Index lane = 0; lane < walk_.simd.lanes; ++lane) {
                const std::span<const T> source = old_values(2 * lane_start(lane) + m);
                from[lane] = source.data();
                count = std::min(count, std::ssize(source));
            }
            walk_.simd.transpose_in(from, vector_in_memory_order(m), walk_.backwards, count);
            m += count;
        }
    });
}

template <class T> bool Tile<T>::store() const {
    bool finite = true;
    around_fused_range(0, 2 * rows_, [&](Index m, Index until) {
        T* to[max_lanes];
        for (Index lane = 0; lane < walk_.simd.lanes; ++lane) {
            to[lane] = fused_range_.lane[lane] + m;
        }
        finite &=
            walk_.simd.transpose_out(to, vector_in_memory_order(m), walk_.backwards, until - m);
    });
    return finite;
}

template <class T>
bool Tile<T>::take_steps(const HornerStep<T>& step, int repeats, Halo halo,
                         PrefetchRange to_prefetch) {
    const Index first = 1 - halo.behind;
    return walk_.scheme.step(row(first), rows_ + halo.ahead - first, step, repeats, fused_range_,
                             to_prefetch);
}

template <class T> bool Tile<T>::is_finite() const {
    return walk_.simd.all_finite(vector(0), 2 * rows_ * walk_.simd.lanes);
}

template <class T>
int Tile<T>::advance(const Partition<T>& partition, const Pass<T>& pass,
                     PrefetchRange to_prefetch) {
    const int most_repeats = std::min(pass.steps, max_fused_stages / std::max(pass.step.stages, 1));
    const int lag = walk_.scheme.ahead * most_repeats * pass.step.stages;
    // Each step uses up some of the halo.
    const auto halo_for = [&](int steps) {
        return walk_.halo(steps * pass.step.stages, pass.gram_stages);
    };

    load(partition, halo_for(pass.steps), lag);
    if (pass.steps == 1) {
        return take_steps(pass.step, 1, halo_for(1), to_prefetch) ? 0 : 1;
    }
    for (int left = pass.steps; left > 0; left -= most_repeats) {
        take_steps(pass.step, std::min(left, most_repeats), halo_for(left),
                   left <= most_repeats ? to_prefetch : PrefetchRange{});
    }
    if (pass.steps == 0 || is_finite()) {
        return 0;
    }

    // The partition is still untouched, so the steps can be taken again, one at a time.
    load(partition, halo_for(pass.steps), lag);
    int taken = 0;
    do {
        take_steps(pass.step, 1, halo_for(pass.steps - taken), {});
        ++taken;
    } while (taken < pass.steps && is_finite());
    return taken;
}

template <class T>
int Tile<T>::step(Partition<T>& partition, std::size_t cells, const Pass<T>& pass,
                  PrefetchRange to_prefetch) {
    lay_out(partition, cells, pass.steps);
    const int failed = advance(partition, pass, to_prefetch);
    partition.release(cells);
    const bool finite = pass.steps == 0 || store();
    return failed == 0 && !finite ? pass.steps : failed;
}

template <class T>
void Tile<T>::sum_gram(int stages, PrefetchRange to_prefetch, ScaledSums& gram) const {
    T begin[max_lanes];
    T end[max_lanes];
    for (Index lane = 0; lane < walk_.simd.lanes; ++lane) {
        const Index repeated = std::min(lane * rows_ - lane_start(lane), rows_);
        begin[lane] = static_cast<T>(walk_.backwards ? 0 : repeated);
        end[lane] = static_cast<T>(walk_.backwards ? rows_ - repeated : rows_);
    }
    walk_.scheme.gram(row(0), rows_, begin, end, stages, gram.sums.data(), to_prefetch);
}

template <class T> void Tile<T>::measure(int stages, PrefetchRange to_prefetch, ScaledSums& total) {
    ScaledSums gram;
    gram.size = total.size;
    gram.exponent = 0;
    sum_gram(stages, to_prefetch, gram);
    if (!is_in_range<T>(gram)) {
        const Index first = 1 - walk_.halo(0, stages).behind;
        const Index count = row(rows_) - row(first);
        const T largest = walk_.simd.largest_magnitude(row(first), count);
        if (largest == 0 && gram.is_finite()) {
            return;
        }
        // A power of two changes no digit. The limit keeps the factor a normal number.
        constexpr int limit = std::numeric_limits<T>::max_exponent - 2;
        const int exponent = std::clamp(std::ilogb(largest), -limit, limit);
        walk_.simd.combine({nullptr, 1, {std::ldexp(T{1}, -exponent)}, {row(first)}}, 0, count,
                           row(first));
        std::fill(row(rows_), row(rows_ + row_padding), T{0});
        sum_gram(stages, {}, gram);
        gram.exponent = 2 * exponent;
    }
    total.add(gram);
}

template struct Walk<double>;
template struct Walk<float>;
template class Tile<double>;
template class Tile<float>;

} // namespace afsbp::detail
