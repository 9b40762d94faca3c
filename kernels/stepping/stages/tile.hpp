// One thread's tile of a problem on a line: its state, a stage value and the slopes, all in L1.
// A SlopeKernel takes the stages, and TileEnds acts around each of them.
//
// Where no end is felt, a linear problem's step is a polynomial in its operator A. In Horner's form
// each stage is y ← u + factor A y, which keeps no slopes and halves the loads and stores.
#pragma once

#include "blocking/partition.hpp"
#include "stepping/stages/driver.hpp"
#include "stepping/stages/slope_kernel.hpp"
#include "stepping/stages/tile_ends.hpp"

#include <afsbp/vector.hpp>

#include <memory>
#include <optional>
#include <vector>

namespace afsbp::detail {

// The first `count` cells of the rest of a partition, which begin with the grid's cell `first`.
template <class T> struct PartitionCells {
    Partition<T>& partition;
    Index first;
    Index count;
};

template <class T> class alignas(line_bytes) StageTile {
public:
    // The tableau must outlive this.
    StageTile(std::unique_ptr<SlopeKernel<T>> kernel, const std::optional<EndRules>& ends,
              const Tableau& tableau, const Kernels<T>& simd);

    // Enough to fill a tile's last line.
    static Index halo_cells(const TileShape& shape) {
        return std::max(shape.lead, shape.trail + per_line<T>);
    }
    // Whole lines of the state, so that all tiles are aligned alike.
    static std::size_t max_cells(const TileShape& shape) {
        constexpr Index line_cells = per_line<T> / 2;
        const Index room = shape.max_width - shape.lead - shape.trail;
        return static_cast<std::size_t>(room / line_cells * line_cells);
    }

    // Before `measure` and `step`.
    void set_step(PassPhase phase, const Step& step);

    // One for each phase. They release the cells from the partition, and only `step` changes them.
    void survey(const PartitionCells<T>& run, Reduction& found);
    void measure(const PartitionCells<T>& run, const EndData<T>& data, TrialSums& sums);
    EndOutcome<T> step(const PartitionCells<T>& run, const EndData<T>& data, Reduction& found);

private:
    enum class Form { stages, horner };

    // The line before the first array may be read.
    T* array(Index n) { return memory_.data() + per_line<T> + n * pitch_; }
    T* state() { return array(0); }
    T* stage_value() { return array(1); }
    T* slope(std::size_t stage) { return array(2 + static_cast<Index>(stage)); }

    void plan_stages(double dt);
    void plan_horner(double dt);
    void load(const PartitionCells<T>& run);
    TileEnds<T> take_stages(Form form, const PartitionCells<T>& run, const EndData<T>& data);
    void step_in(Form form, const PartitionCells<T>& run, const EndData<T>& data,
                 EndOutcome<T>& outcome, Reduction& found);

    std::unique_ptr<SlopeKernel<T>> kernel_;
    std::optional<EndRules> ends_;
    const Tableau& tableau_;
    const Kernels<T>& simd_;
    Index pitch_;
    Vector<T> memory_;
    // What the plans are for. They are never for a survey.
    PassPhase phase_ = PassPhase::survey;
    Step step_{};
    std::vector<Stage<T>> stage_plan_;
    std::vector<Stage<T>> horner_plan_;
    StageSlopes<T> slopes_{};
    TileCells<T> cells_{};
};

} // namespace afsbp::detail
