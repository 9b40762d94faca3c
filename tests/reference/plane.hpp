// Advection in two dimensions with assembled matrices in long double, spelled independently of the
// library. The classic variant is written as its papers do, in values at the edges' midpoints.
#pragma once

#include "reference/runge_kutta.hpp"

#include <array>
#include <cstddef>
#include <vector>

namespace reference {

struct PlaneProblem {
    std::array<Mesh, 2> meshes;
    std::array<Number, 2> velocity;
    bool upwind;
    bool classic;
};

class Plane {
public:
    struct Entry {
        std::size_t row;
        std::size_t column;
        Number weight;
    };
    using Entries = std::vector<Entry>;

    explicit Plane(const PlaneProblem& problem);

    [[nodiscard]] State slope(const State& u) const;
    [[nodiscard]] Number inner(const State& u, const State& v) const;
    [[nodiscard]] State midpoints(const State& u) const;
    /// One step with a vector for each stage. Returns its γ, which is 1 unless it is relaxed.
    Number step(const Butcher& method, Number dt, bool relax, State& u) const;

private:
    bool classic_;
    Entries slope_;
    Entries to_midpoints_;
    Entries from_midpoints_;
    std::array<Entries, 2> masses_;
};

/// The dimension of the space of symmetric stencils M, of `width` by `width` cells, with
/// M D+ + D-ᵀ M = 0 in both directions. For the central scheme D+ and D- are D.
[[nodiscard]] std::size_t count_plane_masses(bool upwind, bool classic, int width);

} // namespace reference
