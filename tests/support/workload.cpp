#include "support/workload.hpp"

#include "support/boxes.hpp"
#include "support/laws.hpp"
#include "support/meshes.hpp"
#include "support/methods.hpp"
#include "support/planes.hpp"
#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

template <Real T>
void run_on_grid(std::size_t cells, const Execution& execution, std::vector<double>& results) {
    const auto keep = [&](std::span<const T> state) {
        results.insert(results.end(), state.begin(), state.end());
    };
    const Grid grid = skewed_grid(cells);
    const auto parabola = [](double x) { return x * x; };
    const Vector<T> u(random_state<T>(cells), execution);
    const Vector<T> v = project<T>(grid, parabola, execution);
    Vector<T> out = sample<T>(grid, parabola, execution);
    keep(v);

    // `out` carries each result on to the next call.
    const Mass wide = mass_banded(grid, {1.3, 0.4, 0.11, -0.07, 0.05});
    for (const Mass& mass :
         {mass_diagonal(grid), mass_upwind(grid), mass_upwind_definite(grid), wide}) {
        apply(mass, u, out, 1 / grid.dx(), 0.7, execution);
        results.push_back(energy(mass, u, execution));
        results.push_back(inner(mass, u, v, execution));
    }
    keep(out);
    stage(derivative_minus(grid), u, v, out, 0.3 * grid.dx(), 0.7, execution);
    keep(out);
    results.push_back(integral(grid, u, execution));
    results.push_back(error_l2(grid, u, parabola, execution));

    for (const Setting& setting : typical_settings()) {
        Integrator<T> integrator = setting.integrator<T>(grid, execution);
        integrator.steps(out, 2);
        const Progress progress = integrator.advance_to(out, 3.5 * integrator.dt());
        results.insert(results.end(), {progress.gamma, progress.gamma_min, progress.gamma_max});
    }
    keep(out);

    for (const bool relax : {false, true}) {
        const ConservationLaw law{grid, relax ? cubic_flux() : Flux::burgers()};
        Vector<T> state = u;
        results.push_back(Integrator<T>(law, rdpk35(), {.cfl = 0.1, .relax = relax}, execution)
                              .steps(state, 1)
                              .time);
        keep(state);
    }
    Vector<T> limited = u;
    Integrator<T>(ConservationLaw{grid, Flux::burgers(), Scheme::upwind, Limiter{}}, ssprk33(), {},
                  execution)
        .steps(limited, 1);
    keep(limited);
}

template <Real T>
void run_on_mesh(std::size_t cells, const Execution& execution, std::vector<double>& results) {
    const Mesh mesh = random_mesh(cells, Ends::open);
    const auto ramp = [length = mesh.length()](double x) { return (x + 1) / length; };
    const Vector<T> u(random_state<T>(mesh), execution);
    const Vector<T> v = project<T>(mesh, ramp, execution);
    Vector<T> out = sample<T>(mesh, ramp, execution);
    apply(mass_radau(mesh), u, out, 1, 0.7, execution);
    stage(derivative_minus(mesh), v, out, out, 0.3, 0.7, execution);
    results.insert(results.end(),
                   {energy(mass_diagonal(mesh), u, execution),
                    inner(mass_radau(mesh), u, v, execution), integral(mesh, u, execution),
                    error_l2(mesh, u, ramp, execution)});

    // The speed changes its sign, and a constant one on equal cells has a stepper of its own.
    const auto inflow = [](double t) { return std::cos(t); };
    const auto speed = [ramp](double x) { return 0.45 - ramp(x); };
    const Transport varying(mesh, speed, Scheme::upwind, inflow, execution);
    const Transport constant(Mesh(mesh.grid(), Ends::open), 0.9, Scheme::central, inflow,
                             execution);
    for (const Transport& problem : {varying, constant}) {
        for (const bool relax : {false, true}) {
            const Progress progress =
                Integrator<T>(problem, ssprk33(), {.cfl = 0.1, .relax = relax}, execution)
                    .steps(out, 1);
            results.insert(results.end(), {progress.gamma, progress.energy_out});
        }
        results.push_back(energy(problem, out, execution));
    }
    results.insert(results.end(), out.begin(), out.end());
    right_hand_side(varying, 0.3, u, out, execution);
    results.insert(results.end(), out.begin(), out.end());
}

template <Real T>
void run_on_plane(std::size_t cells, const Execution& execution, std::vector<double>& results) {
    const auto columns = static_cast<std::size_t>(std::sqrt(static_cast<double>(cells)));
    const Grid2D grid = skewed_plane(columns, cells / columns);
    const auto saddle = [x1 = grid.x().length(), y1 = grid.y().length()](double x, double y) {
        return x / x1 * y / y1;
    };
    const Vector<T> u(random_plane_state<T>(grid), execution);
    const Vector<T> v = project<T>(grid, saddle, execution);
    Vector<T> out = sample<T>(grid, saddle, execution);
    apply_along(derivative_central(grid.y()), 0, grid.shape(), u, out, 0.1, 0.7, execution);
    to_midpoints(grid, out, execution);
    from_midpoints(grid, out, execution);
    results.insert(results.end(), {inner(grid, u, v, execution), integral(grid, u, execution),
                                   error_l2(grid, u, saddle, execution)});
    for (const Advection2D& problem : {Advection2D{grid, {1, -0.6}, Scheme::upwind},
                                       {grid, {-0.7, 1}, Scheme::central, Variant::classic}}) {
        Integrator<T> integrator(problem, rdpk35(), {.cfl = 0.2}, execution);
        results.push_back(integrator.steps(out, 1).gamma);
        results.push_back(energy(problem, out, execution));
    }
    results.insert(results.end(), out.begin(), out.end());
    right_hand_side(Advection2D{grid}, u, out, execution);
    results.insert(results.end(), out.begin(), out.end());
}

// Unlimited, since a shared θ magnifies what instruction sets round differently.
template <Real T>
void run_on_box(std::size_t cells, const Execution& execution, std::vector<double>& results) {
    const auto columns = static_cast<std::size_t>(std::sqrt(static_cast<double>(cells)));
    const BoxCase one = box_cases(columns, cells / columns, false).front();
    Vector<T> u = initial_state<T>(one.problem, one.initial, execution);
    results.push_back(
        Integrator<T>(one.problem, ssprk43(), {.cfl = 0.2}, execution).steps(u, 2).time);
    results.push_back(energy(one.problem, u, execution));
    results.insert(results.end(), u.begin(), u.end());
}

} // namespace

template <Real T>
std::vector<double> run_everything(std::size_t cells, const Execution& execution) {
    std::vector<double> results;
    run_on_grid<T>(cells, execution, results);
    run_on_mesh<T>(cells, execution, results);
    run_on_plane<T>(cells, execution, results);
    run_on_box<T>(cells, execution, results);
    return results;
}

template std::vector<double> run_everything<double>(std::size_t, const Execution&);
template std::vector<double> run_everything<float>(std::size_t, const Execution&);

} // namespace afsbp::test
