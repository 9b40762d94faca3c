// One thread's sweep over a strip of columns. A band of rows goes through all stages as soon as it
// is read (a wavefront), so each stage keeps only a few rows, and they stay in the cache:
//
//     state ─> nodes ─> stage 1 ─> … ─> stage s ─> new state ─> its nodes ─> survey
//     row j             j - r           j - s r                              r: a stage's reach
//
// In one dimension there is a single row. The strip reads s r cells beyond its own on each side.
#pragma once

#include "balance/links.hpp"
#include "balance/stage_plan.hpp"

namespace afsbp::detail {

template <class T> class alignas(line_bytes) BoxSweep {
public:
    // For a method of these stages. The problem and the plan must outlive it.
    BoxSweep(const BalanceLaw& problem, const StagePlan<T>& plan, const Execution& execution);
    BoxSweep(const BoxSweep&) = delete;
    BoxSweep& operator=(const BoxSweep&) = delete;

    [[nodiscard]] static Index reach_of(const BalanceLaw& problem) {
        return problem.limiter() ? 2 : 1;
    }
    // For strips of nearly equal width that share out so many.
    [[nodiscard]] Index strip_columns(Index columns) const;

    void run(const BoxPass<T>& pass, const AxisCells& x, const AxisCells& y, Reduction& found);

private:
    struct Level {
        RowRing<T> u;
        std::array<RowRing<T>, 2> flux;
        RowRing<T> y_links;
        RowRing<T> kept;
        // The next row whose links along y need their speeds.
        Index without_speeds;
    };

    [[nodiscard]] bool is_plane() const { return strip_.shape.lines == 2; }
    // By how many rows a stage lags behind the one before.
    [[nodiscard]] Index lag() const { return is_plane() ? strip_.reach : 0; }
    // The points along an axis that a level has. The last level is the result.
    [[nodiscard]] Columns points(int axis, Index level) const;
    [[nodiscard]] RowRange band_of(Index level) const;
    [[nodiscard]] AxisStage<T> along(int axis, Index level) const;

    void choose_sizes();
    Index take_rings(RowPool<T> pool);
    void lay_out(const AxisCells& x, const AxisCells& y);
    void hold_walls(const RowRing<T>& values, Index level, Index row) const;
    void to_nodes(const RowRing<T>& state, Index level, Index row, T* nodes) const;
    void copy_coefficients(const T* from, T* to) const;
    void load();
    void evaluate_fluxes(Index level, Reduction& found);
    void fill_ghost_rows(Index level);
    void take_stage(Index level);
    void update(Index level, Index row, bool has_links) const;
    void aim_prefetch(Index level, Index row, NodeUpdate<T>& update) const;
    void finish(Reduction& found);
    void add_entropy(RowRange rows, Reduction& found) const;

    const StagePlan<T>& plan_;
    BoxStrip<T> strip_;
    LinkFluxes<T> links_;
    Index most_columns_ = 0;
    T to_middles_;
    bool rebuilds_state_;
    Vector<T> memory_;

    std::vector<Level> levels_;
    RowRing<T> old_state_;
    RowRing<T> result_; // the last stage's nodes
    RowRing<T> new_state_;
    RowRing<T> new_nodes_;
    std::array<RowRing<T>, 2> scratch_;

    // Of the sweep under way.
    const BoxPass<T>* pass_ = nullptr;
    Index stages_ = 0;
    Index front_ = 0; // the first row of the band that is read
};

} // namespace afsbp::detail
