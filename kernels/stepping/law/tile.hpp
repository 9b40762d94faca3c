// One thread's tile of a conservation law: its state, a stage value and the slopes, each as an
// array of points and one of averages. Each stage uses up a cell of halo on either side.
#pragma once

#include "blocking/partition.hpp"
#include "operators/law_kernel.hpp"
#include "stepping/stepper.hpp"

#include <afsbp/vector.hpp>

namespace afsbp::detail {

template <class T> class alignas(line_bytes) LawTile {
public:
    // The kernel and the tableau must outlive this.
    LawTile(const LawKernel<T>& kernel, const Tableau& tableau);

    // Enough to fill a tile's last line.
    static Index halo_cells(const Tableau& tableau, bool relaxes) {
        return static_cast<Index>(tableau.stages()) + (relaxes ? mass_cells : 0) + per_line<T>;
    }

    // Whole lines of the state, so that all tiles are aligned alike.
    static std::size_t max_cells(const Tableau& tableau, bool relaxes) {
        constexpr std::size_t line_cells = per_line<T> / 2;
        return (max_law_width<T> - 2 * tableau.stages() - (relaxes ? mass_cells : 0)) / line_cells *
               line_cells;
    }

    // A trial keeps its last slope, for `measure`.
    void set_step(double dt_over_dx, double gamma, bool is_trial);

    // Steps the partition's first cells. Returns whether they are finite.
    bool step(Partition<T>& partition, std::size_t cells);
    // Of the cells that the last step left.
    double wave_speed() { return kernel_.wave_speed(stage() + stages_, cells_); }

    // Goes through the stages and leaves the cells as they are. With k = -dx du/dt, adds
    // Σ_i b_i <k_i, Σ_j a_ij k_j>, then <Σ b_i k_i, Σ b_i k_i>, and then Σ u² to the three sums.
    void measure(Partition<T>& partition, std::size_t cells, const FormWeights& mass, double* sums);

private:
    // How far a mass reaches to the right.
    static constexpr Index mass_cells = reach / 2;
    // The extra line keeps the arrays from meeting in the same cache sets.
    static constexpr Index pitch = 2 * max_law_width<T> + per_line<T>;

    T* state() { return memory_.data(); }
    T* stage() { return memory_.data() + pitch; }
    T* slope(int i) { return memory_.data() + (2 + i) * pitch; }

    // Releases the cells from the partition, and returns them. The last stage is valid for `extra`
    // more.
    std::span<T> take_stages(Partition<T>& partition, std::size_t cells, Index extra);

    const LawKernel<T>& kernel_;
    const Tableau& tableau_;
    int stages_;
    Vector<T> memory_;
    double dt_over_dx_ = -1;
    double gamma_ = 1;
    bool is_trial_ = false;
    LawStage<T> plan_[max_stages] = {};
    SlopeProducts<T> products_{};
    Index cells_ = 0;
    Index width_ = 0;
};

} // namespace afsbp::detail
