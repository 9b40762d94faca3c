// What a tile computes: the part of a StageTile that belongs to one kind of problem.
#pragma once

#include "domain/reduction.hpp"
#include "simd/kernels.hpp"

#include <span>
#include <utility>
#include <vector>

namespace afsbp::detail {

// Each of a tile's arrays holds `width` points, and then as many averages:
//
//     | lead | own cells | trail | up to a whole cache line |
struct TileShape {
    Index lead;
    Index trail;
    Index max_width;
    // Slopes are k = -length du/dt.
    double length = 1;
    // Only for a linear problem: the step's polynomial, if Horner's form suits it.
    std::vector<double> polynomial{};
    // Whether the next step depends on a survey of the last one's result.
    bool surveys_steps = false;
};

// The cells that a tile holds at the moment.
template <class T> struct TileCells {
    // The grid's index of the first own cell, and their number.
    Index first = 0;
    Index count = 0;
    Index width = 0;
    // The old state in the tile's arrays, from the lead on.
    const T* split = nullptr;
    // The own cells in the state, and what the thread will take after them.
    std::span<T> values{};
    std::span<const T> next{};
};

// Each thread has its own.
template <class T> class SlopeKernel {
public:
    explicit SlopeKernel(TileShape own_shape) : shape(std::move(own_shape)) {}
    virtual ~SlopeKernel() = default;

    // Before the first stage.
    virtual void begin(const TileCells<T>& /*cells*/) {}
    // Takes stage `index` of `stages`. After the last, the own cells must be right.
    virtual void take(const Stage<T>& stage, Index index, Index stages,
                      const TileCells<T>& cells) = 0;
    // Adds the own cells' share to a trial's sums. The slopes begin at the first own cell.
    virtual void measure(const StageSlopes<T>& slopes, const TileCells<T>& cells,
                         TrialSums& sums) const = 0;
    // Adds what the next step must know of finite cells. `points` begins at the first own one.
    virtual void survey(const T* /*points*/, const TileCells<T>& /*cells*/,
                        Reduction& /*found*/) const {}

    const TileShape shape;
};

} // namespace afsbp::detail
