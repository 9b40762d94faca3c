// One thread's tile of transport, laid out as a LawTile is. The coefficients close the scheme at an
// open end, so all that is left to do there is to feed the inflow in and to count what leaves.
//
// That takes the method's own stages, but only in the zone of cells that feel an end within a step.
// For all others a step is a polynomial in the operator A. In Horner's form each stage is
// y ← u + factor A y, which keeps no slopes and halves the loads and stores.
#pragma once

#include "blocking/partition.hpp"
#include "operators/mesh/speed_field.hpp"
#include "runtime/tuning.hpp"
#include "stepping/stepper.hpp"

#include <afsbp/vector.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace afsbp::detail {

// What a step needs to know of the ends.
template <class T> struct EndData {
    // The inflow at each stage's time, and at the time after the step.
    T inflow[max_stages] = {};
    T inflow_after = 0;
};

template <class T> struct TileOutcome {
    bool is_finite = true;
    // Through the left and the right end, if the tile has them.
    double energy_out[2] = {};
    std::optional<T> end_point{};
};

// Calls visit(first, end, is_zone) on the pieces of a range of cells that lie within `zone` of an
// end of the mesh, and on the piece between them.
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

template <class T> class alignas(line_bytes) TransportTile {
public:
    // All four must outlive this. No step is longer than about `dt`.
    TransportTile(const SpeedField& field, const CoefficientTable<T>& table, const Tableau& tableau,
                  double dt, const Kernels<T>& simd);

    static Index zone_cells(const Tableau& tableau) {
        return static_cast<Index>(tableau.stages()) + 1;
    }

    // A cell for each stage, the next point, and enough to fill a tile's last line.
    static Index halo_cells(const Tableau& tableau) { return zone_cells(tableau) + per_line<T>; }

    // Whole lines of the state, so that all tiles are aligned alike. A trial's slopes take room.
    static std::size_t max_cells(const Tableau& tableau, bool has_trials) {
        const Index room =
            (has_trials ? max_width / 2 : max_width) - lead_cells(tableau) - zone_cells(tableau);
        return static_cast<std::size_t>(room / line_cells * line_cells);
    }

    // A trial keeps its last slope, for `measure`.
    void set_step(double dt, double gamma, bool is_trial);

    // Steps the partition's first cells, which begin with the mesh's cell `first`. A partition does
    // not hold the end point.
    TileOutcome<T> step(Partition<T>& partition, Index first, Index cells, const EndData<T>& ends,
                        T end_point);

    // Goes through the stages and leaves the cells as they are. With k = -du/dt, adds
    // Σ_i b_i <k_i, Σ_j a_ij k_j>, then <Σ b_i k_i, Σ b_i k_i>, and then the energy to the three
    // sums.
    void measure(Partition<T>& partition, Index first, Index cells, const EndData<T>& ends,
                 T end_point, double* sums);

private:
    static constexpr Index max_width = tuning::transport_tile_bytes / (2 * sizeof(T));
    static constexpr Index pitch = 2 * max_width + per_line<T>;
    static constexpr Index line_cells = per_line<T> / 2;
    static_assert(max_width <= CoefficientTable<T>::span);

    // The left halo, so wide that the coefficients are aligned as the tile is.
    static Index lead_cells(const Tableau& tableau) {
        return static_cast<Index>(round_up(tableau.stages(), line_cells));
    }

    T* state() { return memory_.data(); }
    T* stage() { return memory_.data() + pitch; }
    T* slope(int i) { return memory_.data() + (2 + i) * pitch; }

    // All of these cells lie in a zone, or none.
    void step_cells(Partition<T>& partition, Index first, Index cells, bool is_zone,
                    const EndData<T>& ends, T end_point, TileOutcome<T>& outcome);
    // Releases the cells from the partition, and returns them.
    std::span<T> take_stages(std::span<const LawStage<T>> plan, Partition<T>& partition,
                             Index first, Index cells, const EndData<T>& ends, T end_point);
    void take_stage(std::size_t i, const LawStage<T>& plan,
                    const TransportCoefficients<T>& coefficients, T inflow,
                    PrefetchStreams<T> streams);

    const SpeedField& field_;
    const CoefficientTable<T>& table_;
    const Tableau& tableau_;
    const Kernels<T>& simd_;
    Index lead_;
    // Empty if Horner's form does not suit the method.
    std::vector<double> polynomial_;
    Vector<T> memory_;
    double dt_ = -1;
    double gamma_ = 1;
    bool is_trial_ = false;
    std::vector<LawStage<T>> stage_plan_;
    std::vector<LawStage<T>> horner_plan_;
    SlopeProducts<T> products_{};
    SlopeProducts<T> energy_{};
    // The mesh's cell with which the arrays begin, and how many they hold.
    Index origin_ = 0;
    Index width_ = 0;
    std::span<const SpreadingPoint<T>> spreading_;
    std::vector<T> spreading_slopes_;
    // Where the open ends' points lie in the arrays, if they do; and Σ b_i (the rate of loss)
    // there.
    std::optional<Index> end_index_[2];
    double loss_[2] = {};
};

} // namespace afsbp::detail
