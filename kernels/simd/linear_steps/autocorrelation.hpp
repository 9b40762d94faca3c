// The sums for γ in any mass. Every quadratic form of a repeating stencil is a weighted sum of the
// autocorrelations Σ x[m] x[m - lag], which take one operation a value and lag. Reads each row of
// the tile once and writes none.
#pragma once

#include "simd/linear_steps/convolution.hpp"

namespace afsbp::detail {
namespace {

// Two sums a lag, and three values, fill the registers.
inline constexpr int lags_at_once = vector_registers == 32 ? lag_group : lag_group / 2;

template <class T> Batch<T> sum_of_squares(const T* values, Index count) {
    constexpr int chains = 8;
    Batch<T> sum[chains];
    unroll<chains>([&](auto n) { sum[n] = Batch<T>(0); });
    for_each_vector<T, chains>(count, [&](Index at, auto vectors) {
        unroll<vectors>([&](auto n) {
            const Batch<T> value = load(values + at + n * lanes<T>);
            sum[n] = mul_add(value, value, sum[n]);
        });
    });
    unroll<chains - 1>([&](auto n) { sum[0] += sum[n + 1]; });
    return sum[0];
}

// This and the next are out of line, or what lives between their calls would spill their sums.
template <class T>
[[gnu::noinline, gnu::flatten]] void convolve_rows(Convolver<T>& convolver, const T* rows,
                                                   Index count, T* to) {
    constexpr Index size = Convolver<T>::block * row_size<T>;
    for (const T* const end = rows + count * row_size<T>; rows < end; rows += size, to += size) {
        convolver.next_block(
            rows, [] {}, [to](auto n, Batch<T> value) { store(to + n * lanes<T>, value); });
    }
}

// total[2 lag + i] += Σ_r owned[2r + i] x[2r + i - lag], over `count` rows and one group of lags.
template <class T>
[[gnu::noinline, gnu::flatten]] Prefetcher add_lags(const T* owned, const T* x, Index count,
                                                    Prefetcher prefetcher, Batch<T>* total) {
    Batch<T> sum[2 * lags_at_once];
    unroll<2 * lags_at_once>([&](auto n) { sum[n] = Batch<T>(0); });
    for (Index r = 0; r < count; ++r, owned += row_size<T>, x += row_size<T>) {
        if (r % 4 == 0) {
            prefetcher.take_turn();
        }
        const Batch<T> average = average_in(owned, 0);
        const Batch<T> point = point_in(owned, 0);
        unroll<lags_at_once + 1>([&](auto lag) {
            const Batch<T> earlier = in_register(load(x + (1 - lag) * lanes<T>));
            if constexpr (lag > 0) {
                sum[2 * lag - 2] = mul_add(average, earlier, sum[2 * lag - 2]);
            }
            if constexpr (lag < lags_at_once) {
                sum[2 * lag + 1] = mul_add(point, earlier, sum[2 * lag + 1]);
            }
        });
    }
    unroll<2 * lags_at_once>([&](auto n) { total[n] += sum[n]; });
    return prefetcher;
}

// x is taken `ahead` rows late. All lanes of all tiles are late alike, so on a periodic grid every
// cell is still counted once.
template <class T>
[[gnu::flatten]] void autocorrelate(const T* rows, Index count, const OwnedRows<T>& owned,
                                    const Convolution<T>& x, int lags, double* sums,
                                    PrefetchRange to_prefetch) {
    constexpr int block = Convolver<T>::block;
    constexpr int chunk = 48 / block * block; // rows whose x waits in L1 for all groups of lags
    const int groups = (lags - 1) / lags_at_once + 1;
    const int lead = groups * lags_at_once / 2;
    const RowMask<T> mask(owned);
    Prefetcher prefetcher(to_prefetch, (count / 4 + 1) * groups);
    Convolver<T> convolver(x, rows - (lead + x.ahead) * row_size<T>);
    SlidingWindow<T, max_taps, 2 * chunk, 2 * chunk> window(2 * lead);
    alignas(line_bytes) T masked[chunk * row_size<T>];
    Batch<T> total[2 * max_taps];
    for (int n = 0; n < 2 * groups * lags_at_once; ++n) {
        total[n] = Batch<T>(0);
    }
    // Σ u² is only a yardstick for rounding, so it needs no mask.
    Batch<T> state(0);

    for (Index first = -lead; first < count; first += chunk, window.next_block()) {
        const Index begin = first > 0 ? first : 0;
        const Index end = first + chunk < count ? first + chunk : count;
        convolve_rows(convolver, rows + (first - x.ahead) * row_size<T>, end - first,
                      window.block());
        const T* const values = window.block() + (begin - first) * row_size<T>;
        const bool needs_mask = !mask.keeps_all(begin, end);
        for (Index r = begin; needs_mask && r < end; ++r) {
            store_row(masked, r - begin, mask.keep(r, average_in(values, r - begin)),
                      mask.keep(r, point_in(values, r - begin)));
        }
        state += sum_of_squares(rows + begin * row_size<T>, (end - begin) * row_size<T>);
        for (int lag = 0; lag < lags; lag += lags_at_once) {
            prefetcher = add_lags<T>(needs_mask ? masked : values, values - lag * lanes<T>,
                                     end - begin, prefetcher, total + 2 * lag);
        }
    }

    sums[0] = sum_of_lanes(state);
    for (int n = 0; n < 2 * lags; ++n) {
        sums[1 + n] = sum_of_lanes(total[n]);
    }
}

} // namespace
} // namespace afsbp::detail
