#include "support/world.hpp"

#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

World single_process;
World* current_world = &single_process;

template <Real T> Integrator<T> whole_integrator(const Stepping& stepping) {
    return std::visit(
        [&](const auto& problem) {
            return Integrator<T>(problem, stepping.tableau, stepping.options, stepping.execution);
        },
        stepping.problem);
}

} // namespace

void World::check_in(const std::exception_ptr& failure) {
    if (failure) {
        std::rethrow_exception(failure);
    }
}

double World::sum(double value) {
    combine(Combine::sum, {&value, 1});
    return value;
}

double World::max(double value) {
    value = std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
    combine(Combine::max, {&value, 1});
    return value;
}

Integrator<double> World::integrator(const Stepping& stepping, double /*type*/) {
    return whole_integrator<double>(stepping);
}

Integrator<float> World::integrator(const Stepping& stepping, float /*type*/) {
    return whole_integrator<float>(stepping);
}

double World::energy(const Mass& mass, std::span<const double> u, const Execution& execution) {
    return afsbp::energy(mass, u, execution);
}

double World::energy(const Mass& mass, std::span<const float> u, const Execution& execution) {
    return afsbp::energy(mass, u, execution);
}

World& world() {
    return *current_world;
}

void set_world(World& world) {
    current_world = &world;
}

} // namespace afsbp::cli
