// Runge-Kutta steps as in a textbook, with assembled matrices and a vector for every stage.
#pragma once

#include "reference/operators.hpp"

#include <cstdint>
#include <optional>

namespace reference {

/// Row i of `a` stops before the diagonal.
struct Butcher {
    std::vector<std::vector<Number>> a;
    std::vector<Number> b;
};

[[nodiscard]] Butcher rdpk35();
[[nodiscard]] Butcher ssprk33();
[[nodiscard]] Butcher rk4();

/// u' = slope u, and the mass whose energy it controls.
struct System {
    Matrix slope;
    Matrix mass;
};

struct Problem {
    Mesh mesh;
    Number speed;
    bool upwind;
    Butcher method;
    Number dt;
    bool relax;
    /// The precision of the code under test: it sets the level below which a defect is rounding.
    Number epsilon = 0x1p-52L;
    /// In place of advection in its own mass.
    std::optional<System> system{};
};

struct Solution {
    State u;
    Number time = 0;
    std::int64_t steps = 0;
    std::int64_t retries = 0;
    std::int64_t fallbacks = 0;
    std::vector<Number> gammas{};
    /// How far an entry of u, and the sum of all γ, may be off when computed with `epsilon`.
    Number state_tolerance = 0;
    Number gamma_tolerance = 0;
};

/// Both throw std::runtime_error where 20 halvings find no γ.
[[nodiscard]] Solution take_steps(const Problem& problem, const State& u, std::int64_t count);
[[nodiscard]] Solution advance_to(const Problem& problem, const State& u, Number t_end);

/// The γ of a full step from u, before any rule. Works through windows of the grid, so that
/// millions of cells need little memory.
[[nodiscard]] Number bare_gamma(const Problem& problem, const State& u);

} // namespace reference
