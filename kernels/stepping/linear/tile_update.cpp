#include "stepping/linear/tile_update.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace afsbp::detail {
namespace {

// The tile after this one, shared out between the two kernels of a pass.
template <class T>
std::pair<PrefetchRange, PrefetchRange> next_tile(const Tile<T>& tile, LinearPass pass) {
    const auto rest = std::as_bytes(tile.partition.rest().subspan(2 * tile.cells));
    const auto bytes = static_cast<Index>(std::min(rest.size(), 2 * tile.cells * sizeof(T)));
    const Index first = pass.steps == 0 ? 0 : pass.measures ? bytes / 2 : bytes;
    return {{rest.data(), first}, {rest.data() + first, bytes - first}};
}

} // namespace

template <class T>
TileUpdate<T>::TileUpdate(const Kernels<T>& simd, const TileKernels<T>& kernels,
                          std::size_t max_cells, Halo max_halo)
    : simd_(simd), kernels_(kernels), tile_(simd, kernels.backwards, max_cells, max_halo) {}

template <class T>
void TileUpdate<T>::operator()(const Tile<T>& tile, LinearPass pass, Reduction& found) {
    const auto [while_stepping, while_measuring] = next_tile(tile, pass);
    tile_.lay_out(tile.partition, tile.cells, pass.steps == 1 || pass.finds_transposed);
    if (pass.steps == 0 && pass.finds_transposed) {
        tile_.restore_order();
        tile.partition.release(tile.cells);
        return;
    }
    tile_.keep_transposed(pass.finds_transposed, pass.leaves_transposed());
    found.add_failure(advance(tile, pass, while_stepping));
    tile.partition.release(tile.cells);
    if (pass.steps > 0 && !tile_.store()) {
        found.add_failure(pass.steps);
    }
    if (pass.measures && !measure(while_measuring, found.products)) {
        found.add_failure(pass.steps);
    }
}

template <class T> bool TileUpdate<T>::take_step(Halo halo, PrefetchRange to_prefetch) {
    const Index first = 1 - halo.behind;
    return kernels_.step->take(tile_.row(first), tile_.rows() + halo.ahead - first,
                               tile_.fused_range(), to_prefetch);
}

template <class T>
bool TileUpdate<T>::take_many_steps(const Tile<T>& tile, int steps, PrefetchRange to_prefetch) {
    const Halo halo = kernels_.halo(1, false);
    tile_.lay_out_with_halo(tile.partition, tile.cells, kernels_.halo(steps, false));
    tile_.load(tile.partition, halo, kernels_.step->shape.lag);
    for (int step = 1; step < steps; ++step) {
        take_step(halo, {});
        tile_.exchange_between_lanes(halo);
    }
    take_step(halo, to_prefetch);
    return tile_.is_finite();
}

template <class T>
int TileUpdate<T>::advance(const Tile<T>& tile, LinearPass pass, PrefetchRange to_prefetch) {
    if (pass.steps > 1) {
        if (take_many_steps(tile, pass.steps, to_prefetch)) {
            return 0;
        }
        // The partition is still untouched. With a halo for each lane, a check sees only own cells.
        tile_.lay_out(tile.partition, tile.cells, false);
    }
    // Each step uses up some of the halo.
    const auto halo_for = [&](int steps) { return kernels_.halo(steps, pass.measures); };
    tile_.load(tile.partition, halo_for(pass.steps), kernels_.step->shape.lag);
    if (pass.steps == 1) {
        return take_step(halo_for(1), to_prefetch) ? 0 : 1;
    }
    for (int taken = 1; taken <= pass.steps; ++taken) {
        take_step(halo_for(pass.steps - taken + 1), {});
        if (!tile_.is_finite()) {
            return taken;
        }
    }
    return 0;
}

template <class T> bool TileUpdate<T>::measure(PrefetchRange to_prefetch, ScaledSums& total) {
    ScaledSums gram;
    gram.size = total.size;
    gram.exponent = 0;
    kernels_.gram->sum(tile_, gram.sums.data(), to_prefetch);
    if (!gram.is_in_range<T>()) {
        T* const first = tile_.row(-kernels_.gram->rows_before);
        T* const end = tile_.row(tile_.rows());
        const T largest = simd_.largest_magnitude(first, end - first);
        if (largest == 0 && gram.is_finite()) {
            return true;
        }
        // A power of two changes no digit.
        const int exponent = scaling_exponent(largest);
        simd_.combine({nullptr, 1, {std::ldexp(T{1}, -exponent)}, {first}}, 0, end - first, first);
        std::fill(end, tile_.row(tile_.rows() + row_padding), T{0});
        kernels_.gram->sum(tile_, gram.sums.data(), {});
        gram.exponent = 2 * exponent;
    }
    total.add(gram);
    return std::isfinite(gram.sums[0]);
}

template class TileUpdate<double>;
template class TileUpdate<float>;

} // namespace afsbp::detail
