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

// f takes two arrays, and returns a contiguous one of float64. The caller keeps it alive.
Function2D function_2d_of(nb::handle f) {
    return [f](std::span<const double> x, std::span<const double> y, std::span<double> values) {
        with_gil([&] {
            check_signals();
            const auto result =
                nb::cast<Array<const double>>(f(array_of(std::vector(x.begin(), x.end())),
                                                array_of(std::vector(y.begin(), y.end()))));
            std::copy_n(result.data(), std::min(result.size(), values.size()), values.begin());
        });
    };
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
        "plane_rates",
        [](const Advection2D& problem, const In& u, const Out& out,
           const ExecutionTuple& execution) {
            right_hand_side(problem, span_of(u), span_of(out), execution_of(execution));
        },
        "problem"_a, exact("u"), exact("out"), "execution"_a, WithoutGil());
    module.def(
        "plane_energy",
        [](const Advection2D& problem, const In& u, const ExecutionTuple& execution) {
            return energy(problem, span_of(u), execution_of(execution));
        },
        "problem"_a, exact("u"), "execution"_a, WithoutGil());
    module.def(
        "plane_inner",
        [](const Grid2D& grid, const In& u, const In& v, const ExecutionTuple& execution) {
            return inner(grid, span_of(u), span_of(v), execution_of(execution));
        },
        "grid"_a, exact("u"), exact("v"), "execution"_a, WithoutGil());
    module.def(
        "plane_integral",
        [](const Grid2D& grid, const In& u, const ExecutionTuple& execution) {
            return integral(grid, span_of(u), execution_of(execution));
        },
        "grid"_a, exact("u"), "execution"_a, WithoutGil());
    module.def(
        "convert_edges",
        [](const Grid2D& grid, const Out& u, bool wants_midpoints,
           const ExecutionTuple& execution) {
            wants_midpoints ? to_midpoints(grid, span_of(u), execution_of(execution))
                            : from_midpoints(grid, span_of(u), execution_of(execution));
        },
        "grid"_a, exact("u"), "wants_midpoints"_a, "execution"_a, WithoutGil());
    module.def(
        "plane_reconstruct",
        [](const Grid2D& grid, const In& u, const Array<const double>& x,
           const Array<const double>& y) {
            std::vector<double> values(std::min(x.size(), y.size()));
            {
                const ReleasedGil released;
                for (std::size_t i = 0; i < values.size(); ++i) {
                    values[i] = reconstruct(grid, span_of(u), x.data()[i], y.data()[i]);
                }
            }
            return array_of(std::move(values));
        },
        "grid"_a, exact("u"), exact("x"), exact("y"));
    module.def(
        "plane_project",
        [](const Grid2D& grid, nb::handle f, const Out& u) {
            project(grid, function_2d_of(f), span_of(u), {.threads = 1});
            return unconverged();
        },
        "grid"_a, "f"_a, exact("u"));
    module.def(
        "plane_sample",
        [](const Grid2D& grid, nb::handle f, const Out& u) {
            sample(grid, function_2d_of(f), span_of(u), {.threads = 1});
        },
        "grid"_a, "f"_a, exact("u"));
    module.def(
        "plane_error_l2",
        [](const Grid2D& grid, const In& u, nb::handle f) {
            const double error = error_l2(grid, span_of(u), function_2d_of(f), {.threads = 1});
            return std::pair(error, unconverged());
        },
        "grid"_a, exact("u"), "f"_a);
}

} // namespace

void bind_plane(nb::module_& module) {
    bind_plane_types(module);
    bind_plane_kernels<double>(module);
    bind_plane_kernels<float>(module);
}

} // namespace afsbp::python
