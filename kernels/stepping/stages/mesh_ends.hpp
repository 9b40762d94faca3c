// The ends of an open mesh between passes: the inflow for the coming steps, the end point, and the
// energy that has come in and gone out. Every rank knows all of it, since the tile that has an end
// reports it in the pass's one allreduce.
#pragma once

#include "domain/local_domain.hpp"
#include "runge_kutta/clock.hpp"
#include "stepping/stages/tile_ends.hpp"

#include <array>
#include <optional>
#include <vector>

namespace afsbp::detail {

template <class T> class MeshEnds {
public:
    MeshEnds(LocalDomain domain, const Transport& problem, const Tableau& tableau);

    [[nodiscard]] const EndRules& rules() const { return rules_; }

    // At the start of a call. Returns the values of this rank's cells.
    std::span<T> begin(std::span<T> u);

    // Evaluates the inflow for up to `count` steps like this one, and returns for how many it is
    // finite. Throws StepError if for none.
    int plan(const Progress& progress, const StopCriterion& criterion, const Step& step, int count);

    // Only the first step's has the end point.
    [[nodiscard]] const EndData<T>& data(int step) const {
        return data_[static_cast<std::size_t>(step)];
    }

    // After a pass of which this many steps count.
    void accept(const EndReport& report, int steps, Progress& progress);

private:
    // Moves the clock on by the step. Returns a time at which the inflow is not finite.
    std::optional<double> evaluate(std::size_t index, Progress& clock,
                                   const StopCriterion& criterion, const Step& step);

    LocalDomain domain_;
    EndRules rules_;
    AnyFunction inflow_;
    std::vector<double> nodes_;
    std::vector<double> weights_;
    T* own_end_point_ = nullptr;
    std::array<EndData<T>, tuning::max_steps_per_pass> data_{};
    std::array<double, tuning::max_steps_per_pass> energy_in_{};
};

} // namespace afsbp::detail
