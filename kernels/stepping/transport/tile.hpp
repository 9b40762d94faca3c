// One thread's tile of transport, laid out as a LawTile is. The coefficients close the scheme at an
// open end, so all that is left to do there is to feed the inflow in and to count what leaves.
#pragma once

#include "blocking/partition.hpp"
#include "operators/mesh/speed_field.hpp"
#include "runtime/tuning.hpp"
#include "stepping/stepper.hpp"

#include <afsbp/vector.hpp>

#include <optional>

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

template <class T> class alignas(line_bytes) TransportTile {
public:
    // All three must outlive this.
    TransportTile(const SpeedField& field, const CoefficientTable<T>& table, const Tableau& tableau,
                  const Kernels<T>& simd);

    // A cell for each stage, the next point, and enough to fill a tile's last line.
    static Index halo_cells(const Tableau& tableau) {
        return static_cast<Index>(tableau.stages()) + 1 + per_line<T>;
    }

    // Whole lines of the state, so that all tiles are aligned alike.
    static std::size_t max_cells(const Tableau& tableau) {
        constexpr std::size_t line_cells = per_line<T> / 2;
        return (max_width - 2 * tableau.stages() - 1) / line_cells * line_cells;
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
    static_assert(max_width <= CoefficientTable<T>::span);

    T* state() { return memory_.data(); }
    T* stage() { return memory_.data() + pitch; }
    T* slope(int i) { return memory_.data() + (2 + i) * pitch; }

    // Releases the cells from the partition, and returns them.
    std::span<T> take_stages(Partition<T>& partition, Index first, Index cells,
                             const EndData<T>& ends, T end_point);
    void take_stage(int i, const TransportCoefficients<T>& coefficients, T inflow);
    void prefetch_share(int i, std::span<const T> next,
                        const TransportCoefficients<T>& coefficients) const;

    const SpeedField& field_;
    const CoefficientTable<T>& table_;
    const Tableau& tableau_;
    const Kernels<T>& simd_;
    int stages_;
    Vector<T> memory_;
    double dt_ = -1;
    double gamma_ = 1;
    bool is_trial_ = false;
    LawStage<T> plan_[max_stages] = {};
    SlopeProducts<T> products_{};
    SlopeProducts<T> energy_{};
    Index width_ = 0;
    // Where the open ends' points lie in the arrays, if they do; and Σ b_i (the rate of loss)
    // there.
    std::optional<Index> end_index_[2];
    double loss_[2] = {};
};

} // namespace afsbp::detail
