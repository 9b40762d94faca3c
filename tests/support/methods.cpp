#include "support/methods.hpp"

#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {

namespace {

Method custom(const std::string& name, const std::vector<std::vector<double>>& a,
              const std::vector<double>& b, double cfl) {
    reference::Butcher butcher{{}, widen(b)};
    for (const auto& row : a) {
        butcher.a.push_back(widen(row));
    }
    return {name, Tableau(a, b), butcher, cfl};
}

} // namespace

std::vector<Method> built_in_methods() {
    return {{"rdpk35", rdpk35(), reference::rdpk35(), 0.5},
            {"ssprk33", ssprk33(), reference::ssprk33(), 0.3},
            {"rk4", rk4(), reference::rk4(), 0.3}};
}

Method forward_euler() {
    Method method = custom("Euler", {{}}, {1}, 0.1);
    method.can_relax_central = false;
    method.can_relax_upwind = false;
    return method;
}

// 1 + z + z²/2 + z³/4 + ... + z^16/2^15. Unlike 1/16!, the last coefficient is large enough for a
// halo that is one cell short to show.
Method sixteen_stages() {
    std::vector<std::vector<double>> a{{}};
    for (std::size_t stage = 1; stage < 16; ++stage) {
        a.emplace_back(stage).back() = 0.5;
    }
    std::vector<double> b(16);
    b.back() = 1;
    return custom("sixteen stages", a, b, 0.22);
}

Method negative_weight() {
    Method method = custom("negative weight", {{}, {0.25}}, {-1, 2}, 0.1);
    method.can_relax_upwind = false;
    return method;
}

std::vector<Method> all_methods() {
    std::vector<Method> methods = built_in_methods();
    methods.push_back(forward_euler());
    methods.push_back(sixteen_stages());
    methods.push_back(negative_weight());
    // 1 + z + z²/2 + z⁴/8
    methods.push_back(
        custom("no cubic term", {{}, {0.5}, {0, 0.5}, {0.5, -0.5, 0.5}}, {0, 0, 0, 1}, 0.1));
    // 1 + z + z²/2
    methods.push_back(
        custom("three stages of degree two", {{}, {1}, {0.5, 0}}, {0.25, 0.25, 0.5}, 0.1));
    return methods;
}

std::string Setting::name() const {
    return method.name + (scheme == Scheme::upwind ? ", upwind" : ", central") +
           (relax ? ", relaxed" : ", plain") + ", speed " + std::to_string(speed);
}

reference::Problem Setting::problem(const Grid& grid, double epsilon) const {
    const double dt = method.cfl * grid.dx() / (speed == 0 ? 1 : std::abs(speed));
    return {mesh_of(grid), speed, scheme == Scheme::upwind, method.butcher, dt, relax, epsilon};
}

std::vector<Setting> settings(const std::vector<Method>& methods,
                              const std::vector<double>& speeds) {
    std::vector<Setting> all;
    for (const Method& method : methods) {
        for (const double speed : speeds) {
            all.push_back({method, Scheme::central, speed, false});
            all.push_back({method, Scheme::upwind, speed, false});
            if (method.can_relax_central) {
                all.push_back({method, Scheme::central, speed, true});
            }
            if (method.can_relax_upwind) {
                all.push_back({method, Scheme::upwind, speed, true});
            }
        }
    }
    return all;
}

std::vector<Setting> typical_settings() {
    std::vector<Setting> all = settings({built_in_methods().front()}, {1.3, -0.8});
    std::erase_if(all, [](const Setting& s) { return s.scheme == Scheme::central && s.speed < 0; });
    return all;
}

} // namespace afsbp::test
