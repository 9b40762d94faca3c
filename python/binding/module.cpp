#include "binding.hpp"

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
    module.def("resolve", [](const ExecutionTuple& execution) {
        const Execution resolved = resolve(execution_of(execution));
        return std::tuple(resolved.threads, isa_name(resolved.isa.value()),
                          resolved.flush_subnormals);
    });
    bind_operators(module);
    bind_stepping(module);
    bind_analysis(module);
}
