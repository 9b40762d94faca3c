#include "binding.hpp"

namespace afsbp::python {
namespace {

Variant variant_of(std::string_view name) {
    if (name != "tensor" && name != "classic") {
        throw std::invalid_argument("the variant is 'tensor' or 'classic', not '" +
                                    std::string(name) + "'");
    }
    return name == "tensor" ? Variant::tensor : Variant::classic;
}

void bind_plane_types(nb::module_& module) {
    nb::class_<Grid2D>(module, "Grid2D").def(nb::init<Grid, Grid>());
    nb::class_<Advection2D>(module, "Advection2D")
        .def("__init__",
             [](Advection2D* problem, const Grid2D& grid, std::array<double, 2> velocity,
                std::string_view scheme, std::string_view variant) {
                 new (problem) Advection2D{grid, velocity, scheme_of(scheme), variant_of(variant)};
             })
        .def("cfl_per_time", [](const Advection2D& problem) { return cfl_per_time(problem); })
        .def("cfl_limit", [](const Advection2D& problem,
                             const Tableau& tableau) { return cfl_limit(tableau, problem); })
        .def(
            "eigenvalues",
            [](const Advection2D& problem, double theta_x, double theta_y) {
                return eigenvalues(problem, theta_x, theta_y);
            },
            "theta_x"_a, "theta_y"_a)
        .def(
            "spectrum",
            [](const Advection2D& problem, const ExecutionTuple& execution) {
                const auto [radius, growth, mode] = spectrum(problem, execution_of(execution));
                return std::tuple(radius, growth, std::pair(mode[0], mode[1]));
            },
            WithoutGil());
}

// States come flattened.
template <class T> void bind_plane_kernels(nb::module_& module) {
    using In = Array<const T>;
    using Out = Array<T>;
    const auto exact = [](const char* name) { return nb::arg(name).noconvert(); };

    module.def(
        "inner",
        [](const Grid2D& grid, const In& u, const In& v, const ExecutionTuple& execution) {
            return inner(grid, span_of(u), span_of(v), execution_of(execution));
        },
        "mass"_a, exact("u"), exact("v"), "execution"_a, WithoutGil());
    module.def(
        "convert_edges",
        [](const Grid2D& grid, const Out& u, bool wants_midpoints,
           const ExecutionTuple& execution) {
            wants_midpoints ? to_midpoints(grid, span_of(u), execution_of(execution))
                            : from_midpoints(grid, span_of(u), execution_of(execution));
        },
        "grid"_a, exact("u"), "wants_midpoints"_a, "execution"_a, WithoutGil());
}

} // namespace

void bind_plane(nb::module_& module) {
    bind_plane_types(module);
    bind_rates<Advection2D>(module);
    bind_plane_kernels<double>(module);
    bind_plane_kernels<float>(module);
}

} // namespace afsbp::python
