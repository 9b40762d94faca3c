#include "binding.hpp"

#include <cmath>

namespace afsbp::python {

Execution execution_of(const ExecutionTuple& execution) {
    const auto& [threads, isa, flush_subnormals] = execution;
    return {threads, isa ? std::optional(parse_isa(*isa)) : std::nullopt, flush_subnormals};
}

Scheme scheme_of(std::string_view name) {
    if (name != "upwind" && name != "central") {
        throw std::invalid_argument("the scheme is 'upwind' or 'central', not '" +
                                    std::string(name) + "'");
    }
    return name == "upwind" ? Scheme::upwind : Scheme::central;
}

std::int64_t count_of(const char* name, nb::handle value) {
    const auto refusal = [&](const char* wanted) {
        return nb::str("{} must be {}, not {!r}").format(name, wanted, value);
    };
    if (std::int64_t count = 0; nb::try_cast(value, count)) {
        return count;
    }
    double number = 0;
    // A TypeError, as from range(1.5).
    if (!nb::try_cast(value, number) || number != std::floor(number)) {
        throw nb::type_error(refusal("a whole number").c_str());
    }
    if (std::abs(number) >= 0x1p63) {
        throw nb::value_error(refusal("below 2^63 in size").c_str());
    }
    return static_cast<std::int64_t>(number);
}

void check_signals() {
    if (PyErr_CheckSignals() != 0) {
        throw nb::python_error();
    }
}

Function function_of(nb::handle f) {
    return [f](double x) {
        return with_gil([&] {
            check_signals();
            return static_cast<double>(nb::float_(f(x)));
        });
    };
}

} // namespace afsbp::python

NB_MODULE(_core, module) {
    using namespace afsbp;
    using namespace afsbp::python;
    // What a daemon thread holds at exit is no leak to tell users of.
    nb::set_leak_warnings(false);
    module.def("version", version, "The version of the library.");
    module.def(
        "available_isas",
        [] {
            std::vector<std::string_view> names;
            for (const Isa isa : available_isas()) {
                names.push_back(isa_name(isa));
            }
            return names;
        },
        "The instruction sets that this CPU runs, narrowest first.");
    module.def("count", count_of, "name"_a, "value"_a.none());
    module.def("resolve", [](const ExecutionTuple& execution) {
        const Execution resolved = resolve(execution_of(execution));
        return std::tuple(resolved.threads, isa_name(resolved.isa.value()),
                          resolved.flush_subnormals);
    });
    bind_operators(module);
    bind_mesh(module);
    bind_plane(module);
    bind_projection(module);
    bind_stepping(module);
    bind_analysis(module);
}
