#include "reference/conservation_law.hpp"

#include <algorithm>
#include <cmath>

namespace reference {
namespace {

struct Limited {
    const Law& law;
    const State& u;

    static Number clip(Number x, Number low, Number high) {
        return std::min(std::max(x, low), high);
    }
    [[nodiscard]] Number bounded(Number x) const {
        return clip(x, law.bounds.value().first, law.bounds.value().second);
    }

    [[nodiscard]] Number value(long index) const {
        const auto size = static_cast<long>(u.size());
        return u[static_cast<std::size_t>((index % size + size) % size)];
    }
    [[nodiscard]] Number p(long i) const { return value(2 * i); }
    [[nodiscard]] Number a(long i) const { return value(2 * i + 1); }
    [[nodiscard]] Number k(long i) const { return a(i - 1) - 2 * a(i) + a(i + 1); }
    [[nodiscard]] Number up(long i) const {
        return std::max(0.0L, -std::max({k(i - 1), k(i), k(i + 1)}));
    }
    [[nodiscard]] Number down(long i) const {
        return std::max(0.0L, std::min({k(i - 1), k(i), k(i + 1)}));
    }
    [[nodiscard]] Number lo(long i) const {
        return bounded(std::min({a(i - 1), a(i), a(i + 1)}) - down(i));
    }
    [[nodiscard]] Number hi(long i) const {
        return bounded(std::max({a(i - 1), a(i), a(i + 1)}) + up(i));
    }
    [[nodiscard]] Number m(long i) const {
        return clip((6 * a(i) - p(i) - p(i + 1)) / 4, std::min({lo(i), p(i), p(i + 1)}),
                    std::max({hi(i), p(i), p(i + 1)}));
    }

    [[nodiscard]] Number point_slope(long i) const {
        const auto [least, most] = std::minmax({p(i - 1), a(i - 1), a(i), p(i + 1)});
        const Number plo = bounded(least - std::min(down(i - 1), down(i)));
        const Number phi = bounded(most + std::min(up(i - 1), up(i)));
        const Number v[5] = {p(i - 1), m(i - 1), p(i), m(i), p(i + 1)};
        Number s = 0;
        for (const Number node : v) {
            s = std::max(s, std::abs(law.speed(node)));
        }
        const auto& f = law.flux;
        const Number split = (f(v[0]) - 4 * f(v[1]) + 4 * f(v[3]) - f(v[4]) +
                              s * (v[0] - 4 * v[1] + 6 * v[2] - 4 * v[3] + v[4])) /
                             2;
        return clip(split, 4 * s * (p(i) - phi), 4 * s * (p(i) - plo));
    }

    [[nodiscard]] Number edge_flux(long i) const {
        const Number left = a(i - 1);
        const Number right = a(i);
        const Number rise = law.flux(right) - law.flux(left);
        Number alpha = std::max(std::abs(law.speed(left)), std::abs(law.speed(right)));
        if (std::abs(right - left) > 1e-8L * (std::abs(left) + std::abs(right))) {
            alpha = std::max(alpha, std::abs(rise / (right - left)));
        }
        bool is_first_order = false;
        for (const Number inflection : law.inflections) {
            if (std::min(left, right) < inflection && inflection < std::max(left, right)) {
                alpha = std::max(alpha, std::abs(law.speed(inflection)));
                is_first_order = true;
            }
        }
        const Number low = (law.flux(left) + law.flux(right) - alpha * (right - left)) / 2;
        if (is_first_order) {
            return low;
        }
        const Number w = (alpha * (left + right) - rise) / 2;
        return low + clip(law.flux(p(i)) - low,
                          std::min(0.0L, std::max(alpha * lo(i) - w, w - alpha * hi(i - 1))),
                          std::max(0.0L, std::min(w - alpha * lo(i - 1), alpha * hi(i) - w)));
    }
};

State limited_right_hand_side(const Law& law, const State& u) {
    const Limited scheme{law, u};
    State du;
    for (long i = 0; du.size() < u.size(); ++i) {
        du.push_back(-scheme.point_slope(i) / law.mesh.dx);
        du.push_back(-(scheme.edge_flux(i + 1) - scheme.edge_flux(i)) / law.mesh.dx);
    }
    return du;
}

} // namespace

State right_hand_side(const Law& law, const State& u) {
    if (law.bounds) {
        return limited_right_hand_side(law, u);
    }
    const std::size_t cells = law.mesh.cells;
    State du(u.size());
    for (std::size_t i = 0; i < cells; ++i) {
        const std::size_t before = (i + cells - 1) % cells;
        const Number p = u[2 * i];
        const Number next = u[2 * ((i + 1) % cells)];
        const Number minus = 2 * u[2 * before] - 6 * u[2 * before + 1] + 4 * p;
        const Number plus = -4 * p + 6 * u[2 * i + 1] - 2 * next;
        const Number speed = law.speed(p);
        const Number derivative = !law.upwind ? (minus + plus) / 2 : speed > 0 ? minus : plus;
        du[2 * i] = -speed * derivative / law.mesh.dx;
        du[2 * i + 1] = -(law.flux(next) - law.flux(p)) / law.mesh.dx;
    }
    return du;
}

Number max_wave_speed(const Law& law, const State& u) {
    Number largest = 0;
    for (std::size_t i = 0; i < u.size(); i += 2) {
        largest = std::max(largest, std::abs(law.speed(u[i])));
    }
    return largest;
}

State take_step(const Law& law, const Butcher& method, const State& u, Number dt) {
    std::vector<State> slopes;
    const auto advanced = [&](const std::vector<Number>& weights) {
        State y = u;
        for (std::size_t j = 0; j < weights.size(); ++j) {
            y = combine(1, y, dt * weights[j], slopes[j]);
        }
        return y;
    };
    for (const std::vector<Number>& row : method.a) {
        slopes.push_back(right_hand_side(law, advanced(row)));
    }
    return advanced(method.b);
}

} // namespace reference
