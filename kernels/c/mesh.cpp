#include "c/states.hpp"

#include <limits>

using namespace afsbp;
using namespace afsbp::c;

namespace {

Ends ends_of(int ends) {
    return choice("ends", ends, AFSBP_OPEN) == AFSBP_OPEN ? Ends::open : Ends::periodic;
}

Transport transport_on(const afsbp_mesh* mesh, const AnyFunction& speed, int scheme,
                       afsbp_function inflow, void* context, const afsbp_execution* execution) {
    if (inflow == nullptr) {
        return {value_of(mesh), speed, scheme_of(scheme), 0, execution_of(execution)};
    }
    const AnyFunction given = function_of(inflow, context);
    return {value_of(mesh), speed, scheme_of(scheme), given, execution_of(execution)};
}

} // namespace

afsbp_status afsbp_mesh_create(const double* edges, size_t count, int ends, afsbp_mesh** mesh) {
    return create(mesh, [&] { return Mesh(values("the edges", edges, count), ends_of(ends)); });
}

afsbp_status afsbp_mesh_create_uniform(const afsbp_grid* grid, int ends, afsbp_mesh** mesh) {
    return create(mesh, [&] { return Mesh(value_of(grid), ends_of(ends)); });
}

void afsbp_mesh_destroy(afsbp_mesh* mesh) {
    delete mesh;
}

size_t afsbp_mesh_cells(const afsbp_mesh* mesh) {
    return mesh != nullptr ? mesh->value.cells() : 0;
}

size_t afsbp_mesh_size(const afsbp_mesh* mesh) {
    return mesh != nullptr ? mesh->value.size() : 0;
}

double afsbp_mesh_edge(const afsbp_mesh* mesh, size_t cell) {
    return mesh != nullptr && cell <= mesh->value.cells()
               ? mesh->value.edge(cell)
               : std::numeric_limits<double>::quiet_NaN();
}

afsbp_status afsbp_mesh_project(const afsbp_mesh* mesh, afsbp_function f, void* context, double* u,
                                size_t size, const afsbp_execution* execution) {
    return wrap_project(mesh, f, context, u, size, execution);
}

afsbp_status afsbp_mesh_project_float(const afsbp_mesh* mesh, afsbp_function f, void* context,
                                      float* u, size_t size, const afsbp_execution* execution) {
    return wrap_project(mesh, f, context, u, size, execution);
}

afsbp_status afsbp_mesh_sample(const afsbp_mesh* mesh, afsbp_function f, void* context, double* u,
                               size_t size, const afsbp_execution* execution) {
    return wrap_sample(mesh, f, context, u, size, execution);
}

afsbp_status afsbp_mesh_sample_float(const afsbp_mesh* mesh, afsbp_function f, void* context,
                                     float* u, size_t size, const afsbp_execution* execution) {
    return wrap_sample(mesh, f, context, u, size, execution);
}

afsbp_status afsbp_mesh_reconstruct(const afsbp_mesh* mesh, const double* u, size_t size, double x,
                                    double* value) {
    return wrap_reconstruct(mesh, u, size, value, x);
}

afsbp_status afsbp_mesh_reconstruct_float(const afsbp_mesh* mesh, const float* u, size_t size,
                                          double x, double* value) {
    return wrap_reconstruct(mesh, u, size, value, x);
}

afsbp_status afsbp_mesh_integral(const afsbp_mesh* mesh, const double* u, size_t size,
                                 const afsbp_execution* execution, double* integral) {
    return wrap_integral(mesh, u, size, execution, integral);
}

afsbp_status afsbp_mesh_integral_float(const afsbp_mesh* mesh, const float* u, size_t size,
                                       const afsbp_execution* execution, double* integral) {
    return wrap_integral(mesh, u, size, execution, integral);
}

afsbp_status afsbp_mesh_error_l2(const afsbp_mesh* mesh, const double* u, size_t size,
                                 afsbp_function f, void* context, const afsbp_execution* execution,
                                 double* error) {
    return wrap_error_l2(mesh, u, size, f, context, execution, error);
}

afsbp_status afsbp_mesh_error_l2_float(const afsbp_mesh* mesh, const float* u, size_t size,
                                       afsbp_function f, void* context,
                                       const afsbp_execution* execution, double* error) {
    return wrap_error_l2(mesh, u, size, f, context, execution, error);
}

afsbp_status afsbp_mesh_derivative_central(const afsbp_mesh* mesh, afsbp_mesh_operator** op) {
    return create(op, [&] { return derivative_central(value_of(mesh)); });
}

afsbp_status afsbp_mesh_derivative_minus(const afsbp_mesh* mesh, afsbp_mesh_operator** op) {
    return create(op, [&] { return derivative_minus(value_of(mesh)); });
}

afsbp_status afsbp_mesh_derivative_plus(const afsbp_mesh* mesh, afsbp_mesh_operator** op) {
    return create(op, [&] { return derivative_plus(value_of(mesh)); });
}

afsbp_status afsbp_mesh_mass_diagonal(const afsbp_mesh* mesh, afsbp_mesh_operator** mass) {
    return create(mass, [&] { return mass_diagonal(value_of(mesh)); });
}

afsbp_status afsbp_mesh_mass_radau(const afsbp_mesh* mesh, double speed,
                                   afsbp_mesh_operator** mass) {
    return create(mass, [&] { return mass_radau(value_of(mesh), speed); });
}

afsbp_status afsbp_mesh_transpose(const afsbp_mesh_operator* op, afsbp_mesh_operator** transposed) {
    return create(transposed, [&] { return transpose(value_of(op)); });
}

void afsbp_mesh_operator_destroy(afsbp_mesh_operator* op) {
    delete op;
}

afsbp_status afsbp_mesh_apply(const afsbp_mesh_operator* op, const double* u, double* out,
                              size_t size, double alpha, double beta,
                              const afsbp_execution* execution) {
    return wrap_stage(op, u, out, out, size, alpha, beta, execution);
}

afsbp_status afsbp_mesh_apply_float(const afsbp_mesh_operator* op, const float* u, float* out,
                                    size_t size, double alpha, double beta,
                                    const afsbp_execution* execution) {
    return wrap_stage(op, u, out, out, size, alpha, beta, execution);
}

afsbp_status afsbp_mesh_stage(const afsbp_mesh_operator* op, const double* u, const double* w,
                              double* out, size_t size, double alpha, double beta,
                              const afsbp_execution* execution) {
    return wrap_stage(op, u, w, out, size, alpha, beta, execution);
}

afsbp_status afsbp_mesh_stage_float(const afsbp_mesh_operator* op, const float* u, const float* w,
                                    float* out, size_t size, double alpha, double beta,
                                    const afsbp_execution* execution) {
    return wrap_stage(op, u, w, out, size, alpha, beta, execution);
}

afsbp_status afsbp_mesh_energy(const afsbp_mesh_operator* mass, const double* u, size_t size,
                               const afsbp_execution* execution, double* energy) {
    return wrap_energy(mass, u, size, execution, energy);
}

afsbp_status afsbp_mesh_energy_float(const afsbp_mesh_operator* mass, const float* u, size_t size,
                                     const afsbp_execution* execution, double* energy) {
    return wrap_energy(mass, u, size, execution, energy);
}

afsbp_status afsbp_mesh_inner(const afsbp_mesh_operator* mass, const double* u, const double* v,
                              size_t size, const afsbp_execution* execution, double* inner) {
    return wrap_inner(mass, u, v, size, execution, inner);
}

afsbp_status afsbp_mesh_inner_float(const afsbp_mesh_operator* mass, const float* u, const float* v,
                                    size_t size, const afsbp_execution* execution, double* inner) {
    return wrap_inner(mass, u, v, size, execution, inner);
}

afsbp_status afsbp_transport_create(const afsbp_mesh* mesh, afsbp_function speed, int scheme,
                                    afsbp_function inflow, void* context,
                                    const afsbp_execution* execution, afsbp_transport** problem) {
    return create(problem, [&] {
        return transport_on(mesh, function_of(speed, context), scheme, inflow, context, execution);
    });
}

afsbp_status afsbp_transport_create_constant(const afsbp_mesh* mesh, double speed, int scheme,
                                             afsbp_function inflow, void* context,
                                             const afsbp_execution* execution,
                                             afsbp_transport** problem) {
    return create(problem,
                  [&] { return transport_on(mesh, speed, scheme, inflow, context, execution); });
}

void afsbp_transport_destroy(afsbp_transport* problem) {
    delete problem;
}

afsbp_status afsbp_transport_right_hand_side(const afsbp_transport* problem, double time,
                                             const double* u, double* out, size_t size,
                                             const afsbp_execution* execution) {
    return wrap_right_hand_side(problem, u, out, size, execution, time);
}

afsbp_status afsbp_transport_right_hand_side_float(const afsbp_transport* problem, double time,
                                                   const float* u, float* out, size_t size,
                                                   const afsbp_execution* execution) {
    return wrap_right_hand_side(problem, u, out, size, execution, time);
}

afsbp_status afsbp_transport_energy(const afsbp_transport* problem, const double* u, size_t size,
                                    const afsbp_execution* execution, double* energy) {
    return wrap_energy(problem, u, size, execution, energy);
}

afsbp_status afsbp_transport_energy_float(const afsbp_transport* problem, const float* u,
                                          size_t size, const afsbp_execution* execution,
                                          double* energy) {
    return wrap_energy(problem, u, size, execution, energy);
}
