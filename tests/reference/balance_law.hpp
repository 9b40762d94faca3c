// Systems of balance laws on the whole lattice of nodes, a line at a time, from the formulas.
#pragma once

#include "reference/runge_kutta.hpp"

#include <array>
#include <functional>
#include <optional>
#include <utility>

namespace reference {

/// Time, x and y.
using Event = std::array<Number, 3>;

struct Physics {
    std::size_t fields;
    std::function<State(const State& u, int axis, const Event&)> flux;
    std::function<Number(const State& u, int axis, const Event&)> speed;
    std::function<State(int axis, const State& v)> absolute_jacobian{};
    std::function<State(const State& u, const Event&)> source{};
    std::function<State(const State& u)> measures{};
    std::vector<std::size_t> watched{};
    /// Whether field 1 + axis is odd at a wall.
    bool has_velocity = false;
    bool depends_on_place = false;
    std::vector<Number> inflections{};
};

enum class SideKind { periodic, wall, outflow, given };

struct Axis {
    Number low;
    Number dx;
    std::size_t cells;
    std::array<SideKind, 2> sides;
};

struct BoxLaw {
    Physics physics;
    std::vector<Axis> axes;
    std::function<State(const Event&)> exterior;
    bool upwind = true;
    /// With a limiter: its bounds, which may be infinite.
    std::optional<std::pair<Number, Number>> bounds{};
};

[[nodiscard]] State right_hand_side(const BoxLaw& law, Number t, const State& u);
/// Σ (the largest wave speed)/dx.
[[nodiscard]] Number cfl_per_time(const BoxLaw& law, Number t, const State& u);
[[nodiscard]] State take_step(const BoxLaw& law, const Butcher& method, Number t, const State& u,
                              Number dt);

} // namespace reference
