// Euler's equations as a user would write them. This file is compiled at plain -O2.
#include "jobs/job.hpp"

namespace afsbp::bench {
namespace {

struct Gas {
    static constexpr int fields = 4;
    static constexpr int dimensions = 2;
    static constexpr std::array watched{0, 3};

    template <class R> R pressure(const std::array<R, 4>& u) const {
        return (1.4 - 1) * (u[3] - 0.5 * (u[1] * u[1] + u[2] * u[2]) / u[0]);
    }
    template <class R> std::array<R, 4> flux(const std::array<R, 4>& u, int axis) const {
        const std::size_t normal = axis == 0 ? 1 : 2;
        const R velocity = u[normal] / u[0];
        std::array<R, 4> f;
        for (std::size_t k = 0; k < 4; ++k) {
            f[k] = velocity * u[k];
        }
        f[normal] += pressure(u);
        f[3] += velocity * pressure(u);
        return f;
    }
    template <class R> R max_speed(const std::array<R, 4>& u, int axis) const {
        return abs(u[axis == 0 ? 1 : 2] / u[0]) + sqrt(1.4 * pressure(u) / u[0]);
    }
    template <class R> std::array<R, 2> positive_measures(const std::array<R, 4>& u) const {
        return {u[0], pressure(u)};
    }
};

} // namespace

Equation own_euler() {
    return Equation(Gas{});
}

} // namespace afsbp::bench
