// The C API's handles and callbacks, and the C++ value of each.
#pragma once

#include "c/errors.hpp"

#include <afsbp/advection_2d.hpp>
#include <afsbp/mesh_operators.hpp>
#include <afsbp/projection.hpp>
#include <afsbp/tableau.hpp>
#include <afsbp/transport.hpp>

#include <stdexcept>
#include <string>

// NOLINTBEGIN(readability-identifier-naming): the C API's names
struct afsbp_grid {
    static constexpr const char* name = "the grid";
    afsbp::Grid value;
};

struct afsbp_mesh {
    static constexpr const char* name = "the mesh";
    afsbp::Mesh value;
};

struct afsbp_grid_2d {
    static constexpr const char* name = "the grid";
    afsbp::Grid2D value;
};

struct afsbp_operator {
    static constexpr const char* name = "the operator";
    afsbp::Operator value;
};

struct afsbp_mesh_operator {
    static constexpr const char* name = "the operator";
    afsbp::MeshOperator value;
};

struct afsbp_transport {
    static constexpr const char* name = "the problem";
    afsbp::Transport value;
};

struct afsbp_advection_2d {
    static constexpr const char* name = "the problem";
    afsbp::Advection2D value;
};

struct afsbp_tableau {
    static constexpr const char* name = "the tableau";
    afsbp::Tableau value;
};
// NOLINTEND(readability-identifier-naming)

namespace afsbp::c {

template <class Handle> const auto& value_of(const Handle* handle) {
    return at(Handle::name, handle).value;
}

inline Mass mass_of(const afsbp_operator* mass) {
    return Mass(at("the mass", mass).value);
}

inline MeshMass mass_of(const afsbp_mesh_operator* mass) {
    return MeshMass(at("the mass", mass).value);
}

// A problem or a grid in two dimensions stands for its own mass.
template <class Handle> const auto& mass_of(const Handle* handle) {
    return value_of(handle);
}

inline Function function_of(afsbp_function f, void* context) {
    return [f = &at("the function", f), context](double x) { return f(x, context); };
}

inline BatchFunction function_of(afsbp_batch_function f, void* context) {
    return
        [f = &at("the function", f), context](std::span<const double> x, std::span<double> values) {
            if (const int code = f(x.data(), values.data(), x.size(), context); code != 0) {
                throw std::runtime_error("the function returned " + std::to_string(code));
            }
        };
}

inline Function2D function_of(afsbp_function_2d f, void* context) {
    return [f = &at("the function", f), context](double x, double y) { return f(x, y, context); };
}

} // namespace afsbp::c
