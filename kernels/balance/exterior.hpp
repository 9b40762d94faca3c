// The states outside a side that the user gives, with their fluxes, at the times of a pass.
#pragma once

#include "balance/part.hpp"

#include <vector>

namespace afsbp::detail {

template <class T> class Exterior {
public:
    // At `nodes` along the side, for so many times.
    Exterior(const BalanceLaw& problem, int axis, bool is_high, Columns nodes, std::size_t times,
             Isa isa);

    // Calls the user's function, and adds the wave speeds and the first field's extent.
    void evaluate(std::size_t level, double time, std::array<double, 2>& speeds, Reduction& found);

    // A node beyond the table gets the nearest. Field k is k pitch() further on, and the speed
    // last.
    [[nodiscard]] const T* state(std::size_t level, Index node) const {
        return &storage_[level * level_size_] +
               (std::clamp(node, nodes_.first, nodes_.last) - nodes_.first);
    }
    [[nodiscard]] const T* flux(std::size_t level, Index node) const {
        return state(level, node) + flux_offset(axis_);
    }
    [[nodiscard]] Index pitch() const { return static_cast<Index>(pitch_); }

private:
    [[nodiscard]] std::size_t flux_offset(int axis) const {
        return (inputs_ + static_cast<std::size_t>(axis) * (fields_ + 1)) * pitch_;
    }

    const BalanceLaw& problem_;
    int axis_;
    bool is_high_;
    Columns nodes_;
    Isa isa_;
    std::size_t fields_;
    std::size_t inputs_;
    std::size_t pitch_;
    std::size_t level_size_;
    std::array<std::vector<double>, 2> places_;
    std::vector<double> values_;
    Vector<T> storage_;
};

} // namespace afsbp::detail
