#include "contract/problems.hpp"

#include "runtime/tuning.hpp"
#include "support/boxes.hpp"
#include "support/laws.hpp"
#include "support/linear_problems.hpp"
#include "support/meshes.hpp"
#include "support/operator_cases.hpp"
#include "support/planes.hpp"
#include "support/sizes.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

Shapes lines(const Sizes& sizes) {
    return {sizes.begin(), sizes.end()};
}

std::vector<bool> plain_and_relaxed(const Method& method, Scheme scheme) {
    const bool can = scheme == Scheme::upwind ? method.can_relax_upwind : method.can_relax_central;
    return can ? std::vector{false, true} : std::vector{false};
}

std::string name_with(const std::string& name, const Method& method, bool relax) {
    return name + ", " + method.name + (relax ? ", relaxed" : "");
}

template <Real T> std::vector<StepCase<T>> advection_cases(Shape shape, const Method& method) {
    std::vector<StepCase<T>> cases;
    for (Setting setting : typical_settings()) {
        setting.method = method;
        if (!setting.relax || plain_and_relaxed(method, setting.scheme).back()) {
            cases.push_back(advection_case<T>(setting, shape.x, shape.x < 2000 ? 6 : 2));
        }
    }
    return cases;
}

template <Real T> std::vector<StepCase<T>> operator_cases(Shape shape, const Method& method) {
    std::vector<StepCase<T>> cases;
    for (const LinearProblem& one : typical_linear_problems(skewed_grid(shape.x))) {
        if (!one.mass || method.can_relax_upwind) {
            cases.push_back(linear_case<T>(one.name, one.op, method, one.options(method.cfl), 2));
        }
    }
    return cases;
}

template <Real T> std::vector<StepCase<T>> system_cases(Shape shape, const Method& method) {
    std::vector<StepCase<T>> cases = advection_cases<T>(shape, method);
    for (StepCase<T>& one : cases) {
        const Integrator<T> fused = one.integrator();
        const Operator op = jacobian(std::get<Advection>(one.problem));
        one.problem = System<T>(op.grid(), [op](double, std::span<const T> u, std::span<T> du) {
            apply(op, u, du, 1, 0, {.threads = 1});
        });
        one.options = {.dt = fused.dt(), .relax = fused.relaxes(), .mass = fused.mass()};
        one.fuses_steps = false;
    }
    return cases;
}

// Two steps that follow the wave speed, from a random state with |u| ≤ 1. The tests of laws hold
// their relaxed steps against those of a System.
template <Real T> std::vector<StepCase<T>> law_cases(Shape shape, const Method& method) {
    constexpr double cfl = 0.1;
    const Grid grid = skewed_grid(shape.x);
    const std::vector<T> start = random_state<T>(shape.x);
    std::vector<StepCase<T>> cases;
    for (const LawCase& one : all_laws(grid)) {
        const auto plain = [=] {
            State u = widen(start);
            Number time = 0;
            for (int step = 0; step < 2; ++step) {
                const Number dt = cfl * grid.dx() / reference::max_wave_speed(one.reference, u);
                u = reference::take_step(one.reference, method.butcher, u, dt);
                time += dt;
            }
            // Slopes are good to 48 ε/dx, and a step is cfl dx over the wave speed.
            const Number tolerance = 4 * epsilon<T> * (1 + 48 * time / grid.dx());
            return Expected{.u = u,
                            .tolerance = tolerance,
                            .time = time,
                            .time_tolerance = tolerance * time * time / (cfl * grid.dx())};
        };
        for (const bool relax : plain_and_relaxed(method, one.law.scheme)) {
            cases.push_back({name_with(one.name, method, relax),
                             one.law,
                             method.tableau,
                             {.cfl = cfl, .relax = relax},
                             start,
                             2,
                             relax ? std::function<Expected()>() : plain});
        }
    }
    return cases;
}

template <Real T> std::vector<StepCase<T>> limited_cases(Shape shape, const Method& method) {
    const Grid grid = skewed_grid(shape.x);
    const std::vector<T> start = partly_smooth_state<T>(shape.x);
    const double dt = 0.1 * grid.dx();
    std::vector<StepCase<T>> cases;
    for (const LawCase& one : limited_laws(grid)) {
        // Other methods leave the bounds, where the library evaluates no flux.
        if (std::isfinite(one.law.limiter.value().upper) && !one.law.flux.is_burgers() &&
            ssp_coefficient(method.tableau) < 1) {
            continue;
        }
        const auto step = [=] {
            return Expected{reference::take_step(one.reference, method.butcher, widen(start), dt),
                            4 * epsilon<T> * (1 + 64 * dt / grid.dx())};
        };
        cases.push_back({name_with(one.name, method, false),
                         one.law,
                         method.tableau,
                         {.dt = dt, .relax = false},
                         start,
                         1,
                         step});
        cases.push_back({one.name + ", following the waves",
                         one.law,
                         method.tableau,
                         {.relax = false},
                         start,
                         1});
    }
    return cases;
}

template <Real T> std::vector<StepCase<T>> mesh_cases(Shape shape, const Method& method) {
    constexpr int steps = 3;
    std::vector<StepCase<T>> cases;
    for (const TransportCase& one : transport_cases(shape.x)) {
        const std::vector<T> start = random_state<T>(one.problem.mesh());
        const double cfl = method.cfl / 4;
        // Open ends dissipate as the upwind scheme does.
        for (const bool relax : plain_and_relaxed(method, Scheme::upwind)) {
            const auto assembled = [=] {
                const reference::Solution solution = reference::take_steps(
                    one.expected, method.butcher, cfl / cfl_per_time(one.problem), relax,
                    widen(start), steps);
                // Each step rounds a few terms of size 1 in each stage.
                const double tolerance =
                    8 * steps * static_cast<double>(method.tableau.stages()) * epsilon<T>;
                return Expected{solution.u, tolerance, solution.gammas, tolerance};
            };
            if (!relax || shape.x > 1) {
                cases.push_back({name_with(one.name, method, relax),
                                 one.problem,
                                 method.tableau,
                                 {.cfl = cfl, .relax = relax},
                                 start,
                                 steps,
                                 assembled,
                                 !relax && one.problem.speed().constant()});
            }
        }
    }
    return cases;
}

template <Real T> std::vector<StepCase<T>> plane_cases(Shape shape, const Method& method) {
    const Grid2D grid = skewed_plane(shape.x, shape.y);
    const std::vector<T> start = random_plane_state<T>(grid);
    std::vector velocities = all_quadrants;
    velocities.insert(velocities.end(), {{0, 1}, {-1, 0}});
    velocities.resize(grid.cells() > 300 ? 2 : velocities.size());
    std::vector<StepCase<T>> cases;
    for (const Advection2D& problem : plane_problems(grid, velocities)) {
        const double dt = 0.5 * method.cfl / cfl_per_time(problem);
        for (const bool relax : plain_and_relaxed(method, problem.scheme)) {
            const auto step = [=] {
                State u = widen(start);
                const Number gamma = reference_of(problem).step(method.butcher, dt, relax, u);
                // A few roundings in each stage, of terms that are up to ten times the state.
                return Expected{u, 128 * epsilon<T>, {gamma}, 64 * epsilon<T>};
            };
            // Nothing moves along an axis of one cell, and γ is then noise.
            const bool moves = (shape.x > 1 && problem.velocity[0] != 0) ||
                               (shape.y > 1 && problem.velocity[1] != 0);
            if (!relax || (problem.variant == Variant::tensor && moves)) {
                cases.push_back({name_with(name_of(problem), method, relax),
                                 problem,
                                 method.tableau,
                                 {.dt = dt, .relax = relax},
                                 start,
                                 1,
                                 step});
            }
        }
    }
    return cases;
}

// One step that follows the wave speed.
template <Real T, bool IsLimited>
std::vector<StepCase<T>> box_steps(Shape shape, const Method& method) {
    constexpr double cfl = 0.1;
    std::vector<StepCase<T>> cases;
    for (const BoxCase& one : box_cases(shape.x, shape.y, IsLimited)) {
        const Vector<T> made = initial_state<T>(one.problem, one.initial);
        const std::vector<T> start(made.begin(), made.end());
        const auto step = [=] {
            const Number dt = cfl / reference::cfl_per_time(one.reference, 0, widen(start));
            // A few roundings of terms that are up to ten times the state. θ is a quotient of their
            // differences, and middles are drawn to their averages by 16 ε.
            return Expected{
                .u = reference::take_step(one.reference, method.butcher, 0, widen(start), dt),
                .tolerance =
                    (IsLimited ? 256 : 16) * epsilon<T> * reference::max_norm(widen(start)),
                .retries = 0,
                .time = dt,
                .time_tolerance = 32 * epsilon<T> * dt};
        };
        const bool is_bounded = IsLimited && std::isfinite(one.problem.limiter()->upper);
        if (!is_bounded || ssp_coefficient(method.tableau) >= 1) {
            cases.push_back({name_with(one.name, method, false),
                             one.problem,
                             method.tableau,
                             {.cfl = cfl, .relax = false},
                             start,
                             1,
                             step});
        }
        if (!IsLimited && one.problem.scheme() == Scheme::central &&
            one.name.starts_with("acoustics") && method.can_relax_central) {
            cases.push_back({name_with(one.name, method, true),
                             one.problem,
                             method.tableau,
                             {.cfl = cfl, .relax = true},
                             start,
                             1});
        }
    }
    return cases;
}

template <Real T, bool IsLimited> Family<T> box_family() {
    Shapes small{1, 2, 3, 4, 5, 8, 9, 17};
    for (const std::size_t columns : {1, 2, 3, 9}) {
        small.insert(small.end(), {{columns, 1}, {columns, 2}, {columns, 3}, {columns, 10}});
    }
    // The width of a strip depends on the equation, and is no more than this. The last strip or
    // tile ends anywhere from just behind a side to a halo's width from it.
    constexpr auto strip = static_cast<std::size_t>(detail::tuning::most_box_columns);
    return {.name = IsLimited ? "LimitedBalanceLaw" : "BalanceLaw",
            .cases = box_steps<T, IsLimited>,
            .method = ssprk43_method(),
            .small = small,
            .few = {5, {4, 5}, 600},
            .boundaries = {{strip + 1, 2}, {150, 3}, {150, 19}, {3, 700}, 2100, 2 * strip + 3},
            .threaded = {{70, 60}, 7000},
            .on_ranks = {4, 23, 700, {3, 4}, {2, 23}, {70, 90}},
            .refuses_bad_states = true};
}

template <Real T>
Family<T> linear_family(const std::string& name, decltype(Family<T>::cases) cases) {
    return {.name = name,
            .cases = std::move(cases),
            .method = built_in_methods().front(),
            .small = lines(small_sizes()),
            .few = {1, 7, 61, 1100, fused_transpose_cells<T>() + 9},
            .boundaries = lines(stepping_boundaries<T>()),
            .threaded = {threaded_stepping_cells()},
            .on_ranks = {4, 5, 7, 23, 50, 131, 700, 3001, several_tiles_cells()}};
}

template <Real T> Family<T> system_family() {
    Family<T> family = linear_family<T>("System", system_cases<T>);
    family.small = family.few = {5, 200, 1031};
    family.boundaries = {threaded_stepping_cells()};
    family.on_ranks = {};
    return family;
}

template <Real T> Family<T> law_family() {
    return {.name = "Law",
            .cases = law_cases<T>,
            .method = built_in_methods().front(),
            .small = lines(small_sizes()),
            .few = {3, 40, 1001},
            .boundaries = lines(law_boundaries<T>()),
            .threaded = {threaded_law_cells()},
            .on_ranks = {4, 5, 7, 23, 50, 131, 700, 3001}};
}

template <Real T> Family<T> limited_family() {
    Family<T> family = law_family<T>();
    family.name = "LimitedLaw";
    family.cases = limited_cases<T>;
    family.method = built_in_methods()[1];
    // The limiter's halo is wider.
    for (std::size_t cells = 160; cells < 400; cells += cells == 200 ? 150 : 1) {
        family.boundaries.emplace_back(cells);
    }
    family.on_ranks = {4, 23, 1000};
    return family;
}

template <Real T> Family<T> transport_family() {
    return {.name = "Transport",
            .cases = mesh_cases<T>,
            .method = built_in_methods().front(),
            // Around the zones of the ends.
            .small = {1, 2, 3, 6, 11, 12, 13, 31, 33},
            .few = {2, 70},
            .boundaries = {180, 181, 800},
            .threaded = {threaded_law_cells()},
            .on_ranks = {4, 23, 131, 3300}};
}

template <Real T> Family<T> plane_family() {
    constexpr std::size_t strip = detail::tuning::strip_lane_cells * 32 / sizeof(T);
    Shapes small;
    for (const std::size_t columns : {1, 2, 3, 5, 8, 17, 35}) {
        small.insert(small.end(), {{columns, 1}, {columns, 2}, {columns, 7}});
    }
    return {
        .name = "Advection2D",
        .cases = plane_cases<T>,
        .method = built_in_methods().front(),
        .small = small,
        .few = {{2, 1}, {9, 5}},
        // Several strips, as bands of rows and as a flat grid; and several tiles.
        .boundaries = {{strip + 3, 3}, {8 * strip + 1, 2}, {2, 2 * detail::tuning::strip_rows + 5}},
        .threaded = {{531, 140}, {9001, 3}},
        .on_ranks = {{3, 4}, {1, 23}, {2101, 7}, {531, 200}},
        .rank_tolerance = 64 * epsilon<T>};
}

} // namespace

template <Real T> std::vector<Family<T>> all_families() {
    return {linear_family<T>("Advection", advection_cases<T>),
            linear_family<T>("Operator", operator_cases<T>),
            system_family<T>(),
            law_family<T>(),
            limited_family<T>(),
            transport_family<T>(),
            plane_family<T>(),
            box_family<T, false>(),
            box_family<T, true>()};
}

template std::vector<Family<double>> all_families();
template std::vector<Family<float>> all_families();

} // namespace afsbp::test
