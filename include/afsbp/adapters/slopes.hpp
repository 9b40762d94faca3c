#pragma once

#include <afsbp/conservation_law.hpp>
#include <afsbp/integrator.hpp>
#include <afsbp/operators.hpp>

#include <span>
#include <utility>
#include <variant>

namespace afsbp::detail {

/// du/dt as a function of u, for other libraries' integrators.
class Slopes {
public:
    /// du/dt = op u.
    explicit Slopes(const Operator& op, const Execution& execution = {})
        : problem_(op), execution_(execution) {}
    explicit Slopes(const Advection& problem, const Execution& execution = {})
        : Slopes(jacobian(problem), execution) {}
    explicit Slopes(ConservationLaw law, const Execution& execution = {})
        : problem_(std::move(law)), execution_(execution) {}

    [[nodiscard]] bool is_linear() const noexcept {
        return std::holds_alternative<Operator>(problem_);
    }

    template <Real T> void operator()(std::span<const T> u, std::span<T> du) const {
        if (is_linear()) {
            apply(std::get<Operator>(problem_), u, du, 1, 0, execution_);
        } else {
            right_hand_side(std::get<ConservationLaw>(problem_), u, du, execution_);
        }
    }

private:
    std::variant<Operator, ConservationLaw> problem_;
    Execution execution_;
};

} // namespace afsbp::detail
