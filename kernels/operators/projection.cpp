#include "domain/size_checks.hpp"
#include "operators/cell_average.hpp"
#include "runtime/reduce.hpp"
#include "scheme/coefficients.hpp"

#include <afsbp/projection.hpp>
#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace afsbp {
namespace {

using namespace detail;

thread_local QuadratureReport latest_report;

// Keeps the larger error, and of two equal ones the left, so the order of the calls does not
// matter.
void merge(QuadratureReport& report, const QuadratureReport& other) {
    if (other.error > report.error ||
        (other.error > 0 && other.error == report.error && other.x < report.x)) {
        report.error = other.error;
        report.x = other.x;
    }
    report.magnitude = std::max(report.magnitude, other.magnitude);
}

enum class Rule { exact_average, centre_value };

BatchFunction in_batches(const Function& f) {
    require_function(f);
    return [&f](std::span<const double> x, std::span<double> values) {
        std::ranges::transform(x, values.begin(), std::cref(f));
    };
}

// One call's evaluation of f on a subdomain, which its threads share.
class Projector {
public:
    Projector(const Subdomain& part, const BatchFunction& f, Rule rule)
        : part_(part), f_(f), rule_(rule), panels_(panels_per_cell(part.grid())) {}

    // Calls visit(cell, point, average) for each cell of the range.
    template <class Visit> void visit_cells(Range cells, const Visit& visit) {
        const std::size_t batch_cells = std::max<std::size_t>(batch_panels / panels_, 1);
        double edges[batch_panels + 1];
        double points[batch_panels + 1];
        CellAverages quadrature(f_, panels_);
        QuadratureReport own;
        for (std::size_t first = cells.begin; first < cells.end; first += batch_cells) {
            const std::size_t count = std::min(batch_cells, cells.end - first);
            // A batch begins at the edge where the one before it ended.
            const std::size_t known = first > cells.begin ? 1 : 0;
            points[0] = known > 0 ? points[batch_cells] : 0;
            for (std::size_t i = 0; i <= count; ++i) {
                edges[i] = part_.grid().edge(part_.first() + first + i);
            }
            f_({edges + known, edges + count + 1}, {points + known, points + count + 1});
            if (rule_ == Rule::centre_value) {
                double centres[batch_panels];
                double values[batch_panels];
                for (std::size_t i = 0; i < count; ++i) {
                    centres[i] = edges[i] + (edges[i + 1] - edges[i]) / 2;
                }
                f_({centres, count}, {values, count});
                for (std::size_t i = 0; i < count; ++i) {
                    visit(first + i, points[i], values[i]);
                }
                continue;
            }
            const auto averages = quadrature.between({edges, count + 1}, {points, count + 1});
            for (std::size_t i = 0; i < count; ++i) {
                visit(first + i, points[i], averages[i].value);
                merge(own, {averages[i].error, edges[i], averages[i].magnitude});
            }
        }
        const std::scoped_lock lock(mutex_);
        merge(report_, own);
    }

    // Valid once the threads have ended.
    [[nodiscard]] const QuadratureReport& report() const { return report_; }

private:
    // Enough to spread the cost of a call into Python, and few enough for L2.
    static constexpr std::size_t batch_panels = 512;

    const Subdomain& part_;
    const BatchFunction& f_;
    Rule rule_;
    std::size_t panels_;
    std::mutex mutex_;
    QuadratureReport report_;
};

int threads_for(const Subdomain& part, const BatchFunction& f, std::size_t size,
                const Execution& execution) {
    require_size("u", size, part);
    require_function(f);
    return team_size(execution, part.cells(), tuning::threaded_function_cells);
}

template <class T>
void fill(const Subdomain& part, const BatchFunction& f, Rule rule, std::span<T> u,
          const Execution& execution) {
    Projector projector(part, f, rule);
    run_team(threads_for(part, f, u.size(), execution), execution, [&](const Team& team) {
        projector.visit_cells(team.share(part.cells()),
                              [&](std::size_t cell, double point, double average) {
                                  u[2 * cell] = static_cast<T>(point);
                                  u[2 * cell + 1] = static_cast<T>(average);
                              });
    });
    if (rule == Rule::exact_average) {
        latest_report = projector.report();
    }
}

template <class T>
double distance(const Subdomain& part, std::span<const T> u, const BatchFunction& f,
                const Execution& execution) {
    constexpr double point_mass = coefficients::tap(coefficients::mass_diagonal.point, 0);
    constexpr double average_mass = coefficients::tap(coefficients::mass_diagonal.average, 0);
    const int threads = threads_for(part, f, u.size(), execution);
    Projector projector(part, f, Rule::exact_average);
    const auto total =
        sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
            long double sum = 0;
            projector.visit_cells(block, [&](std::size_t cell, double p, double a) {
                const long double point_error = u[2 * cell] - p;
                const long double average_error = u[2 * cell + 1] - a;
                sum += point_mass * point_error * point_error +
                       average_mass * average_error * average_error;
            });
            return sum;
        });
    latest_report = projector.report();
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

} // namespace afsbp
