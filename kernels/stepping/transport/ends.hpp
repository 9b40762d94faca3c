// The ends of a mesh between passes: the inflow for the coming steps, the end point, which no
// partition holds, and the energy that has come in and gone out. Every rank knows all of it, since
// the tile that has an end reports it in the pass's one allreduce.
#pragma once

#include "domain/local_domain.hpp"
#include "stepping/transport/tile.hpp"

#include <array>
#include <optional>
#include <vector>

namespace afsbp::detail {

template <class T> class MeshEnds {
public:
    MeshEnds(LocalDomain domain, Transport problem, const Tableau& tableau);

    // At the start of a call. Returns the values of this rank's cells.
    std::span<T> begin(std::span<T> u);

    // Evaluates the inflow for up to `count` steps like this one, and returns for how many it is
    // finite. Throws StepError if for none.
    int plan(const Progress& progress, const StopCriterion& criterion, const Step& step, int count);

    [[nodiscard]] const EndData<T>& data(int step) const {
        return data_[static_cast<std::size_t>(step)];
    }
    [[nodiscard]] T end_point() const { return end_point_; }

    // The products of a pass's record: the new end point, and what leaves in each step.
    [[nodiscard]] std::size_t products() const {
        return problem_.mesh().is_open() ? 1 + static_cast<std::size_t>(steps_) : 0;
    }
    static void report_end_point(T value, Reduction& found) { add(0, value, found); }
    static void report_loss(int step, double energy, Reduction& found) {
        add(1 + step, energy, found);
    }

    // After a pass of which this many steps count.
    void accept(const Reduction& total, int steps, Progress& progress);

private:
    static_assert(1 + tuning::max_steps_per_pass <= max_gram_size);

    static void add(int product, double value, Reduction& found) {
        found.products.exponent = 0;
        found.products.sums[static_cast<std::size_t>(product)] += value;
    }

    // Moves the clock on by the step. Returns a time at which the inflow is not finite.
    std::optional<double> evaluate(std::size_t index, Progress& clock,
                                   const StopCriterion& criterion, const Step& step);

    LocalDomain domain_;
    Transport problem_;
    std::vector<double> nodes_;
    std::vector<double> weights_;
    int steps_ = 0;
    T end_point_ = 0;
    T* own_end_point_ = nullptr;
    std::array<EndData<T>, tuning::max_steps_per_pass> data_{};
    std::array<double, tuning::max_steps_per_pass> energy_in_{};
};

} // namespace afsbp::detail
