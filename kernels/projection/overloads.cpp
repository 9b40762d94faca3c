// The public overloads of project, sample and the error norms, which only forward.
#include "projection/projector.hpp"

namespace afsbp {

using namespace detail;

void project(const Grid& grid, const Function& f, std::span<double> u, const Execution& execution) {
    fill_state(grid, f, CellValue::average, u, execution);
}

void project(const Grid& grid, const Function& f, std::span<float> u, const Execution& execution) {
    fill_state(grid, f, CellValue::average, u, execution);
}

void project(const Grid& grid, const BatchFunction& f, std::span<double> u,
             const Execution& execution) {
    fill_state(grid, f, CellValue::average, u, execution);
}

void project(const Grid& grid, const BatchFunction& f, std::span<float> u,
             const Execution& execution) {
    fill_state(grid, f, CellValue::average, u, execution);
}

void project(const Subdomain& part, const Function& f, std::span<double> u,
             const Execution& execution) {
    fill_state(part, f, CellValue::average, u, execution);
}

void project(const Subdomain& part, const Function& f, std::span<float> u,
             const Execution& execution) {
    fill_state(part, f, CellValue::average, u, execution);
}

void project(const Subdomain& part, const BatchFunction& f, std::span<double> u,
             const Execution& execution) {
    fill_state(part, f, CellValue::average, u, execution);
}

void project(const Subdomain& part, const BatchFunction& f, std::span<float> u,
             const Execution& execution) {
    fill_state(part, f, CellValue::average, u, execution);
}

void project(const Submesh& mesh, const AnyFunction& f, std::span<double> u,
             const Execution& execution) {
    fill_state(mesh, f, CellValue::average, u, execution);
}

void project(const Submesh& mesh, const AnyFunction& f, std::span<float> u,
             const Execution& execution) {
    fill_state(mesh, f, CellValue::average, u, execution);
}

void project(const Slab& slab, const Function2D& f, std::span<double> u,
             const Execution& execution) {
    fill_state(slab, f, CellValue::average, u, execution);
}

void project(const Slab& slab, const Function2D& f, std::span<float> u,
             const Execution& execution) {
    fill_state(slab, f, CellValue::average, u, execution);
}

void sample(const Grid& grid, const Function& f, std::span<double> u, const Execution& execution) {
    fill_state(grid, f, CellValue::centre, u, execution);
}

void sample(const Grid& grid, const Function& f, std::span<float> u, const Execution& execution) {
    fill_state(grid, f, CellValue::centre, u, execution);
}

void sample(const Grid& grid, const BatchFunction& f, std::span<double> u,
            const Execution& execution) {
    fill_state(grid, f, CellValue::centre, u, execution);
}

void sample(const Grid& grid, const BatchFunction& f, std::span<float> u,
            const Execution& execution) {
    fill_state(grid, f, CellValue::centre, u, execution);
}

void sample(const Subdomain& part, const Function& f, std::span<double> u,
            const Execution& execution) {
    fill_state(part, f, CellValue::centre, u, execution);
}

void sample(const Subdomain& part, const Function& f, std::span<float> u,
            const Execution& execution) {
    fill_state(part, f, CellValue::centre, u, execution);
}

void sample(const Subdomain& part, const BatchFunction& f, std::span<double> u,
            const Execution& execution) {
    fill_state(part, f, CellValue::centre, u, execution);
}

void sample(const Subdomain& part, const BatchFunction& f, std::span<float> u,
            const Execution& execution) {
    fill_state(part, f, CellValue::centre, u, execution);
}

void sample(const Submesh& mesh, const AnyFunction& f, std::span<double> u,
            const Execution& execution) {
    fill_state(mesh, f, CellValue::centre, u, execution);
}

void sample(const Submesh& mesh, const AnyFunction& f, std::span<float> u,
            const Execution& execution) {
    fill_state(mesh, f, CellValue::centre, u, execution);
}

void sample(const Slab& slab, const Function2D& f, std::span<double> u,
            const Execution& execution) {
    fill_state(slab, f, CellValue::centre, u, execution);
}

void sample(const Slab& slab, const Function2D& f, std::span<float> u, const Execution& execution) {
    fill_state(slab, f, CellValue::centre, u, execution);
}

double error_l1(const Grid& grid, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance_l1(grid, u, f, execution);
}

double error_l1(const Grid& grid, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance_l1(grid, u, f, execution);
}

double error_l1(const Grid& grid, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(grid, u, f, execution);
}

double error_l1(const Grid& grid, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(grid, u, f, execution);
}

double error_l1(const Subdomain& part, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance_l1(part, u, f, execution);
}

double error_l1(const Subdomain& part, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance_l1(part, u, f, execution);
}

double error_l1(const Subdomain& part, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(part, u, f, execution);
}

double error_l1(const Subdomain& part, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l1(part, u, f, execution);
}

double error_l1(const Submesh& mesh, std::span<const double> u, const AnyFunction& f,
                const Execution& execution) {
    return distance_l1(mesh, u, f, execution);
}

double error_l1(const Submesh& mesh, std::span<const float> u, const AnyFunction& f,
                const Execution& execution) {
    return distance_l1(mesh, u, f, execution);
}

double error_l1(const Slab& slab, std::span<const double> u, const Function2D& f,
                const Execution& execution) {
    return distance_l1(slab, u, f, execution);
}

double error_l1(const Slab& slab, std::span<const float> u, const Function2D& f,
                const Execution& execution) {
    return distance_l1(slab, u, f, execution);
}

double error_l2(const Grid& grid, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance_l2(grid, u, f, execution);
}

double error_l2(const Grid& grid, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance_l2(grid, u, f, execution);
}

double error_l2(const Grid& grid, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l2(grid, u, f, execution);
}

double error_l2(const Grid& grid, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l2(grid, u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const double> u, const Function& f,
                const Execution& execution) {
    return distance_l2(part, u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const float> u, const Function& f,
                const Execution& execution) {
    return distance_l2(part, u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const double> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l2(part, u, f, execution);
}

double error_l2(const Subdomain& part, std::span<const float> u, const BatchFunction& f,
                const Execution& execution) {
    return distance_l2(part, u, f, execution);
}

double error_l2(const Submesh& mesh, std::span<const double> u, const AnyFunction& f,
                const Execution& execution) {
    return distance_l2(mesh, u, f, execution);
}

double error_l2(const Submesh& mesh, std::span<const float> u, const AnyFunction& f,
                const Execution& execution) {
    return distance_l2(mesh, u, f, execution);
}

double error_l2(const Slab& slab, std::span<const double> u, const Function2D& f,
                const Execution& execution) {
    return distance_l2(slab, u, f, execution);
}

double error_l2(const Slab& slab, std::span<const float> u, const Function2D& f,
                const Execution& execution) {
    return distance_l2(slab, u, f, execution);
}

} // namespace afsbp
