// One field that a given velocity carries.
#include "runtime/checks.hpp"

#include <afsbp/physics.hpp>

namespace afsbp {
namespace {

template <int Dimensions> struct CarriedField {
    static constexpr int dimensions = Dimensions;
    static constexpr int fields = 1;
    template <class R> using State = std::array<R, 1 + Dimensions>;

    // No field is odd, so nothing passes a wall.
    static std::array<int, 0> odd_fields(int /*axis*/) { return {}; }

    // Only counts them: advection_in puts the user's function on batches in its place.
    static std::array<double, Dimensions> coefficients(double /*x*/, double /*y*/) { return {}; }

    template <class R> std::array<R, 1> flux(const State<R>& u, int axis) const {
        return {u[1 + static_cast<std::size_t>(axis)] * u[0]};
    }

    template <class R> R max_speed(const State<R>& u, int axis) const {
        return abs(u[1 + static_cast<std::size_t>(axis)]);
    }
};

} // namespace

Equation advection_in(const FieldFunction& velocity) {
    detail::require_function(velocity);
    if (velocity.size() != 1 && velocity.size() != 2) {
        detail::reject("a velocity has 1 or 2 components, not ", velocity.size());
    }
    const Equation carried =
        velocity.size() == 1 ? Equation(CarriedField<1>{}) : Equation(CarriedField<2>{});
    EquationTraits traits = carried.traits();
    traits.coefficients = velocity;
    return {traits, carried.functions<double>(), carried.functions<float>()};
}

} // namespace afsbp
