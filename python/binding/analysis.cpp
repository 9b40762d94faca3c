#include "binding.hpp"

namespace afsbp::python {
namespace {

using Complex = std::complex<double>;
using ModeTuple = std::tuple<double, Complex, Complex, Complex>;
using FamilyList = std::vector<std::pair<std::string, StencilRows>>;

template <class Items, class Convert> auto list_of(const Items& items, const Convert& convert) {
    std::vector<decltype(convert(items.front()))> list;
    std::ranges::transform(items, std::back_inserter(list), convert);
    return list;
}

ModeTuple tuple_of(const Mode& mode) {
    return {mode.theta, mode.eigenvalue, mode.point, mode.average};
}

FamilyList family_list(const MassFamily& family) {
    return list_of(family, [](const BasisMass& mass) {
        return std::pair(mass.parameter, rows_of(mass.stencil));
    });
}

template <class Compute> auto without_gil(const Compute& compute) {
    const ReleasedGil released;
    return compute();
}

void bind_spectrum(nb::module_& module) {
    module.def("symbol", symbol);
    module.def("modes", [](const Operator& op, double theta) {
        return list_of(modes(op, theta), tuple_of);
    });
    module.def("real_part", [](const Grid& grid, const ModeTuple& fields) {
        const auto mode = std::apply([](auto... values) { return Mode{values...}; }, fields);
        return array_of(without_gil([&] { return real_part(grid, mode); }));
    });
    module.def("eigenvalues", [](const Operator& op, const ExecutionTuple& execution) {
        return array_of(without_gil([&] { return eigenvalues(op, execution_of(execution)); }));
    });
    module.def(
        "spectral_radius",
        [](const Operator& op, const ExecutionTuple& execution) {
            return spectral_radius(op, execution_of(execution));
        },
        WithoutGil());
    module.def(
        "nullspace",
        [](const Operator& op, const ExecutionTuple& execution) {
            return list_of(nullspace(op, execution_of(execution)), tuple_of);
        },
        WithoutGil());
    module.def(
        "definiteness",
        [](const Operator& mass, const ExecutionTuple& execution) {
            const Definiteness signs = definiteness(Mass(mass), execution_of(execution));
            return std::tuple(signs.positive, signs.zero, signs.negative, signs.smallest,
                              signs.largest);
        },
        WithoutGil());
}

void bind_sbp(nb::module_& module) {
    module.def(
        "sbp_residual",
        [](const Operator& mass, const Operator& derivative, const ExecutionTuple& execution) {
            return sbp_residual(Mass(mass), derivative, execution_of(execution));
        },
        WithoutGil());
    module.def(
        "upwind_residuals",
        [](const Operator& mass, const Operator& plus, const Operator& minus,
           const ExecutionTuple& execution) {
            const UpwindResiduals residuals =
                upwind_residuals(Mass(mass), plus, minus, execution_of(execution));
            return std::pair(residuals.adjoint, residuals.growth);
        },
        WithoutGil());
    module.def("find_masses", [](const StencilRows& plus, const StencilRows& minus, int diagonals) {
        return family_list(find_masses(stencil_of(plus), stencil_of(minus), diagonals));
    });
    module.def("mass_from",
               [](const Grid& grid, const FamilyList& family,
                  const std::map<std::string, double>& parameters) -> Operator {
                   return mass_from(
                       grid,
                       list_of(family,
                               [](const auto& mass) {
                                   return BasisMass{mass.first, stencil_of(mass.second)};
                               }),
                       parameters);
               });
    module.def(
        "verify",
        [](const Grid& grid, const ExecutionTuple& execution,
           const std::optional<std::function<Operator(Operator)>>& alter) {
            return list_of(verify(grid, execution_of(execution), alter.value_or(nullptr)),
                           [](const Check& check) {
                               return std::tuple(check.name, check.source, check.statement,
                                                 check.residual, check.tolerance);
                           });
        },
        "grid"_a, "execution"_a, "alter"_a.none(), WithoutGil());
}

} // namespace

std::tuple<Array<std::int64_t>, Array<std::int64_t>, Array<double>>
columns_of(const std::vector<Triplet>& entries) {
    const auto indices = [&](std::size_t Triplet::*index) {
        return array_of(list_of(entries, [index](const Triplet& entry) {
            return static_cast<std::int64_t>(entry.*index);
        }));
    };
    return {indices(&Triplet::row), indices(&Triplet::column),
            array_of(list_of(entries, [](const Triplet& entry) { return entry.value; }))};
}

void bind_analysis(nb::module_& module) {
    bind_spectrum(module);
    bind_sbp(module);
    module.def("order", order);
    module.def("stability_polynomial", stability_polynomial);
    module.def("stability_boundary", stability_boundary);
    module.def("triplets", [](const Operator& op) {
        return columns_of(without_gil([&] { return triplets(op); }));
    });
}

} // namespace afsbp::python
