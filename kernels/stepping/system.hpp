#pragma once

#include "domain/local_domain.hpp"
#include "stepping/stepper.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <span>

namespace afsbp::detail {

// All that steps of a System need to know of its domain.
template <class T> struct Field {
    using InnerProduct = std::function<double(std::span<const T>, std::span<const T>)>;

    // This rank's values.
    std::size_t size;
    // Both are collective, and empty without relaxation. The second is definite and about as
    // large as the first, and measures rounding.
    InnerProduct inner{};
    InnerProduct yardstick{};
    // Of all fields at a time, before each step. It is collective too, and may be empty.
    std::function<double(double, std::span<const T>)> wave_speed{};
};

template <class T>
Field<T> field_on_grid(const LocalDomain& domain, const std::optional<Mass>& relax_in,
                       const Execution& execution);

// Steps with a vector for each stage.
template <class T>
std::unique_ptr<Stepper<T>> system_stepper(const LocalDomain& domain, const System<T>& system,
                                           Field<T> field, const Tableau& tableau,
                                           const StepSize& size, const Execution& execution);

} // namespace afsbp::detail
