#include "binding.hpp"

namespace afsbp::python {
namespace {

Ends ends_of(std::string_view name) {
    if (name != "periodic" && name != "open") {
        throw std::invalid_argument("the ends are 'periodic' or 'open', not '" + std::string(name) +
                                    "'");
    }
    return name == "open" ? Ends::open : Ends::periodic;
}

// The caller keeps a function alive.
AnyFunction any_function_of(nb::handle f, bool vectorized) {
    if (PyCallable_Check(f.ptr()) != 0) {
        return vectorized ? AnyFunction(batch_function_of(f)) : AnyFunction(function_of(f));
    }
    double constant = 0;
    if (!nb::try_cast(f, constant)) {
        throw nb::type_error(
            nb::str("expected a number or a function, not {!r}").format(f).c_str());
    }
    return constant;
}

void bind_mesh_types(nb::module_& module) {
    nb::class_<Mesh>(module, "Mesh")
        .def("__init__", [](Mesh* mesh, const Grid& grid,
                            std::string_view ends) { new (mesh) Mesh(grid, ends_of(ends)); })
        .def("__init__",
             [](Mesh* mesh, const Array<const double>& edges, std::string_view ends) {
                 new (mesh) Mesh(span_of(edges), ends_of(ends));
             })
        .def("fields",
             [](const Mesh& mesh) {
                 return std::tuple(mesh.grid(), mesh.is_open(), mesh.is_uniform());
             })
        .def("edges",
             [](const Mesh& mesh) {
                 std::vector<double> edges(mesh.cells() + 1);
                 for (std::size_t i = 0; i < edges.size(); ++i) {
                     edges[i] = mesh.edge(i);
                 }
                 return array_of(std::move(edges));
             })
        .def("equals", [](const Mesh& a, const Mesh& b) { return a == b; });

    using Kind = MeshOperator::Kind;
    nb::enum_<Kind>(module, "MeshKind")
        .value("central", Kind::central)
        .value("minus", Kind::minus)
        .value("plus", Kind::plus)
        .value("diagonal", Kind::diagonal)
        .value("radau_positive", Kind::radau_positive)
        .value("radau_negative", Kind::radau_negative);
    nb::class_<MeshOperator>(module, "MeshOperator").def(nb::init<Mesh, Kind, bool>());
    module.def("radau_kind",
               [](const Mesh& mesh, double speed) { return mass_radau(mesh, speed).kind(); });
    module.def("triplets", [](const MeshOperator& op) { return columns_of(triplets(op)); });

    nb::class_<Transport>(module, "Transport")
        .def("__init__",
             [](Transport* problem, const Mesh& mesh, nb::handle speed, bool vectorized,
                std::string_view scheme, nb::handle inflow) {
                 const AnyFunction c = any_function_of(speed, vectorized);
                 // More threads would only wait for the GIL.
                 new (problem) Transport(mesh, c, scheme_of(scheme), any_function_of(inflow, false),
                                         {.threads = c.constant() ? 0 : 1});
             })
        .def("fields",
             [](const Transport& problem) {
                 return std::pair(cfl_per_time(problem), problem.has_one_sign());
             })
        .def("exact_solution", [](const Transport& problem, nb::handle initial, double time) {
            return std::function([exact = exact_solution(problem, any_function_of(initial, false),
                                                         time)](const Array<const double>& x) {
                std::vector<double> values(x.size());
                exact(span_of(x), values);
                return array_of(std::move(values));
            });
        });
}

// As on a grid, and under the same names.
template <class T> void bind_mesh_kernels(nb::module_& module) {
    using In = Array<const T>;
    using Out = Array<T>;
    const auto exact = [](const char* name) { return nb::arg(name).noconvert(); };

    module.def(
        "stage",
        [](const MeshOperator& op, const In& u, const In& w, const Out& out, double alpha,
           double beta, const ExecutionTuple& execution) {
            stage(op, span_of(u), span_of(w), span_of(out), alpha, beta, execution_of(execution));
        },
        "op"_a, exact("u"), exact("w"), exact("out"), "alpha"_a, "beta"_a, "execution"_a,
        WithoutGil());
    module.def(
        "inner",
        [](const MeshOperator& mass, const In& u, const In& v, const ExecutionTuple& execution) {
            return inner(MeshMass(mass), span_of(u), span_of(v), execution_of(execution));
        },
        "mass"_a, exact("u"), exact("v"), "execution"_a, WithoutGil());
}

} // namespace

void bind_mesh(nb::module_& module) {
    bind_mesh_types(module);
    bind_rates<Transport>(module);
    bind_mesh_kernels<double>(module);
    bind_mesh_kernels<float>(module);
}

} // namespace afsbp::python
