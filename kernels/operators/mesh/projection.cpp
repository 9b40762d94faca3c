#include "domain/mesh_checks.hpp"
#include "operators/projector.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/subdomain.hpp>

#include <algorithm>
#include <cmath>

namespace afsbp {
namespace {

using namespace detail;

int function_threads(const Submesh& part, std::size_t size, const Execution& execution) {
    require_mesh_size("u", size, part);
    return team_size(execution, part.cells(), tuning::threaded_function_cells);
}

template <class T>
void fill_mesh(const Submesh& part, const AnyFunction& f, Projector::Rule rule, std::span<T> u,
               const Execution& execution) {
    const int threads = function_threads(part, u.size(), execution);
    Projector(part, f.batches(), rule).fill(u, threads, execution);
    if (part.has_end_point()) {
        u.back() = static_cast<T>(f.at(part.mesh().x_max()));
    }
}

template <class T>
double distance_on_mesh(const Submesh& part, std::span<const T> u, const AnyFunction& f,
                        const Execution& execution) {
    const Mesh& mesh = part.mesh();
    const int threads = function_threads(part, u.size(), execution);
    const double last_width = mesh.width(mesh.cells() - 1);
    const auto square = [](long double error) { return error * error; };
    Projector projector(part, f.batches(), Projector::Rule::exact_average);
    auto total = sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
        long double sum = 0;
        projector.visit_cells(block, [&](std::size_t own, double p, double a) {
            const std::size_t cell = part.first() + own;
            const double width = mesh.width(cell);
            const double before = cell > 0 ? mesh.width(cell - 1) : mesh.is_open() ? 0 : last_width;
            sum += (before + width) / 8 * square(u[2 * own] - p) +
                   0.75 * width * square(u[2 * own + 1] - a);
        });
        return sum;
    });
    projector.publish_report();
    if (part.has_end_point()) {
        total += last_width / 8 * square(u.back() - f.at(mesh.x_max()));
    }
    return static_cast<double>(std::sqrt(total));
}

template <class T> double parabola_on_mesh(const Mesh& mesh, std::span<const T> u, double x) {
    require_mesh_size("u", u.size(), mesh);
    require_finite("x", x);
    if (x < mesh.x_min() || x > mesh.x_max()) {
        if (mesh.is_open()) {
            reject("x is ", x, ", but the mesh reaches from ", mesh.x_min(), " to ", mesh.x_max());
        }
        const double offset = std::fmod(x - mesh.x_min(), mesh.length());
        x = (offset < 0 ? mesh.x_max() : mesh.x_min()) + offset;
    }
    std::size_t cell = 0;
    for (std::size_t end = mesh.cells(); end - cell > 1;) {
        const std::size_t middle = cell + (end - cell) / 2;
        (mesh.edge(middle) <= x ? cell : end) = middle;
    }
    return parabola(u[2 * cell], u[2 * cell + 1], u[(2 * cell + 2) % u.size()],
                    (x - mesh.edge(cell)) / mesh.width(cell) - 0.5);
}

template <class T>
double integral_on_mesh(const Submesh& part, std::span<const T> u, const Execution& execution) {
    require_mesh_size("u", u.size(), part);
    if (part.mesh().is_uniform()) {
        return integral(Subdomain(part.mesh().grid(), part.first(), part.cells()),
                        u.first(2 * part.cells()), execution);
    }
    const double* const edges = part.mesh().stored_edges().data() + part.first();
    const int threads = team_size(execution, part.cells(), tuning::threaded_pass_cells);
    return static_cast<double>(
        sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
            // Several chains, so that no addition waits for the one before.
            double sums[4] = {};
            const auto term = [&](std::size_t cell) {
                return (edges[cell + 1] - edges[cell]) * u[2 * cell + 1];
            };
            std::size_t cell = block.begin;
            for (; cell + 4 <= block.end; cell += 4) {
                for (std::size_t n = 0; n < 4; ++n) {
                    sums[n] += term(cell + n);
                }
            }
            for (; cell < block.end; ++cell) {
                sums[0] += term(cell);
            }
            return (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }));
}

} // namespace

void project(const Submesh& mesh, const AnyFunction& f, std::span<double> u,
             const Execution& execution) {
    fill_mesh(mesh, f, Projector::Rule::exact_average, u, execution);
}

void project(const Submesh& mesh, const AnyFunction& f, std::span<float> u,
             const Execution& execution) {
    fill_mesh(mesh, f, Projector::Rule::exact_average, u, execution);
}

void sample(const Submesh& mesh, const AnyFunction& f, std::span<double> u,
            const Execution& execution) {
    fill_mesh(mesh, f, Projector::Rule::centre_value, u, execution);
}

void sample(const Submesh& mesh, const AnyFunction& f, std::span<float> u,
            const Execution& execution) {
    fill_mesh(mesh, f, Projector::Rule::centre_value, u, execution);
}

double reconstruct(const Mesh& mesh, std::span<const double> u, double x) {
    return parabola_on_mesh(mesh, u, x);
}

double reconstruct(const Mesh& mesh, std::span<const float> u, double x) {
    return parabola_on_mesh(mesh, u, x);
}

double integral(const Submesh& mesh, std::span<const double> u, const Execution& execution) {
    return integral_on_mesh(mesh, u, execution);
}

double integral(const Submesh& mesh, std::span<const float> u, const Execution& execution) {
    return integral_on_mesh(mesh, u, execution);
}

double error_l2(const Submesh& mesh, std::span<const double> u, const AnyFunction& f,
                const Execution& execution) {
    return distance_on_mesh(mesh, u, f, execution);
}

double error_l2(const Submesh& mesh, std::span<const float> u, const AnyFunction& f,
                const Execution& execution) {
    return distance_on_mesh(mesh, u, f, execution);
}

} // namespace afsbp
