// The exact solutions of a shock tube and of a dam break, by the method in Toro's "Riemann Solvers
// and Numerical Methods for Fluid Dynamics", chapter 4. Shallow water is a gas with γ = 2 and the
// pressure g h²/2, but for the density behind a shock.
#include "runtime/checks.hpp"

#include <afsbp/equation.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

struct Gas {
    double density;
    double velocity;
    double pressure;
};

// The wave that runs to the left into a state. The other side is its mirror image.
struct Wave {
    [[nodiscard]] double sound() const { return std::sqrt(gamma * ahead.pressure / ahead.density); }

    [[nodiscard]] double density_at(double pressure) const {
        const double ratio = pressure / ahead.pressure;
        const double mu = (gamma - 1) / (gamma + 1);
        return ahead.density * (ratio > 1 && conserves_energy ? (ratio + mu) / (mu * ratio + 1)
                                                              : std::pow(ratio, 1 / gamma));
    }

    [[nodiscard]] double velocity_at(double pressure) const {
        if (pressure > ahead.pressure) {
            return ahead.velocity - std::sqrt((pressure - ahead.pressure) *
                                              (1 / ahead.density - 1 / density_at(pressure)));
        }
        return ahead.velocity -
               2 * sound() / (gamma - 1) *
                   (std::pow(pressure / ahead.pressure, (gamma - 1) / (2 * gamma)) - 1);
    }

    // At x/t, with this pressure behind it.
    [[nodiscard]] Gas at(double speed, double pressure) const {
        const Gas behind{density_at(pressure), velocity_at(pressure), pressure};
        if (behind.density > ahead.density) {
            const double shock = ahead.velocity - behind.density *
                                                      (ahead.velocity - behind.velocity) /
                                                      (behind.density - ahead.density);
            return speed < shock ? ahead : behind;
        }
        const double tail = std::pow(pressure / ahead.pressure, (gamma - 1) / (2 * gamma));
        const double share =
            std::clamp((2 + (gamma - 1) * (ahead.velocity - speed) / sound()) / (gamma + 1),
                       std::min(tail, 1.0), 1.0);
        const double in_fan = ahead.pressure * std::pow(share, 2 * gamma / (gamma - 1));
        return {density_at(in_fan), velocity_at(in_fan), in_fan};
    }

    Gas ahead;
    double gamma;
    bool conserves_energy;
};

FieldFunction riemann_solution(const Gas& left, const Gas& right, double jump, double gamma,
                               bool conserves_energy) {
    require_finite("the jump's place", jump);
    for (const Gas& side : {left, right}) {
        require_positive(conserves_energy ? "a density" : "a depth", side.density);
        require_finite("a velocity", side.velocity);
        require_positive("a pressure", side.pressure);
    }
    const Wave first{left, gamma, conserves_energy};
    const Wave second{{right.density, -right.velocity, right.pressure}, gamma, conserves_energy};
    // The gap falls as the pressure rises. If it is never positive, the fans leave a vacuum.
    const auto gap = [&](double pressure) {
        return first.velocity_at(pressure) + second.velocity_at(pressure);
    };
    double low = std::numeric_limits<double>::min();
    double high = std::max(left.pressure, right.pressure);
    while (gap(high) > 0) {
        high *= 2;
    }
    for (int halving = 0; halving < 80; ++halving) {
        const double middle = std::sqrt(low) * std::sqrt(high);
        (gap(middle) > 0 ? low : high) = middle;
    }
    const double contact = (first.velocity_at(high) - second.velocity_at(high)) / 2;
    const auto batches = [=](double t, FieldFunction::Places x, FieldFunction::Places,
                             std::span<double> values) {
        require_time(t);
        for (std::size_t i = 0; i < x.size(); ++i) {
            const double speed =
                t > 0 ? (x[i] - jump) / t
                      : std::copysign(std::numeric_limits<double>::max(), x[i] - jump);
            const Gas gas = speed < contact ? first.at(speed, high) : second.at(-speed, high);
            values[i] = gas.density;
            values[x.size() + i] = gas.density * (speed < contact ? gas.velocity : -gas.velocity);
            if (conserves_energy) {
                values[2 * x.size() + i] =
                    gas.pressure / (gamma - 1) + gas.density * gas.velocity * gas.velocity / 2;
            }
        }
    };
    return {conserves_energy ? 3U : 2U, batches, 1};
}

} // namespace

FieldFunction shock_tube(const std::array<double, 3>& left, const std::array<double, 3>& right,
                         double jump, double gamma) {
    require_positive("gamma - 1", gamma - 1);
    return riemann_solution({left[0], left[1], left[2]}, {right[0], right[1], right[2]}, jump,
                            gamma, true);
}

FieldFunction dam_break(const std::array<double, 2>& left, const std::array<double, 2>& right,
                        double jump, double gravity) {
    require_positive("gravity", gravity);
    const auto as_gas = [=](const std::array<double, 2>& water) {
        return Gas{water[0], water[1], gravity * water[0] * water[0] / 2};
    };
    return riemann_solution(as_gas(left), as_gas(right), jump, 2, false);
}

} // namespace afsbp
