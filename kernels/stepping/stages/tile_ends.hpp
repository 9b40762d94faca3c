// The ends' place in a tile: it applies their rules in each stage, and counts what leaves.
#pragma once

#include "operators/mesh/end_rule.hpp"
#include "simd/kernels.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <span>

namespace afsbp::detail {

// The ends of an open mesh of this many cells, left and right.
struct EndRules {
    std::array<EndRule, 2> at;
    Index cells;
};

// What a step needs to know of the ends.
template <class T> struct EndData {
    // The inflow at each stage's time, and at the time after the step.
    T inflow[max_stages] = {};
    T inflow_after = 0;
    // Before the step. It belongs to no cell, so no partition holds it.
    T end_point = 0;
};

// What a step did at the ends that are among a tile's own cells.
template <class T> struct EndOutcome {
    double energy_out[2] = {};
    std::optional<T> end_point{};
};

template <class T> class TileEnds {
public:
    // No ends.
    TileEnds() = default;

    // For arrays that hold `width` cells from the mesh's cell `origin` on. `data` must outlive
    // this.
    TileEnds(const EndRules& rules, const EndData<T>& data, Index origin, Index width, T* state)
        : data_(&data) {
        for (const Side side : {Side::left, Side::right}) {
            const auto n = static_cast<std::size_t>(side);
            const Index at = (side == Side::left ? 0 : rules.cells) - origin;
            if (at >= 0 && at < width) {
                ends_[count_++] = {.side = side, .rule = &rules.at[n], .at = at};
                state[at] = side == Side::right ? data.end_point : state[at];
            }
        }
    }

    // `weight` is the method's b for this stage.
    void before_stage(Index stage, double weight, T* y) {
        for (End& end : std::span(ends_).first(count_)) {
            const T given = data_->inflow[stage];
            T& point = y[end.at];
            point = end.rule->point(point, given);
            end.penalty = end.rule->penalty(point, given);
            const double flux = end.rule->flux_out(point, given);
            end.rate_out += weight * flux * flux;
        }
    }

    void after_stage(const Stage<T>& stage) const {
        for (const End& end : std::span(ends_).first(count_)) {
            if (end.penalty) {
                stage.out[end.at] += stage.factor * *end.penalty;
                if (!stage.is_last) {
                    stage.k[end.at] += *end.penalty;
                }
            }
        }
    }

    // For a step that took `time`, and whose own cells lie from `begin` to `end` in the arrays.
    void after_step(T* points, Index begin, Index end, double time, EndOutcome<T>& outcome) const {
        for (const End& own : std::span(ends_).first(count_)) {
            if (own.at == (own.side == Side::left ? begin : end)) {
                points[own.at] = own.rule->point(points[own.at], data_->inflow_after);
                outcome.energy_out[static_cast<int>(own.side)] = time * own.rate_out;
                if (own.side == Side::right) {
                    outcome.end_point = points[own.at];
                }
            }
        }
    }

private:
    struct End {
        Side side = Side::left;
        const EndRule* rule = nullptr;
        Index at = 0;
        std::optional<T> penalty{};
        double rate_out = 0; // Σ b_i (the rate at which energy leaves in stage i)
    };

    const EndData<T>* data_ = nullptr;
    // Those that lie in the arrays.
    std::array<End, 2> ends_{};
    std::size_t count_ = 0;
};

// A zone is the cells that feel an end within some steps. Calls visit(first, end, is_zone) on the
// pieces of a range of cells that lie within `zone` of an end of the mesh, and on the one between.
template <class Visit>
void split_at_zones(Index first, Index end, Index all_cells, Index zone, const Visit& visit) {
    while (first < end) {
        const bool is_between = first >= zone && first < all_cells - zone;
        const Index next = std::min(end, first < zone ? zone
                                         : is_between ? all_cells - zone
                                                      : all_cells);
        visit(first, next, !is_between);
        first = next;
    }
}

} // namespace afsbp::detail
