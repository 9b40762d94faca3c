// The physics of balance_loops.cpp, and its loops for the fluxes on the links.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

namespace afsbp::bench {
namespace {

using Index = std::ptrdiff_t;

template <int Count, class Body> void times(const Body& body) {
    [&]<int... I>(std::integer_sequence<int, I...>) {
        (body(std::integral_constant<int, I>{}), ...);
    }
    (std::make_integer_sequence<int, Count>{});
}

inline double most(double a, double b) {
    return a > b ? a : b;
}
inline double least(double a, double b) {
    return a < b ? a : b;
}

template <int Dimensions> struct GasLoops {
    static constexpr int dimensions = Dimensions;
    static constexpr int fields = Dimensions + 2;
    static constexpr bool is_gas = true;

    static double pressure(const double* u) {
        return (1.4 - 1) * (u[fields - 1] -
                            0.5 * (u[1] * u[1] + (Dimensions == 2 ? u[2] * u[2] : 0)) * (1 / u[0]));
    }
    // Field `fields` is the wave speed.
    static double flux(const double* u, int axis, int field) {
        const double velocity = u[1 + axis] * (1 / u[0]);
        if (field == fields) {
            return std::abs(velocity) + std::sqrt(1.4 * pressure(u) * (1 / u[0]));
        }
        return field == fields - 1 ? velocity * (u[field] + pressure(u))
               : field == 1 + axis ? velocity * u[field] + pressure(u)
                                   : velocity * u[field];
    }
};

struct SoundLoops {
    static constexpr int dimensions = 2;
    static constexpr int fields = 3;
    static constexpr bool is_gas = false;

    static double flux(const double* u, int axis, int field) {
        return field == fields ? 1 : field == 0 ? u[1 + axis] : field == 1 + axis ? u[0] : 0;
    }
};

// The nodes from four before a point to four after it. Fields lie `pitch` apart.
struct Neighbours {
    std::array<const double*, 9> u;
    std::array<const double*, 9> f;
    Index pitch;
};

template <class Physics, int Axis>
[[gnu::flatten]] void high_order_links(const Neighbours at, Index count, double* before,
                                       double* after) {
    times<Physics::fields>([&](auto field) {
        const Index k = field * at.pitch;
#pragma omp simd
        for (Index i = k; i < k + count; ++i) {
            const double q = Physics::is_gas ? at.f[4][i - k + Physics::fields * at.pitch]
                             : field == 0 || field == 1 + Axis ? 1
                                                               : 0;
            const double fourth =
                at.u[2][i] + at.u[6][i] - 4 * (at.u[3][i] + at.u[5][i]) + 6 * at.u[4][i];
            const double sixth =
                (at.f[2][i] - at.f[6][i] + 4 * (at.f[5][i] - at.f[3][i]) + q * fourth) * (1.0 / 12);
            before[i] = at.f[4][i] - sixth;
            after[i] = at.f[4][i] + sixth;
        }
    });
}

// θ for one of a point's two links, from a field's values at the nine nodes and g on their links.
template <int Left>
double local_theta(const double* u, const double* g, double bar, double a, double size) {
    double high[2];
    double low[2];
    times<2>([&](auto side) {
        constexpr int j = Left + side;
        double k[2] = {1e300, -1e300};
        double c[2] = {1e300, -1e300};
        times<5>([&](auto n) {
            const double bend = u[j + n - 3] - 2 * u[j + n - 2] + u[j + n - 1];
            const double change = g[j + n - 2] - g[j + n - 3];
            k[0] = n == 0 ? bend : least(k[0], bend);
            k[1] = n == 0 ? bend : most(k[1], bend);
            c[0] = n == 0 ? change : least(c[0], change);
            c[1] = n == 0 ? change : most(c[1], change);
        });
        const double slack = most(-c[1], 0) + most(c[0], 0);
        high[side] = most(most(u[j - 1], u[j + 1]), most(u[j], u[j] - most(g[j - 1], g[j]))) +
                     most(-k[1], 0) + slack;
        low[side] = least(least(u[j - 1], u[j + 1]), least(u[j], u[j] - least(g[j - 1], g[j]))) -
                    most(k[0], 0) - slack;
    });
    const double room =
        a > 0 ? least(bar - low[0], high[1] - bar) : least(high[0] - bar, bar - low[1]);
    return least((most(room, 0) + 1e-6 * size) / most(std::abs(a), 1e-300), 1);
}

template <class Physics> double positive_theta(const double* bar, const double* a, double theta) {
    const auto lowered = [&](double own, double worst) {
        return theta * (worst < 0.1 * own ? 0.9 * own / (own - worst) : 1);
    };
    theta = lowered(bar[0], bar[0] - theta * std::abs(a[0]));
    double states[2][Physics::fields];
    times<Physics::fields>([&](auto k) {
        states[0][k] = bar[k] - theta * a[k];
        states[1][k] = bar[k] + theta * a[k];
    });
    return lowered(Physics::pressure(bar),
                   least(Physics::pressure(states[0]), Physics::pressure(states[1])));
}

// A row of fluxes has the speed after the fields, and then 1/λ of the link before each node.
template <class Physics>
void limit_point(const Neighbours& at, Index i, double* before, double* after) {
    constexpr int fields = Physics::fields;
    const Index speeds = i + fields * at.pitch;
    double u[fields][9];
    double g[fields][8];
    times<fields>([&](auto k) {
        const Index j = i + k * at.pitch;
        times<9>([&](auto n) { u[k][n] = at.u[n][j]; });
        times<8>([&](auto n) {
            g[k][n] = (at.f[n + 1][j] - at.f[n][j]) * at.f[n + 1][speeds + at.pitch];
        });
    });
    times<2>([&](auto side) {
        constexpr int left = 3 + side;
        double* const link = (side == 0 ? before : after) + i;
        const double speed = most(at.f[left][speeds], at.f[left + 1][speeds]);
        double low[fields];
        double bar[fields];
        double a[fields];
        double size = 0;
        times<fields>([&](auto k) {
            low[k] = (at.f[left][i + k * at.pitch] + at.f[left + 1][i + k * at.pitch] -
                      speed * (u[k][left + 1] - u[k][left])) /
                     2;
            bar[k] = (u[k][left] + u[k][left + 1] - g[k][left]) / 2;
            a[k] = (link[k * at.pitch] - low[k]) * at.f[left + 1][speeds + at.pitch];
            size = most(size, std::abs(bar[k]));
        });
        double theta = 1;
        times<fields>([&](auto k) {
            if constexpr (!Physics::is_gas || k == 0 || k == fields - 1) {
                theta = least(theta, local_theta<left>(u[k], g[k], bar[k], a[k],
                                                       Physics::is_gas ? std::abs(bar[k]) : size));
            }
        });
        if constexpr (Physics::is_gas) {
            theta = positive_theta<Physics>(bar, a, theta);
        }
        times<fields>([&](auto k) { link[k * at.pitch] = low[k] + speed * theta * a[k]; });
    });
}

template <class Physics>
[[gnu::flatten]] void limit_links(const Neighbours at, Index count, double* before, double* after) {
#pragma GCC ivdep
    for (Index i = 0; i < count; ++i) {
        limit_point<Physics>(at, i, before, after);
    }
}

} // namespace
} // namespace afsbp::bench
