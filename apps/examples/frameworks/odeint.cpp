// Advection and Burgers' equation with Boost.odeint's classical Runge-Kutta method.
#include "common.hpp"

#include <afsbp/adapters/odeint.hpp>

#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include <vector>

namespace {

template <class Problem> bool agrees(const char* name, const Problem& problem) {
    const double dt = 0.005;
    const int steps = 80;
    std::vector<double> u(grid.size());
    afsbp::project(grid, wave, u);

    boost::numeric::odeint::runge_kutta4<std::vector<double>> stepper;
    integrate_n_steps(stepper, afsbp::odeint::System(problem), u, 0.0, dt, steps);

    return report(name, distance(u, own_result(problem, dt, steps)), 1e-13);
}

} // namespace

int main() try {
    const bool linear = agrees("advection", afsbp::Advection{grid, -2.0});
    const bool burgers = agrees("Burgers", afsbp::ConservationLaw{grid, afsbp::Flux::burgers()});
    return linear && burgers ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
