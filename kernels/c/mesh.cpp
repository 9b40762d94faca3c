#include "c/errors.hpp"

#include <afsbp/mesh_operators.hpp>
#include <afsbp/transport.hpp>

#include <limits>

using namespace afsbp;
using namespace afsbp::c;

// NOLINTBEGIN(readability-identifier-naming): the C API's names
struct afsbp_mesh {
    Mesh value;
};

struct afsbp_mesh_operator {
    MeshOperator value;
};
// NOLINTEND(readability-identifier-naming)

namespace {

const Mesh& mesh_in(const afsbp_mesh* mesh) {
    return at("the mesh", mesh).value;
}

const MeshOperator& operator_in(const afsbp_mesh_operator* op) {
    return at("the operator", op).value;
}

Ends ends_of(int ends) {
    return choice("ends", ends, AFSBP_OPEN) == AFSBP_OPEN ? Ends::open : Ends::periodic;
}

AnyFunction any_function_of(afsbp_function f, void* context) {
    return [f = &at("the function", f), context](double x) { return f(x, context); };
}

Transport transport_on(const afsbp_mesh* mesh, const AnyFunction& speed, int scheme,
                       afsbp_function inflow, void* context, const afsbp_execution* execution) {
    if (inflow == nullptr) {
        return {mesh_in(mesh), speed, scheme_of(scheme), 0, execution_of(execution)};
    }
    const AnyFunction given = any_function_of(inflow, context);
    return {mesh_in(mesh), speed, scheme_of(scheme), given, execution_of(execution)};
}

} // namespace

afsbp_status afsbp_mesh_create(const double* edges, size_t count, int ends, afsbp_mesh** mesh) {
    return create(mesh, [&] { return Mesh(values("the edges", edges, count), ends_of(ends)); });
}

afsbp_status afsbp_mesh_create_uniform(const afsbp_grid* grid, int ends, afsbp_mesh** mesh) {
    return create(mesh, [&] { return Mesh(grid_of(grid), ends_of(ends)); });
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
    return guarded([&] {
        project(mesh_in(mesh), any_function_of(f, context), values("u", u, size),
                execution_of(execution));
    });
}

afsbp_status afsbp_mesh_project_float(const afsbp_mesh* mesh, afsbp_function f, void* context,
                                      float* u, size_t size, const afsbp_execution* execution) {
    return guarded([&] {
        project(mesh_in(mesh), any_function_of(f, context), values("u", u, size),
                execution_of(execution));
    });
}

afsbp_status afsbp_mesh_sample(const afsbp_mesh* mesh, afsbp_function f, void* context, double* u,
                               size_t size, const afsbp_execution* execution) {
    return guarded([&] {
        sample(mesh_in(mesh), any_function_of(f, context), values("u", u, size),
               execution_of(execution));
    });
}

afsbp_status afsbp_mesh_sample_float(const afsbp_mesh* mesh, afsbp_function f, void* context,
                                     float* u, size_t size, const afsbp_execution* execution) {
    return guarded([&] {
        sample(mesh_in(mesh), any_function_of(f, context), values("u", u, size),
               execution_of(execution));
    });
}

afsbp_status afsbp_mesh_reconstruct(const afsbp_mesh* mesh, const double* u, size_t size, double x,
                                    double* value) {
    return result(value, [&] { return reconstruct(mesh_in(mesh), values("u", u, size), x); });
}

afsbp_status afsbp_mesh_reconstruct_float(const afsbp_mesh* mesh, const float* u, size_t size,
                                          double x, double* value) {
    return result(value, [&] { return reconstruct(mesh_in(mesh), values("u", u, size), x); });
}

afsbp_status afsbp_mesh_integral(const afsbp_mesh* mesh, const double* u, size_t size,
                                 const afsbp_execution* execution, double* integral) {
    return result(integral, [&] {
        return afsbp::integral(mesh_in(mesh), values("u", u, size), execution_of(execution));
    });
}

afsbp_status afsbp_mesh_integral_float(const afsbp_mesh* mesh, const float* u, size_t size,
                                       const afsbp_execution* execution, double* integral) {
    return result(integral, [&] {
        return afsbp::integral(mesh_in(mesh), values("u", u, size), execution_of(execution));
    });
}

afsbp_status afsbp_mesh_error_l2(const afsbp_mesh* mesh, const double* u, size_t size,
                                 afsbp_function f, void* context, const afsbp_execution* execution,
                                 double* error) {
    return result(error, [&] {
        return error_l2(mesh_in(mesh), values("u", u, size), any_function_of(f, context),
                        execution_of(execution));
    });
}

afsbp_status afsbp_mesh_error_l2_float(const afsbp_mesh* mesh, const float* u, size_t size,
                                       afsbp_function f, void* context,
                                       const afsbp_execution* execution, double* error) {
    return result(error, [&] {
        return error_l2(mesh_in(mesh), values("u", u, size), any_function_of(f, context),
                        execution_of(execution));
    });
}

afsbp_status afsbp_mesh_derivative_central(const afsbp_mesh* mesh, afsbp_mesh_operator** op) {
    return create(op, [&] { return derivative_central(mesh_in(mesh)); });
}

afsbp_status afsbp_mesh_derivative_minus(const afsbp_mesh* mesh, afsbp_mesh_operator** op) {
    return create(op, [&] { return derivative_minus(mesh_in(mesh)); });
}

afsbp_status afsbp_mesh_derivative_plus(const afsbp_mesh* mesh, afsbp_mesh_operator** op) {
    return create(op, [&] { return derivative_plus(mesh_in(mesh)); });
}

afsbp_status afsbp_mesh_mass_diagonal(const afsbp_mesh* mesh, afsbp_mesh_operator** mass) {
    return create(mass, [&] { return mass_diagonal(mesh_in(mesh)); });
}

afsbp_status afsbp_mesh_mass_radau(const afsbp_mesh* mesh, double speed,
                                   afsbp_mesh_operator** mass) {
    return create(mass, [&] { return mass_radau(mesh_in(mesh), speed); });
}

afsbp_status afsbp_mesh_transpose(const afsbp_mesh_operator* op, afsbp_mesh_operator** transposed) {
    return create(transposed, [&] { return transpose(operator_in(op)); });
}

void afsbp_mesh_operator_destroy(afsbp_mesh_operator* op) {
    delete op;
}

afsbp_status afsbp_mesh_apply(const afsbp_mesh_operator* op, const double* u, double* out,
                              size_t size, double alpha, double beta,
                              const afsbp_execution* execution) {
    return afsbp_mesh_stage(op, u, out, out, size, alpha, beta, execution);
}

afsbp_status afsbp_mesh_apply_float(const afsbp_mesh_operator* op, const float* u, float* out,
                                    size_t size, double alpha, double beta,
                                    const afsbp_execution* execution) {
    return afsbp_mesh_stage_float(op, u, out, out, size, alpha, beta, execution);
}

afsbp_status afsbp_mesh_stage(const afsbp_mesh_operator* op, const double* u, const double* w,
                              double* out, size_t size, double alpha, double beta,
                              const afsbp_execution* execution) {
    return guarded([&] {
        const auto to = values("out", out, size);
        stage(operator_in(op), values("u", u, size), values("w", w, size), to, alpha, beta,
              execution_of(execution));
    });
}

afsbp_status afsbp_mesh_stage_float(const afsbp_mesh_operator* op, const float* u, const float* w,
                                    float* out, size_t size, double alpha, double beta,
                                    const afsbp_execution* execution) {
    return guarded([&] {
        const auto to = values("out", out, size);
        stage(operator_in(op), values("u", u, size), values("w", w, size), to, alpha, beta,
              execution_of(execution));
    });
}

afsbp_status afsbp_mesh_energy(const afsbp_mesh_operator* mass, const double* u, size_t size,
                               const afsbp_execution* execution, double* energy) {
    return afsbp_mesh_inner(mass, u, u, size, execution, energy);
}

afsbp_status afsbp_mesh_energy_float(const afsbp_mesh_operator* mass, const float* u, size_t size,
                                     const afsbp_execution* execution, double* energy) {
    return afsbp_mesh_inner_float(mass, u, u, size, execution, energy);
}

afsbp_status afsbp_mesh_inner(const afsbp_mesh_operator* mass, const double* u, const double* v,
                              size_t size, const afsbp_execution* execution, double* inner) {
    return result(inner, [&] {
        const auto first = values("u", u, size);
        return afsbp::inner(MeshMass(operator_in(mass)), first, values("v", v, size),
                            execution_of(execution));
    });
}

afsbp_status afsbp_mesh_inner_float(const afsbp_mesh_operator* mass, const float* u, const float* v,
                                    size_t size, const afsbp_execution* execution, double* inner) {
    return result(inner, [&] {
        const auto first = values("u", u, size);
        return afsbp::inner(MeshMass(operator_in(mass)), first, values("v", v, size),
                            execution_of(execution));
    });
}

afsbp_status afsbp_transport_create(const afsbp_mesh* mesh, afsbp_function speed, int scheme,
                                    afsbp_function inflow, void* context,
                                    const afsbp_execution* execution, afsbp_transport** problem) {
    return create(problem, [&] {
        return transport_on(mesh, any_function_of(speed, context), scheme, inflow, context,
                            execution);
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
    return guarded([&] {
        right_hand_side(transport_of(problem), time, values("u", u, size), values("out", out, size),
                        execution_of(execution));
    });
}

afsbp_status afsbp_transport_right_hand_side_float(const afsbp_transport* problem, double time,
                                                   const float* u, float* out, size_t size,
                                                   const afsbp_execution* execution) {
    return guarded([&] {
        right_hand_side(transport_of(problem), time, values("u", u, size), values("out", out, size),
                        execution_of(execution));
    });
}

afsbp_status afsbp_transport_energy(const afsbp_transport* problem, const double* u, size_t size,
                                    const afsbp_execution* execution, double* energy) {
    return result(energy, [&] {
        return afsbp::energy(transport_of(problem), values("u", u, size), execution_of(execution));
    });
}

afsbp_status afsbp_transport_energy_float(const afsbp_transport* problem, const float* u,
                                          size_t size, const afsbp_execution* execution,
                                          double* energy) {
    return result(energy, [&] {
        return afsbp::energy(transport_of(problem), values("u", u, size), execution_of(execution));
    });
}
