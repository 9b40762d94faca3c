#include "binding.hpp"

namespace afsbp::python {
namespace {

auto fields_of(const Grid& grid) {
    return nb::make_tuple(grid.x_min(), grid.x_max(), grid.cells());
}

double number_of(const char* name, nb::handle value) {
    double number = 0;
    if (!nb::try_cast(value, number)) {
        throw nb::type_error(nb::str("{} must be a number, not {!r}").format(name, value).c_str());
    }
    return number;
}

void bind_grid(nb::module_& module) {
    nb::class_<Grid>(module, "Grid", "Equal cells on the periodic interval [x_min, x_max).")
        .def(
            "__init__",
            [](Grid* grid, nb::handle x_min, nb::handle x_max, nb::handle cells) {
                new (grid) Grid(number_of("x_min", x_min), number_of("x_max", x_max),
                                count_of("cells", cells));
            },
            "x_min"_a, "x_max"_a, "cells"_a,
            nb::sig("def __init__(self, x_min: float, x_max: float, cells: float) -> None"))
        .def_prop_ro("x_min", [](const Grid& grid) { return grid.x_min(); })
        .def_prop_ro("x_max", [](const Grid& grid) { return grid.x_max(); })
        .def_prop_ro("length", [](const Grid& grid) { return grid.length(); })
        .def_prop_ro("dx", [](const Grid& grid) { return grid.dx(); })
        .def_prop_ro("cells", [](const Grid& grid) { return grid.cells(); })
        .def_prop_ro(
            "size", [](const Grid& grid) { return grid.size(); },
            "The number of values in a state: 2 cells.")
        .def(
            "edge",
            [](const Grid& grid, nb::handle cell) {
                const std::int64_t index = count_of("cell", cell);
                if (index < 0) {
                    throw nb::type_error("cell must not be negative");
                }
                return grid.edge(static_cast<std::size_t>(index));
            },
            "cell"_a, nb::sig("def edge(self, cell: float) -> float"), "The left edge of a cell.")
        .def(
            "__eq__", [](const Grid& a, const Grid& b) { return a == b; }, nb::is_operator(),
            nb::sig("def __eq__(self, other: object, /) -> bool"))
        .def("__hash__", [](const Grid& grid) { return nb::hash(fields_of(grid)); })
        .def("__repr__", [](const Grid& grid) { return nb::str("Grid{}").format(fields_of(grid)); })
        .def("__getstate__",
             [](const Grid& grid) { return std::tuple(grid.x_min(), grid.x_max(), grid.cells()); })
        .def("__setstate__", [](Grid& grid, const std::tuple<double, double, std::size_t>& fields) {
            new (&grid) Grid(std::make_from_tuple<Grid>(fields));
        });
}

// The memory of an object if it is one contiguous and aligned state of double.
class DoubleBuffer {
public:
    DoubleBuffer(nb::handle array, int flags)
        : is_held_(PyObject_GetBuffer(array.ptr(), &view_,
                                      flags | PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) == 0) {
        PyErr_Clear();
    }
    DoubleBuffer(const DoubleBuffer&) = delete;
    DoubleBuffer& operator=(const DoubleBuffer&) = delete;
    ~DoubleBuffer() {
        if (is_held_) {
            PyBuffer_Release(&view_);
        }
    }

    // Empty for any other.
    [[nodiscard]] std::span<double> values() const {
        const bool suits = is_held_ && view_.ndim == 1 && std::string_view(view_.format) == "d" &&
                           reinterpret_cast<std::uintptr_t>(view_.buf) % sizeof(double) == 0;
        return {static_cast<double*>(view_.buf),
                suits ? static_cast<std::size_t>(view_.shape[0]) : 0};
    }

private:
    Py_buffer view_{};
    bool is_held_;
};

// out = op u, or false if an array does not suit. On a small grid, nanobind's arrays and releasing
// the GIL would take several times as long as the product.
bool try_product(const Operator& op, nb::handle u, nb::handle out) {
    const DoubleBuffer from(u, PyBUF_SIMPLE);
    const DoubleBuffer to(out, PyBUF_WRITABLE);
    if (from.values().size() != op.grid().size()) {
        return false;
    }
    apply(op, from.values(), to.values());
    return true;
}

void bind_matrices(nb::module_& module) {
    nb::class_<Operator>(module, "Operator")
        .def("__init__",
             [](Operator* op, const Grid& grid, const StencilRows& rows, double scale,
                double mean_weight) {
                 new (op) Operator(grid, stencil_of(rows), scale, mean_weight);
             })
        .def("fields",
             [](const Operator& op) {
                 return std::tuple(op.grid(), rows_of(op.stencil()), op.scale(), op.mean_weight());
             })
        .def("try_product", try_product, "u"_a, "out"_a)
        .def("require_symmetric", [](const Operator& op) { (void)Mass(op); });

    module.def("derivative_central", nb::overload_cast<const Grid&>(derivative_central));
    module.def("derivative_minus", nb::overload_cast<const Grid&>(derivative_minus));
    module.def("derivative_plus", nb::overload_cast<const Grid&>(derivative_plus));
    module.def("dissipation", dissipation);
    module.def("transpose", nb::overload_cast<const Operator&>(transpose));
    module.def("mass_diagonal", [](const Grid& grid) -> Operator { return mass_diagonal(grid); });
    module.def("mass_upwind", [](const Grid& grid) -> Operator { return mass_upwind(grid); });
    module.def("mass_upwind_definite",
               [](const Grid& grid) -> Operator { return mass_upwind_definite(grid); });
    module.def("mass_radau",
               [](const Grid& grid, double speed) -> Operator { return mass_radau(grid, speed); });
    module.def("mass_banded",
               [](const Grid& grid, double m_v, double m_p, double m_vv, double m_vvp,
                  double m_vvv) -> Operator {
                   return mass_banded(grid, {m_v, m_p, m_vv, m_vvp, m_vvv});
               });
    module.def("normalise", [](const Operator& mass) -> Operator { return normalise(Mass(mass)); });
}

// No array is converted here: a converted output would be written and thrown away.
template <class T> void bind_kernels(nb::module_& module) {
    using In = Array<const T>;
    using Out = Array<T>;
    const auto exact = [](const char* name) { return nb::arg(name).noconvert(); };

    module.def(
        "stage",
        [](const Operator& op, const In& u, const In& w, const Out& out, double alpha, double beta,
           const ExecutionTuple& execution) {
            stage(op, span_of(u), span_of(w), span_of(out), alpha, beta, execution_of(execution));
        },
        "op"_a, exact("u"), exact("w"), exact("out"), "alpha"_a, "beta"_a, "execution"_a,
        WithoutGil());
    module.def(
        "apply_along",
        [](const Operator& op, std::size_t axis, const std::vector<std::size_t>& shape, const In& u,
           const Out& out, double alpha, double beta, const ExecutionTuple& execution) {
            apply_along(op, axis, shape, span_of(u), span_of(out), alpha, beta,
                        execution_of(execution));
        },
        "op"_a, "axis"_a, "shape"_a, exact("u"), exact("out"), "alpha"_a, "beta"_a, "execution"_a,
        WithoutGil());
    module.def(
        "inner",
        [](const Operator& mass, const In& u, const In& v, const ExecutionTuple& execution) {
            return inner(Mass(mass), span_of(u), span_of(v), execution_of(execution));
        },
        "mass"_a, exact("u"), exact("v"), "execution"_a, WithoutGil());
}

} // namespace

void bind_operators(nb::module_& module) {
    bind_grid(module);
    bind_matrices(module);
    bind_kernels<double>(module);
    bind_kernels<float>(module);
}

} // namespace afsbp::python
