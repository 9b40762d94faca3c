#include "support/workload.hpp"

#include "support/laws.hpp"
#include "support/methods.hpp"
#include "support/states.hpp"

namespace afsbp::test {

template <Real T>
std::vector<double> run_everything(std::size_t cells, const Execution& execution) {
    std::vector<double> results;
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
    return results;
}

template std::vector<double> run_everything<double>(std::size_t, const Execution&);
template std::vector<double> run_everything<float>(std::size_t, const Execution&);

} // namespace afsbp::test
