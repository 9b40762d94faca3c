#include "domain/size_checks.hpp"
#include "operators/projector.hpp"
#include "runtime/reduce.hpp"
#include "scheme/coefficients.hpp"

#include <afsbp/projection.hpp>
#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

thread_local QuadratureReport latest_report;

using Rule = Projector::Rule;

BatchFunction in_batches(const Function& f) {
    require_function(f);
    return [&f](std::span<const double> x, std::span<double> values) {
        std::ranges::transform(x, values.begin(), std::cref(f));
    };
}

int threads_for(const Subdomain& part, const BatchFunction& f, std::size_t size,
                const Execution& execution) {
    require_size("u", size, part);
    require_function(f);
    return team_size(execution, part.cells(), tuning::threaded_function_cells);
}

template <class T>
void fill(const Subdomain& part, const BatchFunction& f, Rule rule, std::span<T> u,
          const Execution& execution) {
    Projector(part, f, rule).fill(u, threads_for(part, f, u.size(), execution), execution);
}

// dx Σ term(the error of a cell's point, that of its average).
template <class T, class Term>
long double sum_of_errors(const Subdomain& part, std::span<const T> u, const BatchFunction& f,
                          const Execution& execution, const Term& term) {
    const int threads = threads_for(part, f, u.size(), execution);
    Projector projector(part, f, Rule::exact_average);
    const auto total =
        sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
            long double sum = 0;
            projector.visit_cells(block, [&](std::size_t cell, double p, double a) {
                sum += term(u[2 * cell] - p, u[2 * cell + 1] - a);
            });
            return sum;
        });
    projector.publish_report();
    return part.grid().dx() * total;
}

template <class T>
double distance(const Subdomain& part, std::span<const T> u, const BatchFunction& f,
                const Execution& execution) {
    constexpr double point_mass = coefficients::tap(coefficients::mass_diagonal.point, 0);
    constexpr double average_mass = coefficients::tap(coefficients::mass_diagonal.average, 0);
    return static_cast<double>(
        std::sqrt(sum_of_errors(part, u, f, execution, [](long double point, long double average) {
            return point_mass * point * point + average_mass * average * average;
        })));
}

template <class T>
double distance_l1(const Subdomain& part, std::span<const T> u, const BatchFunction& f,
                   const Execution& execution) {
    return static_cast<double>(sum_of_errors(
        part, u, f, execution, [](long double, long double average) { return std::abs(average); }));
}

template <class T> double parabola_at(const Grid& grid, std::span<const T> u, double x) {
    require_size("u", u.size(), grid);
    require_finite("x", x);
    const auto [cell, xi] = locate(grid, x);
    return parabola(u[2 * cell], u[2 * cell + 1], u[(2 * cell + 2) % u.size()], xi);
}

} // namespace

void detail::set_last_quadrature(const QuadratureReport& report) {
    latest_report = report;
}

QuadratureReport last_quadrature() noexcept {
    return latest_report;
}

double reconstruct(const Grid& grid, std::span<const double> u, double x) {
    return parabola_at(grid, u, x);
}

double reconstruct(const Grid& grid, std::span<const float> u, double x) {
    return parabola_at(grid, u, x);
}

void project(const Grid& grid, const Function& f, std::span<double> u, const Execution& execution) {
    fill(Subdomain(grid), in_batches(f), Rule::exact_average, u, execution);
}

void project(const Grid& grid, const Function& f, std::span<float> u, const Execution& execution) {
    fill(Subdomain(grid), in_batches(f), Rule::exact_average, u, execution);
}

void project(const Grid& grid, const BatchFunction& f, std::span<double> u,
             const Execution& execution) {
    fill(Subdomain(grid), f, Rule::exact_average, u, execution);
}

void project(const Grid& grid, const BatchFunction& f, std::span<float> u,
             const Execution& execution) {
    fill(Subdomain(grid), f, Rule::exact_average, u, execution);
}

void project(const Subdomain& part, const Function& f, std::span<double> u,
             const Execution& execution) {
    fill(part, in_batches(f), Rule::exact_average, u, execution);
}

void project(const Subdomain& part, const Function& f, std::span<float> u,
             const Execution& execution) {
    fill(part, in_batches(f), Rule::exact_average, u, execution);
}

void project(const Subdomain& part, const BatchFunction& f, std::span<double> u,
             const Execution& execution) {
    fill(part, f, Rule::exact_average, u, execution);
}

void project(const Subdomain& part, const BatchFunction& f, std::span<float> u,
             const Execution& execution) {
    fill(part, f, Rule::exact_average, u, execution);
}

void sample(const Grid& grid, const Function& f, std::span<double> u, const Execution& execution) {
    fill(Subdomain(grid), in_batches(f), Rule::centre_value, u, execution);
}

void sample(const Grid& grid, const Function& f, std::span<float> u, const Execution& execution) {
    fill(Subdomain(grid), in_batches(f), Rule::centre_value, u, execution);
}

void sample(const Grid& grid, const BatchFunction& f, std::span<double> u,
            const Execution& execution) {
    fill(Subdomain(grid), f, Rule::centre_value, u, execution);
}

void sample(const Grid& grid, const BatchFunction& f, std::span<float> u,
            const Execution& execution) {
    fill(Subdomain(grid), f, Rule::centre_value, u, execution);
}

void sample(const Subdomain& part, const Function& f, std::span<double> u,
            const Execution& execution) {
    fill(part, in_batches(f), Rule::centre_value, u, execution);
}

void sample(const Subdomain& part, const Function& f, std::span<float> u,
            const Execution& execution) {
    fill(part, in_batches(f), Rule::centre_value, u, execution);
}

void sample(const Subdomain& part, const BatchFunction& f, std::span<double> u,
            const Execution& execution) {
    fill(part, f, Rule::centre_value, u, execution);
}

void sample(const Subdomain& part, const BatchFunction& f, std::span<float> u,
            const Execution& execution) {
    fill(part, f, Rule::centre_value, u, execution);
}

double error_l2(const Grid& grid, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance(Subdomain(grid), u, in_batches(f), execution);
}

double error_l2(const Grid& grid, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance(Subdomain(grid), u, in_batches(f), execution);
}

double error_l2(const Grid& grid, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance(Subdomain(grid), u, f, execution);
}

double error_l2(const Grid& grid, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance(Subdomain(grid), u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance(part, u, in_batches(f), execution);
}

double error_l2(const Subdomain& part, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance(part, u, in_batches(f), execution);
}

double error_l2(const Subdomain& part, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance(part, u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance(part, u, f, execution);
}

double error_l1(const Grid& grid, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance_l1(Subdomain(grid), u, in_batches(f), execution);
}

double error_l1(const Grid& grid, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance_l1(Subdomain(grid), u, in_batches(f), execution);
}

double error_l1(const Grid& grid, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(Subdomain(grid), u, f, execution);
}

double error_l1(const Grid& grid, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(Subdomain(grid), u, f, execution);
}

double error_l1(const Subdomain& part, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(part, u, f, execution);
}

double error_l1(const Subdomain& part, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(part, u, f, execution);
}

} // namespace afsbp
