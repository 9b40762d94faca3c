#include "balance/sweep.hpp"

#include "balance/state_rows.hpp"
#include "balance/survey.hpp"
#include "balance/sweep_layout.hpp"
#include "runtime/dispatch.hpp"

#include <cmath>
#include <numeric>

namespace afsbp::detail {
namespace {

// Rounded inwards, so that no clipped value lies outside.
template <class T> T bound_in(double bound, double inwards) {
    const auto rounded = static_cast<T>(bound);
    return (rounded - bound) * inwards < 0
               ? std::nextafter(rounded,
                                static_cast<T>(inwards) * std::numeric_limits<T>::infinity())
               : rounded;
}

template <class T> BoxStrip<T> strip_of(const BalanceLaw& problem, const Execution& execution) {
    const Limiter bounds = problem.limiter().value_or(Limiter{});
    return {
        .problem = problem,
        .physics = problem.equation().functions<T>(),
        .simd = kernels<T>(execution),
        .isa = resolve(execution).isa.value(),
        .reach = BoxSweep<T>::reach_of(problem),
        .lower = bound_in<T>(bounds.lower, 1),
        .upper = bound_in<T>(bounds.upper, -1),
        .shape = {0, 0, problem.box().dimensions(), static_cast<int>(problem.equation().fields())}};
}

} // namespace

template <class T>
BoxSweep<T>::BoxSweep(const BalanceLaw& problem, const StagePlan<T>& plan,
                      const Execution& execution)
    : plan_(plan), strip_(strip_of<T>(problem, execution)), links_(strip_),
      levels_(plan.stages.size()) {
    // A small middle between large points drowns in the rounding of its average. Drawn towards that
    // average by a little more than the rounding, it stays admissible.
    const bool keeps_measures = problem.limiter() && strip_.physics.positive_measures;
    to_middles_ = (keeps_measures ? 16 * std::numeric_limits<T>::epsilon() - 1 : T{-1}) / 4;
    // With increments, what clipping takes off a node would stay in the state for ever.
    rebuilds_state_ = !keeps_measures && strip_.is_bounded();
    choose_sizes();
}

template <class T> Columns BoxSweep<T>::points(int axis, Index level) const {
    return strip_.axes[static_cast<std::size_t>(axis)].within((stages_ - level) *
                                                              (axis == 0 ? strip_.reach : lag()));
}

template <class T> RowRange BoxSweep<T>::band_of(Index level) const {
    const RowRange all = points(1, level);
    const Index first = front_ - level * lag();
    return {std::max(first, all.first), std::min(first + strip_.band - 1, all.last)};
}

template <class T> AxisStage<T> BoxSweep<T>::along(int axis, Index level) const {
    const auto a = static_cast<std::size_t>(axis);
    const auto n = static_cast<std::size_t>(level);
    const Columns own = points(axis, level);
    return {axis,
            n,
            pass_->stage_times[n],
            {strip_.axes[a].meets_side(own, false), strip_.axes[a].meets_side(own, true)},
            pass_->axes[a],
            levels_[n].u,
            levels_[n].flux[a]};
}

template <class T>
void BoxSweep<T>::hold_walls(const RowRing<T>& values, Index level, Index row) const {
    for (const bool is_high : {false, true}) {
        if (strip_.axes[0].meets_side(points(0, level), is_high)) {
            SideNodes<T>(strip_, 0, is_high, row).hold(values);
        }
        if (strip_.axes[1].meets_side({row, row}, is_high)) {
            SideNodes<T>(strip_, 1, is_high, row).hold(values);
        }
    }
}

// The middles below a level's first row lie outside it, and repeat the points.
template <class T>
void BoxSweep<T>::to_nodes(const RowRing<T>& state, Index level, Index row, T* nodes) const {
    const RowShape& shape = strip_.shape;
    const bool is_first = row == points(1, level).first;
    for (Index field = 0; is_first && is_plane() && field < shape.fields; ++field) {
        T* const line = state.row(row) + field * shape.pitch;
        std::copy_n(line, 2 * shape.width, line + 2 * shape.width);
    }
    strip_.simd.box.bend(shape, to_middles_, state.row(is_first ? row : row - 1), state.row(row),
                         nullptr, nodes);
}

template <class T> void BoxSweep<T>::load() {
    const RowRange rows = band_of(0);
    const auto coefficients =
        static_cast<int>(strip_.problem.equation().traits().coefficients.size());
    for (Index row = rows.first; row <= rows.last; ++row) {
        const bool is_first = row == points(1, 0).first;
        T* const nodes = levels_[0].u.row(row);
        load_row(strip_, pass_->in, strip_.shape.fields, points(0, 0), row, is_first,
                 old_state_.row(row));
        hold_walls(old_state_, 0, row);
        to_nodes(old_state_, 0, row, nodes);
        load_row(strip_, pass_->coefficients, coefficients, points(0, 0), row, is_first,
                 nodes + strip_.shape.fields * strip_.shape.pitch);
    }
}

// They go along from stage to stage, and on to the survey.
template <class T> void BoxSweep<T>::copy_coefficients(const T* from, T* to) const {
    const auto count = static_cast<Index>(strip_.problem.equation().traits().coefficients.size());
    for (Index k = strip_.shape.fields; from != to && k < strip_.shape.fields + count; ++k) {
        std::copy_n(from + k * strip_.shape.pitch, strip_.row_size(), to + k * strip_.shape.pitch);
    }
}

template <class T> void BoxSweep<T>::evaluate_fluxes(Index level, Reduction& found) {
    const Level& own = levels_[static_cast<std::size_t>(level)];
    const RowRange rows = band_of(level);
    strip_.clip(own.u, rows);
    strip_.call(strip_.physics.flux, rows, own.u, own.flux[0], is_plane() ? &own.flux[1] : nullptr,
                pass_->stage_times[static_cast<std::size_t>(level)]);
    // The first stage's speeds are those that chose the step.
    const RowRange mine = strip_.axes[1].own;
    for (Index row = std::max(rows.first, mine.first);
         level > 0 && pass_->finds_speeds && row <= std::min(rows.last, mine.last); ++row) {
        for (std::size_t axis = 0; axis < (is_plane() ? 2U : 1U); ++axis) {
            const T* const speeds =
                own.flux[axis].row(row) + strip_.shape.fields * strip_.shape.pitch;
            if (const RowExtent<T> extent = own_extent(strip_, speeds, row); extent.is_finite) {
                found.waves.in_stages[axis] =
                    std::max<double>(found.waves.in_stages[axis], extent.highest);
            }
        }
    }
}

// Ghost rows above the top come in their turn, as the rows of the box do. Those below the bottom
// come once their mirror images are there.
template <class T> void BoxSweep<T>::fill_ghost_rows(Index level) {
    const AxisStage<T> stage = along(1, level);
    const Index top = strip_.axes[1].cells;
    const Index first = front_ - level * lag();
    const Index last = std::min(first + strip_.band - 1,
                                points(1, level).last + (stage.meets_side[1] ? lag() : 0));
    const auto fill = [&](bool is_high, Index row, Index from, Index to) {
        for (Index distance = from;
             stage.meets_side[is_high] && first <= row && row <= last && distance <= to;
             ++distance) {
            SideNodes<T>(strip_, 1, is_high, 0).fill_ghost(stage.u, stage.flux, distance);
        }
    };
    fill(false, 0, 0, 0);
    fill(true, top, 0, 0);
    fill(false, lag(), 1, 2 * lag());
    for (Index k = 1; k <= lag(); ++k) {
        fill(true, top + k, 2 * k - 1, 2 * k);
    }
    if (Index& next = levels_[stage.level].without_speeds; !stage.meets_side[0] || last >= lag()) {
        links_.find_speeds(stage, {next, last});
        next = std::max(next, last + 1);
    }
}

template <class T> void BoxSweep<T>::take_stage(Index level) {
    const RowRange rows = band_of(level + 1);
    if (rows.first > rows.last) {
        return;
    }
    const AxisStage<T> stage = along(0, level);
    for (const bool is_high : {false, true}) {
        for (Index row = rows.first; stage.meets_side[is_high] && row <= rows.last; ++row) {
            SideNodes<T>(strip_, 0, is_high, row).fill_ghost(stage.u, stage.flux, 0);
        }
    }
    for (const bool is_high : {false, true}) {
        for (Index row = rows.first; stage.meets_side[is_high] && row <= rows.last; ++row) {
            for (Index distance = 1; distance <= 2 * strip_.reach; ++distance) {
                SideNodes<T>(strip_, 0, is_high, row).fill_ghost(stage.u, stage.flux, distance);
            }
        }
    }
    links_.find_speeds(stage, rows);
    scratch_[0].first = scratch_[1].first = rows.first;
    const bool stores =
        links_.must_store(stage, rows) || (is_plane() && links_.must_store(along(1, level), rows));
    for (int axis = strip_.shape.lines - 1; axis >= 0; --axis) {
        links_.prepare(along(axis, level), rows);
        if (stores) {
            links_.store(along(axis, level), rows,
                         axis == 0 ? scratch_[0] : levels_[stage.level].y_links);
        }
    }
    if (strip_.physics.source) {
        strip_.call(strip_.physics.source, rows, stage.u, scratch_[1], nullptr, stage.time);
    }
    for (Index row = rows.first; row <= rows.last; ++row) {
        update(level, row, stores);
    }
}

// The stages take turns in asking for the lines that will be read and written next.
template <class T>
void BoxSweep<T>::aim_prefetch(Index level, Index row, NodeUpdate<T>& update) const {
    const PartValues<T>& in = pass_->in;
    const Columns own = strip_.axes[0].own;
    const Index lines = strip_.shape.lines;
    const bool writes = level >= lines;
    const Index ahead =
        writes ? row + 1 - (stages_ - level - 1) * lag() : row + 1 + (level + 1) * lag();
    const Index node = (is_plane() ? 2 * ahead - level % 2 : 2 * own.last) - in.first;
    if (level < 2 * lines && node >= 0 && node < in.nodes) {
        update.prefetch = reinterpret_cast<const char*>(
            (writes ? pass_->out : in.own) + node * in.line + (is_plane() ? 2 * own.first : 0));
        update.prefetch_pitch = in.nodes * in.line * static_cast<Index>(sizeof(T));
        update.prefetch_bytes = 2 * strip_.shape.width * static_cast<Index>(sizeof(T));
    }
}

template <class T> void BoxSweep<T>::update(Index level, Index row, bool has_links) const {
    const auto n = static_cast<std::size_t>(level);
    const Box& box = strip_.problem.box();
    const bool is_step = pass_->phase == BoxPhase::step;
    const bool is_last = level + 1 == stages_;
    const typename StagePlan<T>::Stage& stage = plan_.stages[n];
    const RowRing<T>& out = is_last ? result_ : levels_[n + 1].u;
    const T* terms[max_stages];
    std::ranges::transform(stage.earlier, terms,
                           [&](std::size_t j) { return levels_[j].kept.row(row); });
    const LinkInputs<T> inputs =
        has_links ? LinkInputs<T>{} : links_.inputs(levels_[n].u, levels_[n].flux, row);
    NodeUpdate<T> update{
        .inputs = has_links ? nullptr : &inputs,
        .x_links = scratch_[0].row(row),
        .y_links = is_plane() ? levels_[n].y_links.row(row) : nullptr,
        .y_links_before =
            row > points(1, level + 1).first ? levels_[n].y_links.row(row - 1) : nullptr,
        .source = strip_.physics.source ? scratch_[1].row(row) : nullptr,
        .x_ratio = static_cast<T>(pass_->dt / box.grid(0).dx()),
        .y_ratio = static_cast<T>(pass_->dt / box.grid(box.dimensions() - 1).dx()),
        .dt = static_cast<T>(pass_->dt),
        .factor = is_step ? stage.factor : 1,
        .terms = static_cast<int>(stage.earlier.size()),
        .weight = stage.weights.data(),
        .term = terms,
        .valid = strip_.in_arrays(points(0, level + 1)),
        .base = !is_last || (is_step && rebuilds_state_) ? levels_[0].u.row(row) : nullptr,
        .out = out.row(row),
        .kept = !is_last && stage.kept_for > 0 ? levels_[n].kept.row(row) : nullptr,
        .keeps_slope = plan_.keeps_slopes,
        .prefetch = nullptr,
        .prefetch_pitch = 0,
        .prefetch_bytes = 0};
    aim_prefetch(level, row, update);
    strip_.simd.box.update(strip_.shape, update);
    hold_walls(out, level + 1, row);
    copy_coefficients(levels_[n].u.row(row), update.out);
}

// Simpson's rule takes the nodes' increments back to averages, and they are added to the state
// once.
template <class T> void BoxSweep<T>::finish(Reduction& found) {
    const RowRange rows = band_of(stages_);
    const bool is_step = pass_->phase == BoxPhase::step;
    for (Index row = rows.first; row <= rows.last; ++row) {
        strip_.simd.box.bend(
            strip_.shape, T{1} / 6, result_.row(std::max(row - 1, points(1, stages_).first)),
            result_.row(row), is_step && !rebuilds_state_ ? old_state_.row(row) : nullptr,
            new_state_.row(row));
        store_row(strip_, new_state_.row(row), row, pass_->in, pass_->out);
    }
    if (!is_step || rows.first > rows.last) {
        return;
    }
    // From the state as it is stored, so that a new call would find the same.
    new_nodes_.first = rows.first;
    for (Index row = rows.first; row <= rows.last; ++row) {
        to_nodes(new_state_, stages_, row, new_nodes_.row(row));
        copy_coefficients(result_.row(row), new_nodes_.row(row));
    }
    survey_rows(strip_, *pass_, new_nodes_, rows, scratch_, found);
}

template <class T> void BoxSweep<T>::add_entropy(RowRange rows, Reduction& found) const {
    strip_.call(strip_.physics.entropy, rows, levels_[0].u, result_, nullptr, pass_->end_time);
    RowShape shape = strip_.shape;
    shape.fields = 1;
    const auto [first, last] = strip_.in_arrays(strip_.axes[0].own);
    for (Index row = std::max(rows.first, is_plane() ? points(1, 0).first + 1 : 0);
         row <= rows.last; ++row) {
        strip_.simd.box.bend(shape, T{1} / 6, result_.row(row - 1), result_.row(row), nullptr,
                             scratch_[0].base);
        const T* const averages = scratch_[0].base + strip_.row_size() - shape.width;
        found.sum += std::accumulate(averages + first + 1, averages + last + 1, 0.0L);
    }
}

template <class T>
void BoxSweep<T>::run(const BoxPass<T>& pass, const AxisCells& x, const AxisCells& y,
                      Reduction& found) {
    pass_ = &pass;
    stages_ = pass.phase == BoxPhase::step     ? std::ssize(levels_)
              : pass.phase == BoxPhase::slopes ? 1
                                               : 0;
    lay_out(x, y);
    for (Index level = 0; level < stages_; ++level) {
        const RowRange rows = points(1, level);
        levels_[static_cast<std::size_t>(level)].without_speeds =
            rows.first + 1 - (y.meets_side(rows, false) ? lag() : 0);
    }
    for (front_ = points(1, 0).first; front_ - stages_ * lag() <= y.own.last;
         front_ += strip_.band) {
        load();
        for (Index level = 0; level < stages_; ++level) {
            evaluate_fluxes(level, found);
            if (is_plane()) {
                fill_ghost_rows(level);
            }
            take_stage(level);
        }
        if (stages_ > 0) {
            finish(found);
        } else if (pass.phase == BoxPhase::entropy) {
            add_entropy(band_of(0), found);
        } else {
            survey_rows(strip_, pass, levels_[0].u, band_of(0), scratch_, found);
        }
    }
}

template class BoxSweep<double>;
template class BoxSweep<float>;

} // namespace afsbp::detail
