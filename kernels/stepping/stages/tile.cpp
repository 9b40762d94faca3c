#include "stepping/stages/tile.hpp"

#include "stepping/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace afsbp::detail {

// The extra line in the pitch keeps the arrays from meeting in the same cache sets.
template <class T>
StageTile<T>::StageTile(std::unique_ptr<SlopeKernel<T>> kernel, const std::optional<EndRules>& ends,
                        const Tableau& tableau, const Kernels<T>& simd)
    : kernel_(std::move(kernel)), ends_(ends), tableau_(tableau), simd_(simd),
      pitch_(2 * kernel_->shape.max_width + per_line<T>),
      memory_((tableau.stages() + 2) * static_cast<std::size_t>(pitch_) + per_line<T>,
              {.threads = 1}),
      stage_plan_(tableau.stages()),
      horner_plan_(std::max<std::size_t>(kernel_->shape.polynomial.size(), 1) - 1) {
    slopes_.stages = static_cast<int>(tableau.stages());
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
        slopes_.slope[i] = slope(i) + kernel_->shape.lead;
        std::ranges::copy(tableau.a()[i], slopes_.a[i]);
        slopes_.b[i] = tableau.b()[i];
    }
}

template <class T> void StageTile<T>::set_step(PassPhase phase, const Step& step) {
    if (phase == phase_ && step.dt == step_.dt && step.gamma == step_.gamma) {
        return;
    }
    phase_ = phase;
    step_ = step;
    plan_stages(step.dt / kernel_->shape.length);
    plan_horner(step.dt / kernel_->shape.length);
}

template <class T> void StageTile<T>::plan_stages(double dt) {
    const T* slopes[max_stages] = {};
    for (std::size_t i = 0; i < tableau_.stages(); ++i) {
        const bool is_last = i + 1 == tableau_.stages();
        const std::span<const double> weights = is_last ? tableau_.b() : tableau_.a()[i + 1];
        const double scale = is_last ? -step_.gamma * dt : -dt;
        slopes[i] = slope(i);
        stage_plan_[i] = {.y = i == 0 ? state() : stage_value(),
                          .k = slope(i),
                          .out = stage_value(),
                          .factor = static_cast<T>(scale * weights[i]),
                          .earlier = combination<T>(state(), weights.first(i), scale, slopes),
                          .is_last = is_last};
    }
    if (phase_ == PassPhase::trial) {
        // A trial wants the last slope, and not the new state.
        Stage<T>& last = stage_plan_.back();
        last.out = last.k;
        last.factor = 1;
        last.earlier.base = nullptr;
        last.earlier.terms = 0;
    }
}

template <class T> void StageTile<T>::plan_horner(double dt) {
    const std::vector<double>& polynomial = kernel_->shape.polynomial;
    for (std::size_t i = 0; i < horner_plan_.size(); ++i) {
        const std::size_t power = horner_plan_.size() - i;
        Stage<T>& stage = horner_plan_[i];
        stage.y = i == 0 ? state() : stage_value();
        stage.out = stage_value();
        stage.factor = static_cast<T>((power == 1 ? -step_.gamma : -1) * dt * polynomial[power] /
                                      polynomial[power - 1]);
        stage.earlier.base = state();
        stage.is_last = true;
    }
}

template <class T> void StageTile<T>::load(const PartitionCells<T>& run) {
    const TileShape& shape = kernel_->shape;
    const auto width = static_cast<Index>(
        round_up(static_cast<std::size_t>(shape.lead + run.count + shape.trail), per_line<T>));
    const auto split = [&](std::span<const T> values, Index done) {
        T* const points = state() + done / 2;
        simd_.unzip(values.data(), std::ssize(values) / 2, points, points + width);
    };
    run.partition.for_each_piece(-2 * shape.lead, 2 * width, split);
    const std::span<T> values = run.partition.release(static_cast<std::size_t>(run.count));
    cells_ = {run.first, run.count, width, state(), values, run.partition.rest()};
}

template <class T>
TileEnds<T> StageTile<T>::take_stages(Form form, const PartitionCells<T>& run,
                                      const EndData<T>& data) {
    load(run);
    TileEnds<T> ends;
    if (ends_ && form == Form::stages) {
        ends = TileEnds<T>(*ends_, data, run.first - kernel_->shape.lead, cells_.width, state());
    }
    const std::vector<Stage<T>>& plan = form == Form::stages ? stage_plan_ : horner_plan_;
    kernel_->begin(cells_);
    for (Index i = 0; i < std::ssize(plan); ++i) {
        const Stage<T>& stage = plan[static_cast<std::size_t>(i)];
        ends.before_stage(i, slopes_.b[i], i == 0 ? state() : stage_value());
        kernel_->take(stage, i, std::ssize(plan), cells_);
        ends.after_stage(stage);
    }
    return ends;
}

template <class T> void StageTile<T>::survey(const PartitionCells<T>& run, Reduction& found) {
    load(run);
    if (simd_.all_finite(cells_.values.data(), 2 * run.count)) {
        kernel_->survey(state() + kernel_->shape.lead, cells_, found);
    } else {
        found.add_failure(1);
    }
}

template <class T>
void StageTile<T>::measure(const PartitionCells<T>& run, const EndData<T>& data, TrialSums& sums) {
    take_stages(Form::stages, run, data);
    kernel_->measure(slopes_, cells_, sums);
}

template <class T>
void StageTile<T>::step_in(Form form, const PartitionCells<T>& run, const EndData<T>& data,
                           EndOutcome<T>& outcome, Reduction& found) {
    const Index lead = kernel_->shape.lead;
    take_stages(form, run, data)
        .after_step(stage_value(), lead, lead + run.count, step_.gamma * step_.dt, outcome);
    const T* const points = stage_value() + lead;
    if (!simd_.zip(points, points + cells_.width, run.count, cells_.values.data(), false) ||
        !std::isfinite(outcome.end_point.value_or(0))) {
        found.add_failure(1);
    } else if (kernel_->shape.surveys_steps) {
        kernel_->survey(points, cells_, found);
    }
}

template <class T>
EndOutcome<T> StageTile<T>::step(const PartitionCells<T>& run, const EndData<T>& data,
                                 Reduction& found) {
    const Form away_from_ends = horner_plan_.empty() ? Form::stages : Form::horner;
    EndOutcome<T> outcome;
    if (!ends_) {
        step_in(away_from_ends, run, data, outcome, found);
        return outcome;
    }
    // An end is felt as far as a tile reads ahead.
    split_at_zones(run.first, run.first + run.count, ends_->cells, kernel_->shape.trail,
                   [&](Index first, Index end, bool is_zone) {
                       step_in(is_zone ? Form::stages : away_from_ends,
                               {run.partition, first, end - first}, data, outcome, found);
                   });
    return outcome;
}

template class StageTile<double>;
template class StageTile<float>;

} // namespace afsbp::detail
