// Runge-Kutta methods beside their counterparts in the reference, and runs made of them.
#pragma once

#include "reference/runge_kutta.hpp"

#include <afsbp/afsbp.hpp>

#include <string>
#include <vector>

namespace afsbp::test {

struct Method {
    std::string name;
    Tableau tableau;
    reference::Butcher butcher;
    /// Small enough for a few steps of either scheme to stay bounded.
    double cfl;
    bool can_relax_central = true;
    bool can_relax_upwind = true;
};

/// rdpk35, ssprk33 and rk4, in that order.
std::vector<Method> built_in_methods();
/// Those, and the tableaux that are awkward for an integrator which works with polynomials.
std::vector<Method> all_methods();

Method forward_euler();
Method sixteen_stages();
/// Of second order, with b = (-1, 2).
Method negative_weight();

/// All that defines a run but its grid and state.
struct Setting {
    Method method;
    Scheme scheme;
    double speed;
    bool relax;

    [[nodiscard]] std::string name() const;

    template <Real T>
    [[nodiscard]] Integrator<T> integrator(const Grid& grid,
                                           const Execution& execution = {}) const {
        return {
            {grid, speed, scheme}, method.tableau, {.cfl = method.cfl, .relax = relax}, execution};
    }

    /// The same run in the reference, with the tolerances of a precision.
    [[nodiscard]] reference::Problem problem(const Grid& grid, double epsilon) const;
};

/// Both schemes, plain and where possible relaxed, for each of the methods and speeds.
std::vector<Setting> settings(const std::vector<Method>& methods,
                              const std::vector<double>& speeds);
/// rdpk35, plain and relaxed, with D, D- and D+: one setting for each kernel.
std::vector<Setting> typical_settings();

} // namespace afsbp::test
