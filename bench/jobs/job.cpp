#include "jobs/job.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace afsbp::bench {
namespace {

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

// A job keeps its name, by which it is found in the bridges of earlier releases too.
// Operations: a stage costs 6 (central) or 5 (upwind), and relaxation adds the five powers of the
// derivative and their sums in the mass. Plain steps can share one pass over memory.
std::vector<Job> list_jobs() {
    using enum Traffic;
    using Call = Plane::Call;
    constexpr Scheme central = Scheme::central;
    constexpr Scheme upwind = Scheme::upwind;
    return {
        {"apply/central", Apply{on_grid(derivative_central)}},
        {"apply/minus", Apply{on_grid(derivative_minus)}, 1, Cost{copy, 1, 5}},
        {"apply/slow_axis", ApplyAlong{0}},
        {"apply/fast_axis", ApplyAlong{1}},
        {"stage/upwind", Stage{on_grid(derivative_minus)}},
        {"energy/diagonal", Energy{on_grid(mass_diagonal)}},
        {"energy/upwind", Energy{mass_upwind}, 1, Cost{read, 1, 5}},
        {"step/central", Steps{central, false}},
        {"step/upwind", Steps{upwind, false}, 1, Cost{in_place, 1, 25}},
        {"steps/central", Steps{central, false}, 64},
        {"steps/upwind", Steps{upwind, false}, 64, Cost{in_place, 1.0 / 64, 25}},
        {"steps/stencil", OperatorSteps{damped_central}, 64},
        {"relaxed_steps/central", Steps{central, true}, 16},
        {"relaxed_steps/upwind", Steps{upwind, true}, 16, Cost{in_place, 1, 85}},
        {"relaxed_steps/upwind_radau", StepsInMass{upwind, radau_mass}, 16},
        {"burgers/slopes", BurgersSlopes{}},
        {"burgers/step", BurgersSteps{}, 1, Cost{in_place, 1, 80}},
        {"burgers/relaxed_step", BurgersSteps{true}},
        {"burgers/limited_step", LimitedSteps{}, 1, Cost{in_place, 1, 285}},
        {"transport/slopes_upwind", VaryingTransport{false}},
        {"transport/step_upwind", VaryingTransport{true}},
        {"open_steps/upwind", OpenSteps{}, 64},
        // Two values, which are half a cell in two dimensions, count as a cell.
        {"plane/slopes_upwind", Plane{Call::slopes, upwind}, 1, Cost{copy, 1, 10}},
        {"plane/energy_upwind", Plane{Call::energy, upwind}},
        {"plane/step_upwind", Plane{Call::step, upwind}, 1, Cost{in_place, 1, 50}},
        {"plane/step_central", Plane{Call::step, central}},
        {"plane/step_classic", Plane{Call::step, upwind, Variant::classic}},
        {"plane/relaxed_step_upwind", Plane{Call::relaxed_step, upwind}},
        {"system/step", SystemSteps{}},
        {"balance/euler", BalanceSteps{[] { return euler(2); }, false}, 8},
        {"balance/euler_limited", BalanceSteps{[] { return euler(2); }, true}, 4},
        {"balance/own_euler", BalanceSteps{own_euler, false}, 8},
        {"balance/own_euler_limited", BalanceSteps{own_euler, true}, 4},
        {"balance/acoustics", BalanceSteps{[] { return acoustics(2); }, false}, 8},
        {"balance/acoustics_limited", BalanceSteps{[] { return acoustics(2); }, true}, 4},
        {"balance/euler_1d", BalanceSteps{[] { return euler(1); }, false}, 8},
        {"balance/euler_1d_limited", BalanceSteps{[] { return euler(1); }, true}, 4},
    };
}

} // namespace

Advection2D Plane::problem(std::size_t size) const {
    const auto unit_cells = [](std::size_t n) { return Grid(0.0, static_cast<double>(n), n); };
    const std::size_t rows = std::size_t{1} << std::countr_zero(size / 4) / 2;
    return {
        {unit_cells(size / 4 / rows), unit_cells(rows)}, {x_share, 1 - x_share}, scheme, variant};
}

BalanceLaw BalanceSteps::problem(std::size_t size) const {
    const Equation made = equation();
    const Grid2D plane = Plane{}.problem(size).grid;
    const Box box = made.traits().dimensions == 2
                        ? Box(plane.x(), plane.y())
                        : Box(Grid(0, static_cast<double>(size) / 2, size / 2));
    return {made, box, Scheme::upwind, is_limited ? std::optional(Limiter{}) : std::nullopt};
}

void BalanceSteps::fill(std::span<const double> noise, std::span<double> u) {
    const std::size_t fields = u.size() / noise.size();
    for (std::size_t field = 0; field < fields; ++field) {
        const double base = field == 0 ? 1 : field + 1 == fields ? 3 : 0;
        for (std::size_t i = 0; i < noise.size(); ++i) {
            u[field * noise.size() + i] = base + noise[i ^ (2 * field)] / 10;
        }
    }
}

Transport VaryingTransport::problem(const Grid& grid, const Execution& execution) {
    // Polynomials, so that setting up takes less time than the timing.
    const auto hump = [length = grid.length()](double x) { return x / length * (1 - x / length); };
    std::vector<double> edges(grid.cells() + 1);
    for (std::size_t i = 0; i < edges.size(); ++i) {
        edges[i] = grid.edge(i) + 2 * hump(grid.edge(i));
    }
    const auto speed = [hump](std::span<const double> x, std::span<double> c) {
        std::ranges::transform(x, c.begin(), [&](double at) { return 0.5 + 4 * hump(at); });
    };
    return {Mesh(edges, Ends::periodic), speed, Scheme::upwind, 0, execution};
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
