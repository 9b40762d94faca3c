#include "stepping/law/tile.hpp"

#include "simd/cache.hpp"

#include <algorithm>

namespace afsbp::detail {

template <class T>
LawTile<T>::LawTile(const LawKernel<T>& kernel, const Tableau& tableau)
    : kernel_(kernel), tableau_(tableau), stages_(static_cast<int>(tableau.stages())),
      margin_(margin(kernel, tableau)),
      memory_(static_cast<std::size_t>((stages_ + 2) * pitch + per_line<T>), {.threads = 1}) {
    products_.stages = stages_;
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
        products_.slope[i] = slope(static_cast<int>(i)) + margin_;
        std::ranges::copy(tableau.a()[i], products_.a[i]);
        products_.b[i] = tableau.b()[i];
    }
}

template <class T> void LawTile<T>::set_step(double dt_over_dx, double gamma, bool is_trial) {
    if (dt_over_dx == dt_over_dx_ && gamma == gamma_ && is_trial == is_trial_) {
        return;
    }
    dt_over_dx_ = dt_over_dx;
    gamma_ = gamma;
    is_trial_ = is_trial;
    plan_stages(tableau_, state(), pitch, dt_over_dx, gamma, is_trial, plan_);
}

template <class T>
std::span<T> LawTile<T>::load(Partition<T>& partition, std::size_t cells, Index extra) {
    cells_ = static_cast<Index>(cells);
    width_ = law_width<T>(cells_ + extra + 2 * margin_);
    partition.for_each_piece(-2 * margin_, 2 * width_, [&](std::span<const T> values, Index done) {
        T* const points = state() + done / 2;
        kernel_.simd.unzip(values.data(), std::ssize(values) / 2, points, points + width_);
    });
    return partition.release(cells);
}

template <class T>
std::optional<Extent<T>> LawTile<T>::extent(Partition<T>& partition, std::size_t cells) {
    const std::span<const T> own = load(partition, cells, 0);
    return kernel_.simd.all_finite(own.data(), 2 * cells_) ? std::optional(extent_of(state()))
                                                           : std::nullopt;
}

template <class T>
std::span<T> LawTile<T>::take_stages(Partition<T>& partition, std::size_t cells, Index extra) {
    const std::span<T> own = load(partition, cells, extra);
    const Index end = cells_ + extra + 2 * margin_;
    const std::span<const T> next = partition.rest();
    const Index next_size = std::min(std::ssize(next), 2 * max_law_width<T>);
    for (int i = 0; i < stages_; ++i) {
        // Each stage asks for its share of the next tile, so that memory and arithmetic overlap.
        for (Index at = i * per_line<T>; at < next_size; at += stages_ * per_line<T>) {
            prefetch<Cache::l1>(next.data() + at);
        }
        kernel_.take(plan_[i], width_, i * kernel_.reach(), end - i * kernel_.reach());
    }
    return own;
}

template <class T> bool LawTile<T>::step(Partition<T>& partition, std::size_t cells) {
    T* const result = take_stages(partition, cells, 0).data();
    const T* const points = stage() + margin_;
    return kernel_.simd.zip(points, points + width_, cells_, result, false);
}

template <class T>
void LawTile<T>::measure(Partition<T>& partition, std::size_t cells, const FormWeights& mass,
                         double* sums) {
    const T* const u = take_stages(partition, cells, mass_cells).data();
    // Where the value at an index of the interleaved state lies in a slope's two arrays.
    const auto place = [&](int index) { return index / 2 + index % 2 * width_; };
    for (int distance = 0; distance <= mass.last; ++distance) {
        for (const int row : {0, 1}) {
            products_.weight = mass.weight[distance][row];
            if (products_.weight != 0) {
                products_.from = place(row);
                products_.to = place(row + distance);
                kernel_.simd.slope_products(products_, cells_, sums);
            }
        }
    }
    constexpr FormWeights squares{.weight = {{1, 1}}, .last = 0};
    sums[2] += kernel_.simd.form(squares, {u, u, 2 * cells_, 2 * cells_, u, u});
}

template class LawTile<double>;
template class LawTile<float>;

} // namespace afsbp::detail
