// afsbp._core is thin: plain values in and out, and arrays exactly as the kernels need them. The
// Python layer above it converts arguments, names results, and owns the callbacks.
#pragma once

#include "gil.hpp"

#include <afsbp/afsbp.hpp>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

namespace afsbp::python {

namespace nb = nanobind;
using namespace nb::literals;

using WithoutGil = nb::call_guard<ReleasedGil>;

template <class T> using Array = nb::ndarray<nb::numpy, T, nb::ndim<1>, nb::c_contig>;

template <class T> std::span<T> span_of(const Array<T>& array) {
    return {array.data(), array.size()};
}

// An array that takes the values over.
template <class Values> auto array_of(Values values) {
    auto kept = std::make_unique<Values>(std::move(values));
    const nb::capsule owner(kept.get(),
                            [](void* pointer) noexcept { delete static_cast<Values*>(pointer); });
    Values& owned = *kept.release();
    return Array<typename Values::value_type>(owned.data(), {owned.size()}, owner);
}

// Threads, instruction set, flush_subnormals.
using ExecutionTuple = std::tuple<int, std::optional<std::string>, bool>;
Execution execution_of(const ExecutionTuple& execution);

Scheme scheme_of(std::string_view name);

// An integer, or a float without a fraction, as 1e3. Needs the GIL.
std::int64_t count_of(const char* name, nb::handle value);

// The point row and the average row.
using StencilRows = std::pair<Stencil::Row, Stencil::Row>;

inline Stencil stencil_of(const StencilRows& rows) {
    return {rows.first, rows.second};
}

inline StencilRows rows_of(const Stencil& stencil) {
    return {stencil.point, stencil.average};
}

// Raises what a signal handler raises, as KeyboardInterrupt. Needs the GIL.
void check_signals();

// Holds no reference, so that the garbage collector sees every cycle: the caller keeps f alive.
Function function_of(nb::handle f);
// The same for a function from an array to a contiguous one of float64, of the same size.
BatchFunction batch_function_of(nb::handle f);

// The place in x and y and the size of the last quadrature's largest error, unless it converged.
inline std::optional<std::tuple<double, std::optional<double>, double>> unconverged() {
    const QuadratureReport report = last_quadrature();
    return report.converged() ? std::nullopt
                              : std::optional(std::tuple(report.x, report.y, report.error));
}

// Rows, columns and values.
std::tuple<Array<std::int64_t>, Array<std::int64_t>, Array<double>>
columns_of(const std::vector<Triplet>& entries);

void bind_operators(nb::module_& module);
void bind_mesh(nb::module_& module);
void bind_plane(nb::module_& module);
void bind_stepping(nb::module_& module);
void bind_analysis(nb::module_& module);

} // namespace afsbp::python
