// The Euler equations of an ideal gas.
#include "runtime/checks.hpp"

#include <afsbp/physics.hpp>

namespace afsbp {
namespace {

template <int Dimensions> struct Euler {
    static constexpr int dimensions = Dimensions;
    static constexpr std::size_t fields = Dimensions + 2;
    static constexpr std::size_t total_energy = fields - 1;
    template <class R> using State = std::array<R, fields>;

    static constexpr std::array measure_names{"density", "pressure"};
    static constexpr std::array<std::size_t, 2> watched{0, total_energy};
    static std::array<int, 1> odd_fields(int axis) { return {1 + axis}; }

    double gamma;

    // All quotients share the one reciprocal of the density.
    template <class R> static R velocity(const State<R>& u, int axis) {
        return u[1 + static_cast<std::size_t>(axis)] * (1 / u[0]);
    }

    template <class R> R pressure(const State<R>& u) const {
        R twice_kinetic = u[1] * velocity(u, 0);
        if constexpr (Dimensions == 2) {
            twice_kinetic += u[2] * velocity(u, 1);
        }
        return (gamma - 1) * (u[total_energy] - 0.5 * twice_kinetic);
    }

    template <class R> State<R> flux(const State<R>& u, int axis) const {
        const std::size_t normal = 1 + static_cast<std::size_t>(axis);
        State<R> f{u[normal]};
        for (std::size_t k = 1; k < total_energy; ++k) {
            f[k] = u[k] * velocity(u, axis);
        }
        f[normal] += pressure(u);
        f[total_energy] = (u[total_energy] + pressure(u)) * velocity(u, axis);
        return f;
    }

    template <class R> R max_speed(const State<R>& u, int axis) const {
        return abs(velocity(u, axis)) + sqrt(gamma * pressure(u) * (1 / u[0]));
    }

    template <class R> std::array<R, 2> positive_measures(const State<R>& u) const {
        return {u[0], pressure(u)};
    }

    template <class R> R entropy(const State<R>& u) const {
        return u[0] * (gamma * log(u[0]) - log(pressure(u))) / (gamma - 1);
    }

    template <class R> State<R> to_primitive(const State<R>& u) const {
        State<R> w = u;
        for (std::size_t k = 1; k < total_energy; ++k) {
            w[k] = u[k] / u[0];
        }
        w[total_energy] = pressure(u);
        return w;
    }

    template <class R> State<R> to_conserved(const State<R>& w) const {
        State<R> u = w;
        u[total_energy] = w[total_energy] / (gamma - 1);
        for (std::size_t k = 1; k < total_energy; ++k) {
            u[k] = w[0] * w[k];
            u[total_energy] += 0.5 * u[k] * w[k];
        }
        return u;
    }
};

struct Euler1D : Euler<1> {
    static constexpr std::array names{"rho", "rho_u", "E"};
    static constexpr std::array primitive_names{"rho", "u", "p"};
};

struct Euler2D : Euler<2> {
    static constexpr std::array names{"rho", "rho_u", "rho_v", "E"};
    static constexpr std::array primitive_names{"rho", "u", "v", "p"};
};

} // namespace

Equation euler(int dimensions, double gamma) {
    detail::require_dimensions(dimensions);
    if (!(gamma > 1) || !std::isfinite(gamma)) {
        detail::reject("gamma must be finite and above 1, not ", gamma);
    }
    return dimensions == 1 ? Equation(Euler1D{{gamma}}) : Equation(Euler2D{{gamma}});
}

} // namespace afsbp
