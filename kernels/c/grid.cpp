#include "c/states.hpp"

#include <limits>

using namespace afsbp;
using namespace afsbp::c;

namespace {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

} // namespace

afsbp_status afsbp_grid_create(double x_min, double x_max, int64_t cells, afsbp_grid** grid) {
    return create(grid, [&] { return Grid(x_min, x_max, cells); });
}

void afsbp_grid_destroy(afsbp_grid* grid) {
    delete grid;
}

size_t afsbp_grid_cells(const afsbp_grid* grid) {
    return grid != nullptr ? grid->value.cells() : 0;
}

size_t afsbp_grid_size(const afsbp_grid* grid) {
    return grid != nullptr ? grid->value.size() : 0;
}

double afsbp_grid_dx(const afsbp_grid* grid) {
    return grid != nullptr ? grid->value.dx() : no_number;
}

double afsbp_grid_edge(const afsbp_grid* grid, size_t cell) {
    return grid != nullptr ? grid->value.edge(cell) : no_number;
}

afsbp_status afsbp_project(const afsbp_grid* grid, afsbp_function f, void* context, double* u,
                           size_t size, const afsbp_execution* execution) {
    return wrap_project(grid, f, context, u, size, execution);
}

afsbp_status afsbp_project_float(const afsbp_grid* grid, afsbp_function f, void* context, float* u,
                                 size_t size, const afsbp_execution* execution) {
    return wrap_project(grid, f, context, u, size, execution);
}

afsbp_status afsbp_sample(const afsbp_grid* grid, afsbp_function f, void* context, double* u,
                          size_t size, const afsbp_execution* execution) {
    return wrap_sample(grid, f, context, u, size, execution);
}

afsbp_status afsbp_sample_float(const afsbp_grid* grid, afsbp_function f, void* context, float* u,
                                size_t size, const afsbp_execution* execution) {
    return wrap_sample(grid, f, context, u, size, execution);
}

afsbp_status afsbp_reconstruct(const afsbp_grid* grid, const double* u, size_t size, double x,
                               double* value) {
    return wrap_reconstruct(grid, u, size, value, x);
}

afsbp_status afsbp_reconstruct_float(const afsbp_grid* grid, const float* u, size_t size, double x,
                                     double* value) {
    return wrap_reconstruct(grid, u, size, value, x);
}

afsbp_status afsbp_integral(const afsbp_grid* grid, const double* u, size_t size,
                            const afsbp_execution* execution, double* integral) {
    return wrap_integral(grid, u, size, execution, integral);
}

afsbp_status afsbp_integral_float(const afsbp_grid* grid, const float* u, size_t size,
                                  const afsbp_execution* execution, double* integral) {
    return wrap_integral(grid, u, size, execution, integral);
}

afsbp_status afsbp_error_l2(const afsbp_grid* grid, const double* u, size_t size, afsbp_function f,
                            void* context, const afsbp_execution* execution, double* error) {
    return wrap_error_l2(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_error_l2_float(const afsbp_grid* grid, const float* u, size_t size,
                                  afsbp_function f, void* context, const afsbp_execution* execution,
                                  double* error) {
    return wrap_error_l2(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_error_l1(const afsbp_grid* grid, const double* u, size_t size, afsbp_function f,
                            void* context, const afsbp_execution* execution, double* error) {
    return wrap_error_l1(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_error_l1_float(const afsbp_grid* grid, const float* u, size_t size,
                                  afsbp_function f, void* context, const afsbp_execution* execution,
                                  double* error) {
    return wrap_error_l1(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_project_batch(const afsbp_grid* grid, afsbp_batch_function f, void* context,
                                 double* u, size_t size, const afsbp_execution* execution) {
    return wrap_project(grid, f, context, u, size, execution);
}

afsbp_status afsbp_project_batch_float(const afsbp_grid* grid, afsbp_batch_function f,
                                       void* context, float* u, size_t size,
                                       const afsbp_execution* execution) {
    return wrap_project(grid, f, context, u, size, execution);
}

afsbp_status afsbp_sample_batch(const afsbp_grid* grid, afsbp_batch_function f, void* context,
                                double* u, size_t size, const afsbp_execution* execution) {
    return wrap_sample(grid, f, context, u, size, execution);
}

afsbp_status afsbp_sample_batch_float(const afsbp_grid* grid, afsbp_batch_function f, void* context,
                                      float* u, size_t size, const afsbp_execution* execution) {
    return wrap_sample(grid, f, context, u, size, execution);
}

afsbp_status afsbp_error_l2_batch(const afsbp_grid* grid, const double* u, size_t size,
                                  afsbp_batch_function f, void* context,
                                  const afsbp_execution* execution, double* error) {
    return wrap_error_l2(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_error_l2_batch_float(const afsbp_grid* grid, const float* u, size_t size,
                                        afsbp_batch_function f, void* context,
                                        const afsbp_execution* execution, double* error) {
    return wrap_error_l2(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_last_quadrature(afsbp_quadrature_report* report) {
    return result(report, [] {
        const QuadratureReport last = last_quadrature();
        return afsbp_quadrature_report{last.error, last.x, last.y.value_or(no_number),
                                       last.magnitude, last.converged() ? 1 : 0};
    });
}
