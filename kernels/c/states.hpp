// The calls on states that several kinds of handle have. wrap_NAME is the body of afsbp_NAME,
// afsbp_mesh_NAME and the like, in double and in float.
#pragma once

#include "c/handles.hpp"

namespace afsbp::c {

template <class Domain, class Callback, class T>
afsbp_status wrap_project(const Domain* domain, Callback f, void* context, T* u, size_t size,
                          const afsbp_execution* execution) {
    return guarded([&] {
        project(value_of(domain), function_of(f, context), values("u", u, size),
                execution_of(execution));
    });
}

template <class Domain, class Callback, class T>
afsbp_status wrap_sample(const Domain* domain, Callback f, void* context, T* u, size_t size,
                         const afsbp_execution* execution) {
    return guarded([&] {
        sample(value_of(domain), function_of(f, context), values("u", u, size),
               execution_of(execution));
    });
}

// The place is x, or x and y.
template <class Domain, class T, class... Place>
afsbp_status wrap_reconstruct(const Domain* domain, const T* u, size_t size, double* value,
                              Place... place) {
    return result(value,
                  [&] { return reconstruct(value_of(domain), values("u", u, size), place...); });
}

template <class Domain, class T>
afsbp_status wrap_integral(const Domain* domain, const T* u, size_t size,
                           const afsbp_execution* execution, double* value) {
    return result(value, [&] {
        return integral(value_of(domain), values("u", u, size), execution_of(execution));
    });
}

template <class Domain, class T, class Callback>
afsbp_status wrap_error_l2(const Domain* domain, const T* u, size_t size, Callback f, void* context,
                           const afsbp_execution* execution, double* error) {
    return result(error, [&] {
        return error_l2(value_of(domain), values("u", u, size), function_of(f, context),
                        execution_of(execution));
    });
}

template <class Domain, class T, class Callback>
afsbp_status wrap_error_l1(const Domain* domain, const T* u, size_t size, Callback f, void* context,
                           const afsbp_execution* execution, double* error) {
    return result(error, [&] {
        return error_l1(value_of(domain), values("u", u, size), function_of(f, context),
                        execution_of(execution));
    });
}

template <class Handle, class T>
afsbp_status wrap_stage(const Handle* op, const T* u, const T* w, T* out, size_t size, double alpha,
                        double beta, const afsbp_execution* execution) {
    return guarded([&] {
        const auto to = values("out", out, size); // first, since an apply passes it as w too
        stage(value_of(op), values("u", u, size), values("w", w, size), to, alpha, beta,
              execution_of(execution));
    });
}

template <class Handle, class T>
afsbp_status wrap_energy(const Handle* mass, const T* u, size_t size,
                         const afsbp_execution* execution, double* value) {
    return result(value, [&] {
        return energy(mass_of(mass), values("u", u, size), execution_of(execution));
    });
}

template <class Handle, class T>
afsbp_status wrap_inner(const Handle* mass, const T* u, const T* v, size_t size,
                        const afsbp_execution* execution, double* value) {
    return result(value, [&] {
        return inner(mass_of(mass), values("u", u, size), values("v", v, size),
                     execution_of(execution));
    });
}

// Only a problem that depends on the time is given one.
template <class Problem, class T, class... Time>
afsbp_status wrap_right_hand_side(const Problem* problem, const T* u, T* out, size_t size,
                                  const afsbp_execution* execution, Time... time) {
    return guarded([&] {
        right_hand_side(value_of(problem), time..., values("u", u, size), values("out", out, size),
                        execution_of(execution));
    });
}

} // namespace afsbp::c
