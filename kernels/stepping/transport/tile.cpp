#include "stepping/transport/tile.hpp"

#include "runge_kutta/polynomial.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace afsbp::detail {
namespace {

// Horner's form divides each coefficient by the one before.
std::vector<double> horner_polynomial(const Tableau& tableau, double cfl) {
    constexpr double upwind_radius = 6;
    const std::vector<double> polynomial = step_polynomial(tableau);
    const bool suits = std::ranges::all_of(polynomial, [](double c) { return c > 0; }) &&
                       amplification(tableau, upwind_radius * cfl) <= max_amplification;
    return suits ? polynomial : std::vector<double>();
}

// Does for one value what a stage's kernel does with its slope k.
template <class T> void finish_stage_at(const LawStage<T>& plan, Index at, T k) {
    T sum = plan.factor * k;
    for (int j = 0; j < plan.earlier.terms; ++j) {
        sum += plan.earlier.factor[j] * plan.earlier.term[j][at];
    }
    if (!plan.is_last) {
        plan.k[at] = k;
    }
    plan.out[at] = plan.earlier.base != nullptr ? plan.earlier.base[at] + sum : sum;
}

} // namespace

template <class T>
TransportTile<T>::TransportTile(const SpeedField& field, const CoefficientTable<T>& table,
                                const Tableau& tableau, double dt, const Kernels<T>& simd)
    : field_(field), table_(table), tableau_(tableau), simd_(simd), lead_(lead_cells(tableau)),
      polynomial_(horner_polynomial(tableau, dt / field.crossing_time)),
      memory_((tableau.stages() + 2) * pitch, {.threads = 1}), stage_plan_(tableau.stages()),
      horner_plan_(polynomial_.empty() ? 0 : polynomial_.size() - 1),
      spreading_slopes_(std::min(table.spreading.size(), std::size_t{max_width})) {
    products_.stages = static_cast<int>(tableau.stages());
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
        products_.slope[i] = slope(static_cast<int>(i)) + lead_;
        std::ranges::copy(tableau.a()[i], products_.a[i]);
        products_.b[i] = tableau.b()[i];
    }
    energy_.stages = 1;
    energy_.slope[0] = state() + lead_;
    energy_.b[0] = 1;
    for (std::size_t i = 0; i < horner_plan_.size(); ++i) {
        horner_plan_[i].y = i == 0 ? state() : stage();
        horner_plan_[i].out = stage();
        horner_plan_[i].earlier.base = state();
        horner_plan_[i].is_last = true;
    }
}

template <class T> void TransportTile<T>::set_step(double dt, double gamma, bool is_trial) {
    if (dt == dt_ && gamma == gamma_ && is_trial == is_trial_) {
        return;
    }
    dt_ = dt;
    gamma_ = gamma;
    is_trial_ = is_trial;
    plan_stages(tableau_, memory_.data(), pitch, dt, gamma, is_trial, stage_plan_.data());
    for (std::size_t i = 0; i < horner_plan_.size(); ++i) {
        const std::size_t power = horner_plan_.size() - i;
        horner_plan_[i].factor = static_cast<T>((power == 1 ? -gamma : -1) * dt *
                                                polynomial_[power] / polynomial_[power - 1]);
    }
}

template <class T>
void TransportTile<T>::take_stage(std::size_t i, const LawStage<T>& plan,
                                  const TransportCoefficients<T>& coefficients, T inflow,
                                  PrefetchStreams<T> streams) {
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
            loss_[side] += tableau_.b()[i] * flux * flux;
        }
    }
    // The kernel may overwrite y.
    for (std::size_t n = 0; n < spreading_.size(); ++n) {
        const T* const cell = y + (spreading_[n].cell - origin_);
        spreading_slopes_[n] = spreading_[n].slope(cell[0], cell[width_], cell[1]);
    }
    simd_.transport_stage(coefficients, plan, width_, streams);
    for (std::size_t n = 0; n < spreading_.size(); ++n) {
        finish_stage_at(plan, spreading_[n].edge - origin_, spreading_slopes_[n]);
    }
    for (const int side : {0, 1}) {
        if (const auto at = end_index_[side]; at && field_.ends[side].is_inflow && !is_upwind) {
            plan.out[*at] += plan.factor * pull[side];
            if (!plan.is_last) {
                plan.k[*at] += pull[side];
            }
        }
    }
}

template <class T>
std::span<T> TransportTile<T>::take_stages(std::span<const LawStage<T>> plan,
                                           Partition<T>& partition, Index first, Index cells,
                                           const EndData<T>& ends, T end_point) {
    origin_ = first - lead_;
    width_ = static_cast<Index>(
        round_up(static_cast<std::size_t>(lead_ + cells + zone_cells(tableau_)), per_line<T>));
    partition.for_each_piece(-2 * lead_, 2 * width_, [&](std::span<const T> values, Index done) {
        T* const points = state() + done / 2;
        simd_.unzip(values.data(), std::ssize(values) / 2, points, points + width_);
    });
    // The outermost points lack a neighbour, and no result depends on their slopes.
    spreading_ = table_.spreading_at(origin_ + 1, origin_ + width_ - 1);
    const bool sees_ends = field_.mesh.is_open() && plan.data() == stage_plan_.data();
    for (const int side : {0, 1}) {
        const Index at = side * static_cast<Index>(field_.mesh.cells()) - origin_;
        end_index_[side] = sees_ends && at >= 0 && at < width_ ? std::optional(at) : std::nullopt;
        loss_[side] = 0;
    }
    if (end_index_[1]) {
        state()[*end_index_[1]] = end_point;
    }
    const std::span<T> own = partition.release(static_cast<std::size_t>(cells));
    const TransportCoefficients<T> coefficients = table_.from(origin_);
    const TransportCoefficients<T> next = table_.from(first + cells);
    // The stages share out the next tile's arrays, so that memory and arithmetic overlap.
    const T* const values = partition.rest().data();
    const std::array arrays{values,        values + std::min(cells, std::ssize(partition.rest())),
                            next.speed,    next.inverse_width,
                            next.inner[0], next.inner[1]};
    const auto array = [&](std::size_t n) { return n < arrays.size() ? arrays[n] : state(); };
    for (std::size_t i = 0; i < plan.size(); ++i) {
        take_stage(i, plan[i], coefficients, ends.inflow[i], {array(i), array(i + plan.size())});
    }
    return own;
}

template <class T>
void TransportTile<T>::step_cells(Partition<T>& partition, Index first, Index cells, bool is_zone,
                                  const EndData<T>& ends, T end_point, TileOutcome<T>& outcome) {
    const auto& plan = is_zone || horner_plan_.empty() ? stage_plan_ : horner_plan_;
    T* const result = take_stages(plan, partition, first, cells, ends, end_point).data();
    for (const int side : {0, 1}) {
        if (end_index_[side] == lead_ + side * cells) {
            T& point = stage()[lead_ + side * cells];
            if (field_.ends[side].is_inflow && field_.scheme == Scheme::upwind) {
                point = ends.inflow_after;
            }
            outcome.energy_out[side] = gamma_ * dt_ * loss_[side];
            outcome.end_point = side == 1 ? std::optional(point) : std::nullopt;
        }
    }
    const T* const points = stage() + lead_;
    outcome.is_finite = simd_.zip(points, points + width_, cells, result, false) &&
                        outcome.is_finite && std::isfinite(outcome.end_point.value_or(0));
}

template <class T>
TileOutcome<T> TransportTile<T>::step(Partition<T>& partition, Index first, Index cells,
                                      const EndData<T>& ends, T end_point) {
    TileOutcome<T> outcome;
    split_at_zones(first, first + cells, static_cast<Index>(field_.mesh.cells()),
                   field_.mesh.is_open() ? zone_cells(tableau_) : 0,
                   [&](Index from, Index to, bool is_zone) {
                       step_cells(partition, from, to - from, is_zone, ends, end_point, outcome);
                   });
    return outcome;
}

template <class T>
void TransportTile<T>::measure(Partition<T>& partition, Index first, Index cells,
                               const EndData<T>& ends, T end_point, double* sums) {
    take_stages(stage_plan_, partition, first, cells, ends, end_point);
    products_.to = energy_.to = width_;
    simd_.mesh_products(table_.from(first), products_, cells, sums);
    // With a single array the first sum is 0.
    simd_.mesh_products(table_.from(first), energy_, cells, sums + 1);
}

template class TransportTile<double>;
template class TransportTile<float>;

} // namespace afsbp::detail
