// One thread's tile of a conservation law: its state, a stage value and the slopes, each as an
// array of points and one of averages. Each stage uses up the kernel's reach on either side.
#pragma once

#include "blocking/partition.hpp"
#include "operators/law_kernel.hpp"
#include "stepping/stepper.hpp"

#include <afsbp/vector.hpp>

#include <optional>

namespace afsbp::detail {

template <class T> class alignas(line_bytes) LawTile {
public:
    // The kernel and the tableau must outlive this.
    LawTile(const LawKernel<T>& kernel, const Tableau& tableau);

    // Enough to fill a tile's last line.
    static Index halo_cells(const LawKernel<T>& kernel, const Tableau& tableau, bool relaxes) {
        return margin(kernel, tableau) + (relaxes ? mass_cells : 0) + per_line<T>;
    }

    // Whole lines of the state, so that all tiles are aligned alike.
    static std::size_t max_cells(const LawKernel<T>& kernel, const Tableau& tableau, bool relaxes) {
        constexpr Index line_cells = per_line<T> / 2;
        const Index cells =
            max_law_width<T> - 2 * margin(kernel, tableau) - (relaxes ? mass_cells : 0);
        return static_cast<std::size_t>(cells / line_cells * line_cells);
    }

    // A trial keeps its last slope, for `measure`.
    void set_step(double dt_over_dx, double gamma, bool is_trial);

    // Steps the partition's first cells. Returns whether they are finite.
    bool step(Partition<T>& partition, std::size_t cells);
    // Of the cells that the last step left.
    double wave_speed() { return kernel_.wave_speed(stage() + margin_, cells_); }
    Extent<T> extent() { return extent_of(stage()); }
    // The same for the partition's first cells as they are. Nothing if they are not finite.
    std::optional<Extent<T>> extent(Partition<T>& partition, std::size_t cells);

    // Goes through the stages and leaves the cells as they are. With k = -dx du/dt, adds
    // Σ_i b_i <k_i, Σ_j a_ij k_j>, then <Σ b_i k_i, Σ b_i k_i>, and then Σ u² to the three sums.
    void measure(Partition<T>& partition, std::size_t cells, const FormWeights& mass, double* sums);

private:
    // How far a mass reaches to the right.
    static constexpr Index mass_cells = reach / 2;
    // The extra line keeps the arrays from meeting in the same cache sets.
    static constexpr Index pitch = 2 * max_law_width<T> + per_line<T>;

    // On either side. A limiter's bounds for the next step depend on two more cells.
    static Index margin(const LawKernel<T>& kernel, const Tableau& tableau) {
        return kernel.reach() * static_cast<Index>(tableau.stages()) +
               (kernel.is_limited() ? 2 : 0);
    }

    T* state() { return memory_.data() + per_line<T>; }
    T* stage() { return state() + pitch; }
    T* slope(int i) { return state() + (2 + i) * pitch; }

    Extent<T> extent_of(const T* y) {
        return kernel_.simd.limited_extent(kernel_.bounds(), y + margin_, y + width_ + margin_,
                                           cells_);
    }

    // These release the cells from the partition, and return them. The last stage is valid for
    // `extra` more.
    std::span<T> load(Partition<T>& partition, std::size_t cells, Index extra);
    std::span<T> take_stages(Partition<T>& partition, std::size_t cells, Index extra);

    const LawKernel<T>& kernel_;
    const Tableau& tableau_;
    int stages_;
    bool is_trial_ = false;
    Index margin_;
    Vector<T> memory_;
    double dt_over_dx_ = -1;
    double gamma_ = 1;
    LawStage<T> plan_[max_stages] = {};
    SlopeProducts<T> products_{};
    Index cells_ = 0;
    Index width_ = 0;
};

} // namespace afsbp::detail
