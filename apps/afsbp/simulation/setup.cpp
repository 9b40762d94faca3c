#include "simulation/setup.hpp"

#include "support/console.hpp"

#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

template <Real T> Summary summarise_in(Setup& setup, bool progress_bar) {
    const Grid& grid = setup.problem.grid;
    Integrator<T> integrator(setup.problem, setup.method.tableau, setup.options, setup.execution);
    Vector<T> u = setup.initial.take<T>(setup.execution);
    const double size = std::sqrt(energy(mass_diagonal(grid), u, setup.execution));
    Summary summary{integrator.dt(), simulate<T>(integrator, u,
                                                 {.end = setup.end,
                                                  .relaxed = setup.relaxed(),
                                                  .execution = setup.execution,
                                                  .progress_bar = progress_bar})};
    const auto& [first, last, seconds, failure] = summary.outcome;
    if (failure) {
        return summary;
    }
    // Each step moves the state by a few ε of its size, and so the root of its energy.
    const double rounding = 4 * static_cast<double>(std::numeric_limits<T>::epsilon()) * size *
                            static_cast<double>(last.progress.steps);
    summary.grew = std::sqrt(last.energy) > std::sqrt(first.energy) + rounding;
    if (const auto exact = setup.initial.exact_solution(setup.problem.speed, last.progress.time)) {
        summary.error = error_l2(grid, std::span<const T>(u), exact, setup.execution);
    }
    return summary;
}

} // namespace

Setup::Setup(const Arguments& arguments)
    : execution(read_execution(arguments)), method(read_method(arguments)),
      options(read_step_options(arguments)), end(read_end(arguments)),
      single_precision(read_single_precision(arguments)), initial(arguments),
      problem(read_advection(arguments, initial.grid())) {}

double Setup::cfl(double dt) const {
    return std::abs(problem.speed) * dt / problem.grid.dx();
}

bool warn_if_unstable(const Setup& setup, double dt) {
    const double limit = cfl_limit(setup.method.tableau, setup.problem.scheme);
    // The margin is for the rounding on the way from a CFL number to dt and back.
    const bool unstable = setup.cfl(dt) > limit * (1 + 1e-12);
    if (unstable) {
        warn(fmt::format(
            "the CFL number {:.6g} is above the stability limit {:.5g} of {} with the {} scheme",
            setup.cfl(dt), limit, setup.method.name, scheme_name(setup.problem.scheme)));
    }
    return unstable;
}

Summary summarise(Setup setup, bool progress_bar) {
    return setup.single_precision ? summarise_in<float>(setup, progress_bar)
                                  : summarise_in<double>(setup, progress_bar);
}

} // namespace afsbp::cli
