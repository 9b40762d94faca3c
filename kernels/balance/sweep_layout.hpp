// How wide a sweep's strips are, and where it keeps its rows. These members are part of sweep.cpp.
#pragma once

#include "balance/sweep.hpp"
#include "runtime/tuning.hpp"

namespace afsbp::detail {

template <class T> Index in_lines(Index values) {
    return static_cast<Index>(round_up(static_cast<std::size_t>(values), per_line<T>));
}

template <class T> void BoxSweep<T>::choose_sizes() {
    const EquationTraits& traits = strip_.problem.equation().traits();
    const Index column_values = 2 * strip_.shape.lines;
    const Index halo = 2 * strip_.reach * std::ssize(levels_) + 1;
    const auto batch = static_cast<Index>(std::min(traits.batch_nodes, tuning::most_batch_nodes));
    const auto rows = static_cast<std::size_t>(take_rings({nullptr, 0, 0}));
    const std::size_t in_cache =
        (is_plane() ? tuning::box_strip_bytes : tuning::box_tile_bytes) /
        (rows * (traits.fields + 1) * static_cast<std::size_t>(column_values) * sizeof(T));
    const Index width =
        in_lines<T>(std::max({std::min(static_cast<Index>(in_cache), tuning::most_box_columns),
                              4 * halo, batch / column_values}));
    most_columns_ =
        std::min(width - halo, static_cast<Index>(strip_.problem.box().grid(0).cells()));
    const Index row_size = column_values * in_lines<T>(most_columns_ + halo + 2 * strip_.reach);
    if (is_plane()) {
        const auto all_rows = static_cast<Index>(strip_.problem.box().grid(1).cells()) + halo;
        strip_.band = std::clamp<Index>(batch / row_size, 1, all_rows);
    }
    // Kernels read a little before the first row and after the last. An odd number of lines keeps
    // the fields from meeting in the same cache sets.
    strip_.shape.pitch =
        ((take_rings({nullptr, 0, 0}) * row_size / per_line<T> + 2) | 1) * per_line<T>;
    const std::size_t arrays = std::max({traits.fields + traits.coefficients.size(),
                                         traits.fields + flux_extras, traits.measure_names.size()});
    memory_ = Vector<T>(arrays * static_cast<std::size_t>(strip_.shape.pitch), {.threads = 1});
}

// With their halo they fill whole lines.
template <class T> Index BoxSweep<T>::strip_columns(Index columns) const {
    const Index halo = 2 * strip_.reach * std::ssize(levels_) + 1;
    const Index strips = (columns + most_columns_ - 1) / most_columns_;
    return std::min(in_lines<T>((columns + strips - 1) / strips + halo) - halo, most_columns_);
}

// Returns the rows of all rings.
template <class T> Index BoxSweep<T>::take_rings(RowPool<T> pool) {
    const Index stages = std::ssize(levels_);
    // Rings of one size break a band into two batches at most.
    const auto ring = [&](Index history) {
        return pool.take(strip_.band + (strip_.band > 1 ? std::max<Index>(stages, 2) * lag()
                                        : is_plane()    ? history
                                                        : 0));
    };
    for (std::size_t n = 0; n < levels_.size(); ++n) {
        const Index kept_for = plan_.stages[n].kept_for;
        Level& level = levels_[n];
        // A single row is done with a stage before the next begins.
        const bool shares = !is_plane() && n > 0;
        level.u =
            shares && n > 2
                ? levels_[n - 2].u
                : ring(std::max<Index>(n == 0 ? stages - (rebuilds_state_ ? 0 : 1) : 0, 2) * lag());
        level.flux[0] = shares ? levels_[0].flux[0] : ring(lag());
        // An increment takes the place of the one before, which is still in L1.
        level.kept = plan_.keeps_slopes ? (kept_for > 0 ? ring(kept_for * lag()) : RowRing<T>{})
                     : n == 0           ? ring((stages - 1) * lag())
                                        : levels_[0].kept;
        if (is_plane()) {
            level.flux[1] = ring(2 * lag());
            level.y_links = ring(1);
        }
    }
    old_state_ = ring(stages * lag());
    result_ = ring(1);
    new_state_ = is_plane() ? ring(1) : old_state_;
    new_nodes_ = is_plane() ? pool.take(strip_.band) : result_;
    scratch_ = {pool.take(strip_.band),
                pool.take(is_plane() || strip_.physics.source ? strip_.band : 0)};
    links_.take_scratch(pool);
    return pool.taken();
}

template <class T> void BoxSweep<T>::lay_out(const AxisCells& x, const AxisCells& y) {
    strip_.axes = {x, y};
    const Columns read = points(0, 0);
    strip_.origin = read.first - (x.meets_side(read, false) ? strip_.reach : 0);
    strip_.shape.width =
        in_lines<T>(read.last + (x.meets_side(read, true) ? strip_.reach : 0) + 1 - strip_.origin);
    take_rings(
        {memory_.data() + per_line<T>, strip_.row_size(), points(1, 0).first - 2 * strip_.reach});
}

} // namespace afsbp::detail
