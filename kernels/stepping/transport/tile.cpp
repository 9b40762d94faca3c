#include "stepping/transport/tile.hpp"

#include "simd/cache.hpp"

#include <algorithm>

namespace afsbp::detail {

template <class T>
TransportTile<T>::TransportTile(const SpeedField& field, const CoefficientTable<T>& table,
                                const Tableau& tableau, const Kernels<T>& simd)
    : field_(field), table_(table), tableau_(tableau), simd_(simd),
      stages_(static_cast<int>(tableau.stages())),
      memory_(static_cast<std::size_t>((stages_ + 2) * pitch), {.threads = 1}) {
    products_.stages = stages_;
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
        products_.slope[i] = slope(static_cast<int>(i)) + stages_;
        std::ranges::copy(tableau.a()[i], products_.a[i]);
        products_.b[i] = tableau.b()[i];
    }
    energy_.stages = 1;
    energy_.slope[0] = state() + stages_;
    energy_.b[0] = 1;
}

template <class T> void TransportTile<T>::set_step(double dt, double gamma, bool is_trial) {
    if (dt != dt_ || gamma != gamma_ || is_trial != is_trial_) {
        dt_ = dt;
        gamma_ = gamma;
        is_trial_ = is_trial;
        plan_stages(tableau_, memory_.data(), pitch, dt, gamma, is_trial, plan_);
    }
}

template <class T>
void TransportTile<T>::take_stage(int i, const TransportCoefficients<T>& coefficients, T inflow) {
    const LawStage<T>& plan = plan_[i];
    T* const y = i == 0 ? state() : stage();
    const bool is_upwind = field_.scheme == Scheme::upwind;
    T pull[2] = {};
    for (const int side : {0, 1}) {
        if (const auto at = end_index_[side]) {
            const MeshEnd& end = field_.ends[side];
            if (end.is_inflow && is_upwind) {
                y[*at] = inflow;
            }
            const T excess = end.is_inflow ? y[*at] - inflow : y[*at];
            pull[side] = static_cast<T>(end.penalty) * excess;
            const double flux = end.speed * excess;
            loss_[side] += tableau_.b()[static_cast<std::size_t>(i)] * flux * flux;
        }
    }
    simd_.transport_stage(coefficients, plan, width_);
    for (const int side : {0, 1}) {
        if (const auto at = end_index_[side]; at && field_.ends[side].is_inflow && !is_upwind) {
            plan.out[*at] += plan.factor * pull[side];
            if (!plan.is_last) {
                plan.k[*at] += pull[side];
            }
        }
    }
}

// Each stage asks for its share of the next tile, so that memory and arithmetic overlap.
template <class T>
void TransportTile<T>::prefetch_share(int i, std::span<const T> next,
                                      const TransportCoefficients<T>& coefficients) const {
    const Index cells = std::min(std::ssize(next) / 2, max_width);
    for (Index at = i * per_line<T>; at < cells; at += stages_ * per_line<T>) {
        prefetch<Cache::l2>(next.data() + 2 * at);
        prefetch<Cache::l2>(next.data() + 2 * at + per_line<T>);
        for (const T* const array : {coefficients.speed, coefficients.inverse_width,
                                     coefficients.inner[0], coefficients.inner[1]}) {
            prefetch<Cache::l2>(array + at);
        }
    }
}

template <class T>
std::span<T> TransportTile<T>::take_stages(Partition<T>& partition, Index first, Index cells,
                                           const EndData<T>& ends, T end_point) {
    const Index origin = first - stages_;
    width_ = static_cast<Index>(
        round_up(static_cast<std::size_t>(cells + 2 * stages_ + 1), per_line<T>));
    partition.for_each_piece(-2 * stages_, 2 * width_, [&](std::span<const T> values, Index done) {
        T* const points = state() + done / 2;
        simd_.unzip(values.data(), std::ssize(values) / 2, points, points + width_);
    });
    for (const int side : {0, 1}) {
        const Index at = side * static_cast<Index>(field_.mesh.cells()) - origin;
        end_index_[side] =
            field_.mesh.is_open() && at >= 0 && at < width_ ? std::optional(at) : std::nullopt;
        loss_[side] = 0;
    }
    if (end_index_[1]) {
        state()[*end_index_[1]] = end_point;
    }
    const std::span<T> own = partition.release(static_cast<std::size_t>(cells));
    const TransportCoefficients<T> coefficients = table_.from(origin);
    const TransportCoefficients<T> next = table_.from(first + cells);
    for (int i = 0; i < stages_; ++i) {
        prefetch_share(i, partition.rest(), next);
        take_stage(i, coefficients, ends.inflow[i]);
    }
    return own;
}

template <class T>
TileOutcome<T> TransportTile<T>::step(Partition<T>& partition, Index first, Index cells,
                                      const EndData<T>& ends, T end_point) {
    T* const result = take_stages(partition, first, cells, ends, end_point).data();
    TileOutcome<T> outcome;
    for (const int side : {0, 1}) {
        if (end_index_[side] == stages_ + side * cells) {
            T& point = stage()[stages_ + side * cells];
            if (field_.ends[side].is_inflow && field_.scheme == Scheme::upwind) {
                point = ends.inflow_after;
            }
            outcome.energy_out[side] = gamma_ * dt_ * loss_[side];
            outcome.end_point = side == 1 ? std::optional(point) : std::nullopt;
        }
    }
    const T* const points = stage() + stages_;
    outcome.is_finite = simd_.zip(points, points + width_, cells, result, false) &&
                        std::isfinite(outcome.end_point.value_or(0));
    return outcome;
}

template <class T>
void TransportTile<T>::measure(Partition<T>& partition, Index first, Index cells,
                               const EndData<T>& ends, T end_point, double* sums) {
    take_stages(partition, first, cells, ends, end_point);
    products_.to = energy_.to = width_;
    simd_.mesh_products(table_.from(first), products_, cells, sums);
    // With a single array the first sum is 0.
    simd_.mesh_products(table_.from(first), energy_, cells, sums + 1);
}

template class TransportTile<double>;
template class TransportTile<float>;

} // namespace afsbp::detail
