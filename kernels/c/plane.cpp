#include "c/states.hpp"

using namespace afsbp;
using namespace afsbp::c;

namespace {

template <class T>
afsbp_status wrap_to_midpoints(const afsbp_grid_2d* grid, T* u, size_t size,
                               const afsbp_execution* execution) {
    return guarded(
        [&] { to_midpoints(value_of(grid), values("u", u, size), execution_of(execution)); });
}

template <class T>
afsbp_status wrap_from_midpoints(const afsbp_grid_2d* grid, T* u, size_t size,
                                 const afsbp_execution* execution) {
    return guarded(
        [&] { from_midpoints(value_of(grid), values("u", u, size), execution_of(execution)); });
}

} // namespace

afsbp_status afsbp_grid_2d_create(const afsbp_grid* x, const afsbp_grid* y, afsbp_grid_2d** grid) {
    return create(grid, [&] { return Grid2D{at("x", x).value, at("y", y).value}; });
}

void afsbp_grid_2d_destroy(afsbp_grid_2d* grid) {
    delete grid;
}

size_t afsbp_grid_2d_size(const afsbp_grid_2d* grid) {
    return grid != nullptr ? grid->value.size() : 0;
}

afsbp_status afsbp_grid_2d_project(const afsbp_grid_2d* grid, afsbp_function_2d f, void* context,
                                   double* u, size_t size, const afsbp_execution* execution) {
    return wrap_project(grid, f, context, u, size, execution);
}

afsbp_status afsbp_grid_2d_project_float(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                         void* context, float* u, size_t size,
                                         const afsbp_execution* execution) {
    return wrap_project(grid, f, context, u, size, execution);
}

afsbp_status afsbp_grid_2d_sample(const afsbp_grid_2d* grid, afsbp_function_2d f, void* context,
                                  double* u, size_t size, const afsbp_execution* execution) {
    return wrap_sample(grid, f, context, u, size, execution);
}

afsbp_status afsbp_grid_2d_sample_float(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                        void* context, float* u, size_t size,
                                        const afsbp_execution* execution) {
    return wrap_sample(grid, f, context, u, size, execution);
}

afsbp_status afsbp_grid_2d_reconstruct(const afsbp_grid_2d* grid, const double* u, size_t size,
                                       double x, double y, double* value) {
    return wrap_reconstruct(grid, u, size, value, x, y);
}

afsbp_status afsbp_grid_2d_reconstruct_float(const afsbp_grid_2d* grid, const float* u, size_t size,
                                             double x, double y, double* value) {
    return wrap_reconstruct(grid, u, size, value, x, y);
}

afsbp_status afsbp_grid_2d_integral(const afsbp_grid_2d* grid, const double* u, size_t size,
                                    const afsbp_execution* execution, double* integral) {
    return wrap_integral(grid, u, size, execution, integral);
}

afsbp_status afsbp_grid_2d_integral_float(const afsbp_grid_2d* grid, const float* u, size_t size,
                                          const afsbp_execution* execution, double* integral) {
    return wrap_integral(grid, u, size, execution, integral);
}

afsbp_status afsbp_grid_2d_inner(const afsbp_grid_2d* grid, const double* u, const double* v,
                                 size_t size, const afsbp_execution* execution, double* inner) {
    return wrap_inner(grid, u, v, size, execution, inner);
}

afsbp_status afsbp_grid_2d_inner_float(const afsbp_grid_2d* grid, const float* u, const float* v,
                                       size_t size, const afsbp_execution* execution,
                                       double* inner) {
    return wrap_inner(grid, u, v, size, execution, inner);
}

afsbp_status afsbp_grid_2d_error_l2(const afsbp_grid_2d* grid, const double* u, size_t size,
                                    afsbp_function_2d f, void* context,
                                    const afsbp_execution* execution, double* error) {
    return wrap_error_l2(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_grid_2d_error_l2_float(const afsbp_grid_2d* grid, const float* u, size_t size,
                                          afsbp_function_2d f, void* context,
                                          const afsbp_execution* execution, double* error) {
    return wrap_error_l2(grid, u, size, f, context, execution, error);
}

afsbp_status afsbp_grid_2d_to_midpoints(const afsbp_grid_2d* grid, double* u, size_t size,
                                        const afsbp_execution* execution) {
    return wrap_to_midpoints(grid, u, size, execution);
}

afsbp_status afsbp_grid_2d_to_midpoints_float(const afsbp_grid_2d* grid, float* u, size_t size,
                                              const afsbp_execution* execution) {
    return wrap_to_midpoints(grid, u, size, execution);
}

afsbp_status afsbp_grid_2d_from_midpoints(const afsbp_grid_2d* grid, double* u, size_t size,
                                          const afsbp_execution* execution) {
    return wrap_from_midpoints(grid, u, size, execution);
}

afsbp_status afsbp_grid_2d_from_midpoints_float(const afsbp_grid_2d* grid, float* u, size_t size,
                                                const afsbp_execution* execution) {
    return wrap_from_midpoints(grid, u, size, execution);
}

afsbp_status afsbp_advection_2d_create(const afsbp_grid_2d* grid, double velocity_x,
                                       double velocity_y, int scheme, int variant,
                                       afsbp_advection_2d** problem) {
    return create(problem, [&] {
        const bool is_classic = choice("variant", variant, AFSBP_CLASSIC) == AFSBP_CLASSIC;
        const Advection2D made{value_of(grid),
                               {velocity_x, velocity_y},
                               scheme_of(scheme),
                               is_classic ? Variant::classic : Variant::tensor};
        (void)cfl_per_time(made); // checks the speeds
        return made;
    });
}

void afsbp_advection_2d_destroy(afsbp_advection_2d* problem) {
    delete problem;
}

afsbp_status afsbp_advection_2d_right_hand_side(const afsbp_advection_2d* problem, const double* u,
                                                double* out, size_t size,
                                                const afsbp_execution* execution) {
    return wrap_right_hand_side(problem, u, out, size, execution);
}

afsbp_status afsbp_advection_2d_right_hand_side_float(const afsbp_advection_2d* problem,
                                                      const float* u, float* out, size_t size,
                                                      const afsbp_execution* execution) {
    return wrap_right_hand_side(problem, u, out, size, execution);
}

afsbp_status afsbp_advection_2d_energy(const afsbp_advection_2d* problem, const double* u,
                                       size_t size, const afsbp_execution* execution,
                                       double* energy) {
    return wrap_energy(problem, u, size, execution, energy);
}

afsbp_status afsbp_advection_2d_energy_float(const afsbp_advection_2d* problem, const float* u,
                                             size_t size, const afsbp_execution* execution,
                                             double* energy) {
    return wrap_energy(problem, u, size, execution, energy);
}
