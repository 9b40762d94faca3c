// For Boost.odeint, which needs no header of its own here.
#pragma once

#include <afsbp/adapters/slopes.hpp>

#include <span>

namespace afsbp::odeint {

/// A system for the explicit steppers, on a contiguous state that odeint can resize, such as
/// std::vector. It is made of an Advection, a ConservationLaw or an Operator.
class System {
public:
    template <class Problem>
    explicit System(const Problem& problem, const Execution& execution = {})
        : slopes_(problem, execution) {}

    template <class State, class Derivative>
    void operator()(const State& u, Derivative& du, double /*t*/) const {
        using T = typename Derivative::value_type;
        slopes_(std::span<const T>(u), std::span<T>(du));
    }

private:
    detail::Slopes slopes_;
};

} // namespace afsbp::odeint
