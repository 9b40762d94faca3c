#include "reference/conservation_law.hpp"

#include <algorithm>
#include <cmath>

namespace reference {

State right_hand_side(const Law& law, const State& u) {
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
