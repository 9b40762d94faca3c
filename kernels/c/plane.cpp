#include "c/errors.hpp"

#include <afsbp/advection_2d.hpp>
#include <afsbp/projection.hpp>

#include <limits>

using namespace afsbp;
using namespace afsbp::c;

// NOLINTNEXTLINE(readability-identifier-naming): the C API's name
struct afsbp_grid_2d {
    Grid2D value;
};

namespace {

const Grid2D& plane_in(const afsbp_grid_2d* grid) {
    return at("the grid", grid).value;
}

Function2D function_2d_of(afsbp_function_2d f, void* context) {
    return [f = &at("the function", f), context](double x, double y) { return f(x, y, context); };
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
    return guarded([&] {
        project(plane_in(grid), function_2d_of(f, context), values("u", u, size),
                execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_project_float(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                         void* context, float* u, size_t size,
                                         const afsbp_execution* execution) {
    return guarded([&] {
        project(plane_in(grid), function_2d_of(f, context), values("u", u, size),
                execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_sample(const afsbp_grid_2d* grid, afsbp_function_2d f, void* context,
                                  double* u, size_t size, const afsbp_execution* execution) {
    return guarded([&] {
        sample(plane_in(grid), function_2d_of(f, context), values("u", u, size),
               execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_sample_float(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                        void* context, float* u, size_t size,
                                        const afsbp_execution* execution) {
    return guarded([&] {
        sample(plane_in(grid), function_2d_of(f, context), values("u", u, size),
               execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_reconstruct(const afsbp_grid_2d* grid, const double* u, size_t size,
                                       double x, double y, double* value) {
    return result(value, [&] { return reconstruct(plane_in(grid), values("u", u, size), x, y); });
}

afsbp_status afsbp_grid_2d_reconstruct_float(const afsbp_grid_2d* grid, const float* u, size_t size,
                                             double x, double y, double* value) {
    return result(value, [&] { return reconstruct(plane_in(grid), values("u", u, size), x, y); });
}

afsbp_status afsbp_grid_2d_integral(const afsbp_grid_2d* grid, const double* u, size_t size,
                                    const afsbp_execution* execution, double* integral) {
    return result(integral, [&] {
        return afsbp::integral(plane_in(grid), values("u", u, size), execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_integral_float(const afsbp_grid_2d* grid, const float* u, size_t size,
                                          const afsbp_execution* execution, double* integral) {
    return result(integral, [&] {
        return afsbp::integral(plane_in(grid), values("u", u, size), execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_inner(const afsbp_grid_2d* grid, const double* u, const double* v,
                                 size_t size, const afsbp_execution* execution, double* inner) {
    return result(inner, [&] {
        const auto first = values("u", u, size);
        return afsbp::inner(plane_in(grid), first, values("v", v, size), execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_inner_float(const afsbp_grid_2d* grid, const float* u, const float* v,
                                       size_t size, const afsbp_execution* execution,
                                       double* inner) {
    return result(inner, [&] {
        const auto first = values("u", u, size);
        return afsbp::inner(plane_in(grid), first, values("v", v, size), execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_error_l2(const afsbp_grid_2d* grid, const double* u, size_t size,
                                    afsbp_function_2d f, void* context,
                                    const afsbp_execution* execution, double* error) {
    return result(error, [&] {
        return error_l2(plane_in(grid), values("u", u, size), function_2d_of(f, context),
                        execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_error_l2_float(const afsbp_grid_2d* grid, const float* u, size_t size,
                                          afsbp_function_2d f, void* context,
                                          const afsbp_execution* execution, double* error) {
    return result(error, [&] {
        return error_l2(plane_in(grid), values("u", u, size), function_2d_of(f, context),
                        execution_of(execution));
    });
}

afsbp_status afsbp_grid_2d_to_midpoints(const afsbp_grid_2d* grid, double* u, size_t size,
                                        const afsbp_execution* execution) {
    return guarded(
        [&] { to_midpoints(plane_in(grid), values("u", u, size), execution_of(execution)); });
}

afsbp_status afsbp_grid_2d_to_midpoints_float(const afsbp_grid_2d* grid, float* u, size_t size,
                                              const afsbp_execution* execution) {
    return guarded(
        [&] { to_midpoints(plane_in(grid), values("u", u, size), execution_of(execution)); });
}

afsbp_status afsbp_grid_2d_from_midpoints(const afsbp_grid_2d* grid, double* u, size_t size,
                                          const afsbp_execution* execution) {
    return guarded(
        [&] { from_midpoints(plane_in(grid), values("u", u, size), execution_of(execution)); });
}

afsbp_status afsbp_grid_2d_from_midpoints_float(const afsbp_grid_2d* grid, float* u, size_t size,
                                                const afsbp_execution* execution) {
    return guarded(
        [&] { from_midpoints(plane_in(grid), values("u", u, size), execution_of(execution)); });
}

afsbp_status afsbp_advection_2d_create(const afsbp_grid_2d* grid, double velocity_x,
                                       double velocity_y, int scheme, int variant,
                                       afsbp_advection_2d** problem) {
    return create(problem, [&] {
        const bool is_classic = choice("variant", variant, AFSBP_CLASSIC) == AFSBP_CLASSIC;
        const Advection2D made{plane_in(grid),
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
    return guarded([&] {
        const auto from = values("u", u, size);
        right_hand_side(advection_2d_of(problem), from, values("out", out, size),
                        execution_of(execution));
    });
}

afsbp_status afsbp_advection_2d_right_hand_side_float(const afsbp_advection_2d* problem,
                                                      const float* u, float* out, size_t size,
                                                      const afsbp_execution* execution) {
    return guarded([&] {
        const auto from = values("u", u, size);
        right_hand_side(advection_2d_of(problem), from, values("out", out, size),
                        execution_of(execution));
    });
}

afsbp_status afsbp_advection_2d_energy(const afsbp_advection_2d* problem, const double* u,
                                       size_t size, const afsbp_execution* execution,
                                       double* energy) {
    return result(energy, [&] {
        return afsbp::energy(advection_2d_of(problem), values("u", u, size),
                             execution_of(execution));
    });
}

afsbp_status afsbp_advection_2d_energy_float(const afsbp_advection_2d* problem, const float* u,
                                             size_t size, const afsbp_execution* execution,
                                             double* energy) {
    return result(energy, [&] {
        return afsbp::energy(advection_2d_of(problem), values("u", u, size),
                             execution_of(execution));
    });
}
