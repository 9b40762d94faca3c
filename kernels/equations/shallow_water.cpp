// Shallow water over a flat bed.
#include "runtime/checks.hpp"

#include <afsbp/physics.hpp>

namespace afsbp {
namespace {

template <int Dimensions> struct ShallowWater {
    static constexpr int dimensions = Dimensions;
    static constexpr std::size_t fields = Dimensions + 1;
    template <class R> using State = std::array<R, fields>;

    // It watches all fields: the depth alone does not hold the velocity on a nearly dry bed.
    static constexpr std::array measure_names{"depth"};
    static std::array<int, 1> odd_fields(int axis) { return {1 + axis}; }

    double gravity;

    template <class R> static R velocity(const State<R>& u, int axis) {
        return u[1 + static_cast<std::size_t>(axis)] * (1 / u[0]);
    }

    template <class R> State<R> flux(const State<R>& u, int axis) const {
        const std::size_t normal = 1 + static_cast<std::size_t>(axis);
        State<R> f{u[normal]};
        for (std::size_t k = 1; k < fields; ++k) {
            f[k] = u[k] * velocity(u, axis);
        }
        f[normal] += gravity / 2 * u[0] * u[0];
        return f;
    }

    template <class R> R max_speed(const State<R>& u, int axis) const {
        return abs(velocity(u, axis)) + sqrt(gravity * u[0]);
    }

    template <class R> std::array<R, 1> positive_measures(const State<R>& u) const {
        return {u[0]};
    }

    template <class R> R entropy(const State<R>& u) const {
        R twice = gravity * u[0] * u[0];
        for (std::size_t k = 1; k < fields; ++k) {
            twice += u[k] * u[k] / u[0];
        }
        return twice / 2;
    }

    template <class R> State<R> to_primitive(State<R> u) const {
        for (std::size_t k = 1; k < fields; ++k) {
            u[k] /= u[0];
        }
        return u;
    }

    template <class R> State<R> to_conserved(State<R> w) const {
        for (std::size_t k = 1; k < fields; ++k) {
            w[k] *= w[0];
        }
        return w;
    }
};

struct ShallowWater1D : ShallowWater<1> {
    static constexpr std::array names{"h", "h_u"};
    static constexpr std::array primitive_names{"h", "u"};
};

struct ShallowWater2D : ShallowWater<2> {
    static constexpr std::array names{"h", "h_u", "h_v"};
    static constexpr std::array primitive_names{"h", "u", "v"};
};

} // namespace

Equation shallow_water(int dimensions, double gravity) {
    detail::require_dimensions(dimensions);
    detail::require_positive("gravity", gravity);
    return dimensions == 1 ? Equation(ShallowWater1D{{gravity}})
                           : Equation(ShallowWater2D{{gravity}});
}

} // namespace afsbp
