#include "support/process_group.hpp"

#include <cmath>
#include <limits>

namespace afsbp::cli {
namespace {

ProcessGroup single_process;
ProcessGroup* current_group = &single_process;

template <Real T> Integrator<T> whole_integrator(const IntegratorArguments& given) {
    return std::visit(
        [&](const auto& problem) {
            return Integrator<T>(problem, given.tableau, given.options, given.execution);
        },
        given.problem);
}

} // namespace

void ProcessGroup::propagate_failure(const std::exception_ptr& failure) {
    if (failure) {
        std::rethrow_exception(failure);
    }
}

double ProcessGroup::sum(double value) {
    all_reduce(Reduction::sum, {&value, 1});
    return value;
}

double ProcessGroup::max(double value) {
    value = std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
    all_reduce(Reduction::max, {&value, 1});
    return value;
}

Integrator<double> ProcessGroup::integrator(const IntegratorArguments& given, double /*type*/) {
    return whole_integrator<double>(given);
}

Integrator<float> ProcessGroup::integrator(const IntegratorArguments& given, float /*type*/) {
    return whole_integrator<float>(given);
}

double ProcessGroup::energy(const Norm& norm, Values u, const Execution& execution) {
    return std::visit(
        [&](const auto& own, auto values) { return afsbp::energy(own, values, execution); }, norm,
        u);
}

ProcessGroup& processes() {
    return *current_group;
}

void set_processes(ProcessGroup& group) {
    current_group = &group;
}

} // namespace afsbp::cli
