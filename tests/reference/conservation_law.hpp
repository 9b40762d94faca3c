// Scalar conservation laws in plain loops, straight from the formulas.
#pragma once

#include "reference/runge_kutta.hpp"

#include <functional>
#include <optional>
#include <utility>
#include <vector>

namespace reference {

struct Law {
    Mesh mesh;
    std::function<Number(Number)> flux;
    std::function<Number(Number)> speed;
    bool upwind;
    /// With a limiter: its bounds, which may be infinite.
    std::optional<std::pair<Number, Number>> bounds{};
    /// Where f'' changes sign.
    std::vector<Number> inflections{};
};

[[nodiscard]] State right_hand_side(const Law& law, const State& u);
[[nodiscard]] Number max_wave_speed(const Law& law, const State& u);
[[nodiscard]] State take_step(const Law& law, const Butcher& method, const State& u, Number dt);

} // namespace reference
