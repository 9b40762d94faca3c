// The same calls for each kind of domain. States come flattened, and functions take arrays.
#include "binding.hpp"

namespace afsbp::python {
namespace {

template <class Cells> auto function_on(nb::handle f) {
    if constexpr (std::same_as<Cells, Grid2D>) {
        return Function2D([f](std::span<const double> x, std::span<const double> y,
                              std::span<double> values) { call_on_arrays(f, values, x, y); });
    } else {
        return batch_function_of(f);
    }
}

template <class Cells, class T> void bind_on(nb::module_& module) {
    using In = Array<const T>;
    const auto state = "u"_a.noconvert();
    const auto with_function = [&](const char* name, const auto& call) {
        module.def(name, call, "grid"_a, state, "f"_a, "execution"_a, WithoutGil());
    };
    with_function("project", [](const Cells& cells, const Array<T>& u, nb::handle f,
                                const ExecutionTuple& execution) {
        project(cells, function_on<Cells>(f), span_of(u), execution_of(execution));
    });
    with_function("sample", [](const Cells& cells, const Array<T>& u, nb::handle f,
                               const ExecutionTuple& execution) {
        sample(cells, function_on<Cells>(f), span_of(u), execution_of(execution));
    });
    with_function("error_l1", [](const Cells& cells, const In& u, nb::handle f,
                                 const ExecutionTuple& execution) {
        return error_l1(cells, span_of(u), function_on<Cells>(f), execution_of(execution));
    });
    with_function("error_l2", [](const Cells& cells, const In& u, nb::handle f,
                                 const ExecutionTuple& execution) {
        return error_l2(cells, span_of(u), function_on<Cells>(f), execution_of(execution));
    });
    module.def(
        "integral",
        [](const Cells& cells, const In& u, const ExecutionTuple& execution) {
            return integral(cells, span_of(u), execution_of(execution));
        },
        "grid"_a, state, "execution"_a, WithoutGil());
    module.def(
        "reconstruct",
        [](const Cells& cells, const In& u, const Array<const double>& x,
           const Array<const double>& y) {
            std::vector<double> values(std::min(x.size(), y.size()));
            {
                const ReleasedGil released;
                for (std::size_t i = 0; i < values.size(); ++i) {
                    if constexpr (std::same_as<Cells, Grid2D>) {
                        values[i] = reconstruct(cells, span_of(u), x.data()[i], y.data()[i]);
                    } else {
                        values[i] = reconstruct(cells, span_of(u), x.data()[i]);
                    }
                }
            }
            return array_of(std::move(values));
        },
        "grid"_a, state, "x"_a.noconvert(), "y"_a.noconvert());
}

template <class... Cells> void bind_on_each(nb::module_& module) {
    (bind_on<Cells, double>(module), ...);
    (bind_on<Cells, float>(module), ...);
}

} // namespace

void bind_projection(nb::module_& module) {
    bind_on_each<Grid, Mesh, Grid2D>(module);
    // The place in x and y and the size of the last quadrature's largest error.
    module.def("unconverged", [] {
        const QuadratureReport report = last_quadrature();
        return report.converged() ? std::nullopt
                                  : std::optional(std::tuple(report.x, report.y, report.error));
    });
}

} // namespace afsbp::python
