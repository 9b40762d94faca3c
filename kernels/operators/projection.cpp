#include "operators/cell_average.hpp"
#include "runtime/checks.hpp"
#include "runtime/reduce.hpp"
#include "simd/coefficients.hpp"

#include <afsbp/projection.hpp>

#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

using AverageRule = double (*)(const Function&, Sample, Sample);

double centre_value(const Function& f, Sample left, Sample right) {
    return f(left.x + (right.x - left.x) / 2);
}

// Calls visit(cell, point, average) for each cell of the range.
template <class Visit>
void visit_cells(const Subdomain& part, const Function& f, AverageRule average, Range cells,
                 const Visit& visit) {
    const auto edge = [&](std::size_t cell) {
        const double x = part.grid().edge(part.first() + cell);
        return Sample{x, f(x)};
    };
    if (cells.size() == 0) {
        return;
    }
    Sample left = edge(cells.begin);
    for (std::size_t cell = cells.begin; cell < cells.end; ++cell) {
        const Sample right = edge(cell + 1);
        visit(cell, left.value, average(f, left, right));
        left = right;
    }
}

int threads_for(const Subdomain& part, const Function& f, std::size_t size,
                const Execution& execution) {
    require_size("u", size, part);
    if (!f) {
        reject("the function is empty");
    }
    return team_size(execution, part.cells(), tuning::threaded_function_cells);
}

template <class T>
void fill(const Subdomain& part, const Function& f, AverageRule rule, std::span<T> u,
          const Execution& execution) {
    run_team(threads_for(part, f, u.size(), execution), execution, [&](const Team& team) {
        visit_cells(part, f, rule, team.share(part.cells()),
                    [&](std::size_t cell, double point, double average) {
                        u[2 * cell] = static_cast<T>(point);
                        u[2 * cell + 1] = static_cast<T>(average);
                    });
    });
}

template <class T>
double distance(const Subdomain& part, std::span<const T> u, const Function& f,
                const Execution& execution) {
    constexpr double point_mass = coefficients::tap(coefficients::mass_diagonal.point, 0);
    constexpr double average_mass = coefficients::tap(coefficients::mass_diagonal.average, 0);
    const int threads = threads_for(part, f, u.size(), execution);
    const auto total =
        sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
            long double sum = 0;
            visit_cells(part, f, cell_average, block, [&](std::size_t cell, double p, double a) {
                const long double point_error = u[2 * cell] - p;
                const long double average_error = u[2 * cell + 1] - a;
                sum += point_mass * point_error * point_error +
                       average_mass * average_error * average_error;
            });
            return sum;
        });
    return static_cast<double>(std::sqrt(part.grid().dx() * total));
}

template <class T> double parabola_at(const Grid& grid, std::span<const T> u, double x) {
    require_size("u", u.size(), grid);
    require_finite("x", x);
    // In long double, which keeps the place inside a cell on a fine grid.
    long double offset = std::fmod(static_cast<long double>(x) - grid.x_min(), grid.length());
    offset += offset < 0 ? grid.length() : 0;
    const long double place = offset / grid.length() * static_cast<long double>(grid.cells());
    const std::size_t cell = std::min(static_cast<std::size_t>(place), grid.cells() - 1);
    const auto xi = static_cast<double>(place - static_cast<long double>(cell) - 0.5L);

    const double left = u[2 * cell];
    const double average = u[2 * cell + 1];
    const double right = u[(2 * cell + 2) % u.size()];
    const double bulge = ((left - average) + (right - average)) / 2;
    return average + ((right - left) * xi + bulge * (6 * xi * xi - 0.5));
}

} // namespace

void project(const Grid& grid, const Function& f, std::span<double> u, const Execution& execution) {
    fill(Subdomain(grid), f, cell_average, u, execution);
}

void project(const Grid& grid, const Function& f, std::span<float> u, const Execution& execution) {
    fill(Subdomain(grid), f, cell_average, u, execution);
}

void sample(const Grid& grid, const Function& f, std::span<double> u, const Execution& execution) {
    fill(Subdomain(grid), f, centre_value, u, execution);
}

void sample(const Grid& grid, const Function& f, std::span<float> u, const Execution& execution) {
    fill(Subdomain(grid), f, centre_value, u, execution);
}

double reconstruct(const Grid& grid, std::span<const double> u, double x) {
    return parabola_at(grid, u, x);
}

double reconstruct(const Grid& grid, std::span<const float> u, double x) {
    return parabola_at(grid, u, x);
}

double error_l2(const Grid& grid, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance(Subdomain(grid), u, f, execution);
}

double error_l2(const Grid& grid, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance(Subdomain(grid), u, f, execution);
}

void project(const Subdomain& part, const Function& f, std::span<double> u,
             const Execution& execution) {
    fill(part, f, cell_average, u, execution);
}

void project(const Subdomain& part, const Function& f, std::span<float> u,
             const Execution& execution) {
    fill(part, f, cell_average, u, execution);
}

void sample(const Subdomain& part, const Function& f, std::span<double> u,
            const Execution& execution) {
    fill(part, f, centre_value, u, execution);
}

void sample(const Subdomain& part, const Function& f, std::span<float> u,
            const Execution& execution) {
    fill(part, f, centre_value, u, execution);
}

double error_l2(const Subdomain& part, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance(part, u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance(part, u, f, execution);
}

} // namespace afsbp
