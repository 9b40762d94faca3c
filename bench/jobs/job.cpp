#include "jobs/job.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace afsbp::bench {
namespace {

Mass mass_with_nine_diagonals(const Grid& grid) {
    return mass_banded(grid, {.m_v = 1, .m_p = 0.4, .m_vv = 0.05, .m_vvp = 0.02, .m_vvv = 0.01});
}

// The upwind mass plus a little of the pair's second parameter, which leaves it semidefinite.
Mass upwind_mass_with_nine_diagonals(const Grid& grid) {
    constexpr double t = -1.0 / 64;
    return mass_banded(grid, {.m_v = 1, .m_p = 2 * (1 - t) / 3, .m_vv = -2 * t, .m_vvp = t});
}

// Picks that overload.
template <class Result> auto on_grid(Result (*make)(const Grid&)) {
    return make;
}

Mass radau_mass(const Grid& grid) {
    return mass_radau(grid);
}

// -D, damped by fourth differences over the diagonal mass: stable, with five taps in both rows.
Operator damped_central(const Grid& grid) {
    const Stencil sixteenths{.point = {0, 0, 19, -60, 18, 36, -13, 0, 0},
                             .average = {0, 0, 1, -20, 6, 12, 1, 0, 0}};
    return {grid, sixteenths, -1 / (16 * grid.dx())};
}

// Plain steps can share one pass over memory. Each relaxed step needs a sum over the whole grid.
// Operations: a stage costs 6 (central) or 5 (upwind); relaxation adds the five powers of the
// derivative and their sums in the mass. A user's stencil, multiplied out, has 21 taps a value. In
// another mass, relaxation adds a derivative and about 11 (upwind) or 21 (central) autocorrelations
// a value.
std::vector<Job> list_jobs() {
    constexpr Scheme central = Scheme::central;
    constexpr Scheme upwind = Scheme::upwind;
    return {
        {"copy", Copy{}, {1, 1, 0}},
        {"read", Read{}, {1, 0, 0}},
        {"apply/central", Apply{on_grid(derivative_central)}, {1, 1, 6}},
        {"apply/minus", Apply{on_grid(derivative_minus)}, {1, 1, 5}},
        {"apply/plus", Apply{on_grid(derivative_plus)}, {1, 1, 5}},
        {"apply/dissipation", Apply{dissipation}, {1, 1, 12}},
        {"apply/mass_diagonal", Apply{on_grid(mass_diagonal)}, {1, 1, 2}},
        {"apply/mass_upwind", Apply{mass_upwind}, {1, 1, 8}},
        {"apply/mass_upwind_definite", Apply{mass_upwind_definite}, {2, 1, 10}},
        {"apply/mass_banded", Apply{mass_with_nine_diagonals}, {1, 1, 18}},
        {"apply/slow_axis", ApplyAlong{0}, {1, 1, 5}},
        {"apply/fast_axis", ApplyAlong{1}, {1, 1, 5}},
        {"stage/central", Stage{on_grid(derivative_central)}, {2, 1, 8}},
        {"stage/upwind", Stage{on_grid(derivative_minus)}, {2, 1, 7}},
        {"energy/diagonal", Energy{on_grid(mass_diagonal)}, {1, 0, 2}},
        {"energy/upwind", Energy{mass_upwind}, {1, 0, 5}},
        {"energy/banded", Energy{mass_with_nine_diagonals}, {1, 0, 12}},
        {"inner/diagonal", Inner{on_grid(mass_diagonal)}, {2, 0, 2}},
        {"inner/upwind", Inner{mass_upwind}, {2, 0, 8}},
        {"step/central", Steps{central, false}, {1, 1, 30}},
        {"step/upwind", Steps{upwind, false}, {1, 1, 25}},
        {"steps/central", Steps{central, false}, {1.0 / 64, 1.0 / 64, 30}, 64},
        {"steps/upwind", Steps{upwind, false}, {1.0 / 64, 1.0 / 64, 25}, 64},
        {"step/stencil", OperatorSteps{damped_central}, {1, 1, 42}},
        {"steps/stencil", OperatorSteps{damped_central}, {1.0 / 64, 1.0 / 64, 42}, 64},
        {"relaxed_step/central", Steps{central, true}, {2, 1, 60}},
        {"relaxed_step/upwind", Steps{upwind, true}, {2, 1, 85}},
        {"relaxed_steps/central", Steps{central, true}, {1, 1, 60}, 16},
        {"relaxed_steps/upwind", Steps{upwind, true}, {1, 1, 85}, 16},
        {"relaxed_step/upwind_radau", StepsInMass{upwind, radau_mass}, {2, 1, 52}},
        {"relaxed_step/upwind_banded",
         StepsInMass{upwind, upwind_mass_with_nine_diagonals},
         {2, 1, 52}},
        {"relaxed_step/central_banded", StepsInMass{central, mass_with_nine_diagonals}, {2, 1, 78}},
        {"relaxed_steps/upwind_radau", StepsInMass{upwind, radau_mass}, {1, 1, 52}, 16},
        {"relaxed_steps/upwind_banded",
         StepsInMass{upwind, upwind_mass_with_nine_diagonals},
         {1, 1, 52},
         16},
        {"relaxed_steps/central_banded",
         StepsInMass{central, mass_with_nine_diagonals},
         {1, 1, 78},
         16},
        {"burgers/slopes", BurgersSlopes{}, {1, 1, 10}},
        {"burgers/step", BurgersSteps{}, {1, 1, 80}},
        {"burgers/relaxed_step", BurgersSteps{true}, {2, 1, 235}},
        {"burgers/limited_step", LimitedSteps{}, {1, 1, 285}},
        // Three or four coefficients a cell count as 1.5 or 2 states.
        {"transport/slopes_upwind", VaryingTransport{upwind, false}, {2.5, 1, 12}},
        {"transport/slopes_central", VaryingTransport{central, false}, {3, 1, 14}},
        {"transport/step_upwind", VaryingTransport{upwind}, {2.5, 1, 90}},
        {"transport/step_central", VaryingTransport{central}, {3, 1, 100}},
        {"transport/relaxed_step", VaryingTransport{upwind, true, true}, {5, 1, 240}},
        {"open_steps/upwind", OpenSteps{upwind}, {1.0 / 64, 1.0 / 64, 25}, 64},
        {"open_steps/central", OpenSteps{central}, {1.0 / 64, 1.0 / 64, 30}, 64},
        // Two values, which are half a cell in two dimensions, count as a cell.
        {"plane/slopes_upwind", Plane{Plane::Call::slopes, upwind}, {1, 1, 10}},
        {"plane/slopes_central", Plane{Plane::Call::slopes, central}, {1, 1, 12}},
        {"plane/slopes_classic", Plane{Plane::Call::slopes, upwind, Variant::classic}, {1, 1, 14}},
        {"plane/energy_upwind", Plane{Plane::Call::energy, upwind}, {1, 0, 4}},
        {"plane/energy_central", Plane{Plane::Call::energy, central}, {1, 0, 2}},
        {"plane/step_upwind", Plane{Plane::Call::step, upwind}, {1, 1, 50}},
        {"plane/step_central", Plane{Plane::Call::step, central}, {1, 1, 60}},
        {"plane/step_classic", Plane{Plane::Call::step, upwind, Variant::classic}, {1, 1, 70}},
        {"plane/relaxed_step_upwind", Plane{Plane::Call::relaxed_step, upwind}, {2, 1, 140}},
        {"plane/relaxed_step_central", Plane{Plane::Call::relaxed_step, central}, {2, 1, 132}},
    };
}

} // namespace

Advection2D Plane::problem(std::size_t size) const {
    const auto unit_cells = [](std::size_t n) { return Grid(0.0, static_cast<double>(n), n); };
    const std::size_t rows = std::size_t{1} << std::countr_zero(size / 4) / 2;
    return {
        {unit_cells(size / 4 / rows), unit_cells(rows)}, {x_share, 1 - x_share}, scheme, variant};
}

Transport VaryingTransport::problem(const Grid& grid, const Execution& execution) const {
    // Polynomials, so that setting up takes less time than the timing.
    const auto hump = [length = grid.length()](double x) { return x / length * (1 - x / length); };
    std::vector<double> edges(grid.cells() + 1);
    for (std::size_t i = 0; i < edges.size(); ++i) {
        edges[i] = grid.edge(i) + 2 * hump(grid.edge(i));
    }
    const auto speed = [hump](std::span<const double> x, std::span<double> c) {
        std::ranges::transform(x, c.begin(), [&](double at) { return 0.5 + 4 * hump(at); });
    };
    return {Mesh(edges, Ends::periodic), speed, scheme, 0, execution};
}

const std::vector<Job>& all_jobs() {
    static const std::vector<Job> jobs = list_jobs();
    return jobs;
}

const Job& find_job(std::string_view name) {
    const auto found = std::find_if(all_jobs().begin(), all_jobs().end(),
                                    [&](const Job& job) { return job.name == name; });
    if (found == all_jobs().end()) {
        throw std::invalid_argument("there is no job named " + std::string(name));
    }
    return *found;
}

} // namespace afsbp::bench
