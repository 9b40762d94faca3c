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

// f takes an array for each coordinate, and returns a contiguous one of float64, of the same size.
// It gets copies, which it may keep or change.
template <class... Places>
void call_on_arrays(nb::handle f, std::span<double> values, Places... places) {
    with_gil([&] {
        check_signals();
        const auto result = nb::cast<Array<const double>>(
            f(array_of(std::vector(places.begin(), places.end()))...));
        std::copy_n(result.data(), std::min(result.size(), values.size()), values.begin());
    });
}

inline BatchFunction batch_function_of(nb::handle f) {
    return
        [f](std::span<const double> x, std::span<double> values) { call_on_arrays(f, values, x); };
}

// right_hand_side and energy, under the same names for each problem that has them.
template <class Problem, class T> void bind_rates_in(nb::module_& module) {
    module.def(
        "right_hand_side",
        [](const Problem& problem, double time, const Array<const T>& u, const Array<T>& out,
           const ExecutionTuple& execution) {
            if constexpr (requires { right_hand_side(problem, time, span_of(u), span_of(out)); }) {
                right_hand_side(problem, time, span_of(u), span_of(out), execution_of(execution));
            } else {
                right_hand_side(problem, span_of(u), span_of(out), execution_of(execution));
            }
        },
        "problem"_a, "time"_a, "u"_a.noconvert(), "out"_a.noconvert(), "execution"_a, WithoutGil());
    if constexpr (requires(Problem problem, std::span<const T> u) { energy(problem, u); }) {
        module.def(
            "energy",
            [](const Problem& problem, const Array<const T>& u, const ExecutionTuple& execution) {
                return energy(problem, span_of(u), execution_of(execution));
            },
            "problem"_a, "u"_a.noconvert(), "execution"_a, WithoutGil());
    }
}

template <class Problem> void bind_rates(nb::module_& module) {
    bind_rates_in<Problem, double>(module);
    bind_rates_in<Problem, float>(module);
}

// Rows, columns and values.
std::tuple<Array<std::int64_t>, Array<std::int64_t>, Array<double>>
columns_of(const std::vector<Triplet>& entries);

void bind_operators(nb::module_& module);
void bind_mesh(nb::module_& module);
void bind_plane(nb::module_& module);
void bind_projection(nb::module_& module);
void bind_stepping(nb::module_& module);
void bind_analysis(nb::module_& module);

} // namespace afsbp::python
