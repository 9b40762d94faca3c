// Linear acoustics with the speed of sound 1.
#include "runtime/checks.hpp"

#include <afsbp/physics.hpp>

namespace afsbp {
namespace {

template <int Dimensions> struct Acoustics {
    static constexpr int dimensions = Dimensions;
    static constexpr std::size_t fields = Dimensions + 1;
    template <class R> using State = std::array<R, fields>;

    static std::array<int, 1> odd_fields(int axis) { return {1 + axis}; }

    template <class R> State<R> flux(const State<R>& u, int axis) const {
        const std::size_t normal = 1 + static_cast<std::size_t>(axis);
        State<R> f{u[normal]};
        f[normal] = u[0];
        return f;
    }

    template <class R> R max_speed(const State<R>& /*u*/, int /*axis*/) const { return 1; }

    // It leaves the tangential velocity alone, and so keeps vortices.
    template <class R>
    State<R> absolute_jacobian(const State<R>& /*u*/, int axis, const State<R>& v) const {
        const std::size_t normal = 1 + static_cast<std::size_t>(axis);
        State<R> product{v[0]};
        product[normal] = v[normal];
        return product;
    }
};

struct Acoustics1D : Acoustics<1> {
    static constexpr std::array names{"p", "u"};
};

struct Acoustics2D : Acoustics<2> {
    static constexpr std::array names{"p", "u", "v"};
};

} // namespace

Equation acoustics(int dimensions) {
    detail::require_dimensions(dimensions);
    return dimensions == 1 ? Equation(Acoustics1D{}) : Equation(Acoustics2D{});
}

} // namespace afsbp
