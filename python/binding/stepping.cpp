#include "binding.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <variant>

namespace afsbp::python {
namespace {

using Rows = std::vector<std::vector<double>>;
using ProgressTuple = std::tuple<double, std::int64_t, double, double, double, std::int64_t,
                                 std::int64_t, double, double, double>;
// cfl, dt, relax, mass, mesh_mass.
using OptionsTuple = std::tuple<std::optional<double>, std::optional<double>, std::optional<bool>,
                                std::optional<Operator>, std::optional<MeshOperator>>;

StepOptions options_of(const OptionsTuple& options) {
    const auto& [cfl, dt, relax, mass, mesh_mass] = options;
    return {cfl, dt, relax, mass ? std::optional(Mass(*mass)) : std::nullopt,
            mesh_mass ? std::optional(MeshMass(*mesh_mass)) : std::nullopt};
}

// Python sees copies: it could keep a view beyond the life of the kernel's buffers.
void evaluate_flux(nb::handle values_at, std::span<const double> u, std::span<double> f,
                   std::span<double> derivative) {
    const auto both =
        nb::cast<Array<const double>>(values_at(array_of(std::vector(u.begin(), u.end()))));
    if (both.size() != 2 * u.size()) {
        throw std::invalid_argument("the flux must give two values for each u");
    }
    std::copy_n(both.data(), u.size(), f.begin());
    std::copy_n(both.data() + u.size(), u.size(), derivative.begin());
}

Flux flux_of(nb::handle values_at) {
    return Flux(
        [values_at](auto... spans) { with_gil([&] { evaluate_flux(values_at, spans...); }); });
}

// The arrays that a System's right-hand side sees are views in the shape of the user's state.
struct Views {
    // Whatever they may point into. They keep it alive.
    nb::handle owners;
    std::vector<std::size_t> shape;

    template <class T> [[nodiscard]] nb::object of(std::span<T> values) const {
        return nb::cast(
            nb::ndarray<nb::numpy, T>(values.data(), shape.size(), shape.data(), owners),
            nb::rv_policy::reference);
    }
};

template <class T>
void call_slopes(nb::handle slopes, double t, std::span<const T> u, std::span<T> du,
                 const Views& views) {
    const nb::object out = views.of(du);
    const nb::object result = slopes(t, views.of(u), out);
    if (!result.is_none() && !result.is(out)) {
        throw nb::type_error(
            "right_hand_side must write its result into du, as du[:] = ..., and not return it");
    }
}

// Entries that a right-hand side leaves alone are 0, but one that overwrites none is refused. To
// tell, du starts from a huge marker, which survives `du = ...` and `du += ...`. A NaN would also
// survive `du *= 0`, which is correct. Once `writes_part` is set, du starts from zeros.
template <class T>
void evaluate_slopes(nb::handle slopes, double t, std::span<const T> u, std::span<T> du,
                     const Views& views, bool& writes_part) {
    const auto huge = [](int sixteenths) {
        return std::ldexp(T{1}, std::numeric_limits<T>::max_exponent / 16 * sixteenths);
    };
    // Returns how many results are below `limit` in size.
    const auto call_on = [&](T start, T limit) {
        std::ranges::fill(du, start);
        call_slopes(slopes, t, u, du, views);
        return static_cast<std::size_t>(
            std::ranges::count_if(du, [&](T value) { return std::abs(value) < limit; }));
    };
    if (!writes_part) {
        const std::size_t overwritten = call_on(huge(14), huge(11));
        if (overwritten == du.size()) {
            return;
        }
        writes_part = overwritten > 0;
    }
    // The slopes of a run that blows up are huge without the marker too.
    if (call_on(0, huge(10)) == du.size() && !writes_part) {
        throw std::invalid_argument(
            "right_hand_side did not overwrite du; write it in place, as du[:] = ... (du = ... "
            "only rebinds the name, and du += ... needs du[:] = 0 first)");
    }
}

// Taking the GIL can mean waiting for another thread, so it is done only now and then.
std::function<bool()> watch_signals() {
    using Clock = std::chrono::steady_clock;
    return [looked = Clock::now()]() mutable {
        if (Clock::now() - looked > std::chrono::milliseconds(100)) {
            with_gil(check_signals);
            looked = Clock::now();
        }
        return false;
    };
}

class AnyIntegrator {
public:
    template <class MakeProblem>
    AnyIntegrator(bool single, const MakeProblem& make_problem, const Tableau& tableau,
                  const OptionsTuple& options, const ExecutionTuple& execution)
        : integrator_(
              single ? Either(Integrator<float>(make_problem(*this, float{}), tableau,
                                                options_of(options), execution_of(execution)))
                     : Either(Integrator<double>(make_problem(*this, double{}), tableau,
                                                 options_of(options), execution_of(execution)))) {
        visit([](auto& rk) { rk.stop_when(watch_signals()); });
    }

    template <class Visit> decltype(auto) visit(const Visit& action) {
        return std::visit(action, integrator_);
    }

    template <class T> typename System<T>::RightHandSide slopes_of(nb::handle slopes) {
        return [this, slopes](double t, std::span<const T> u, std::span<T> du) {
            with_gil([&] { evaluate_slopes(slopes, t, u, du, views_, writes_part_); });
        };
    }

    template <class T>
    void run(const Array<T>& u, std::int64_t count, std::optional<double> t_end,
             nb::handle observer, std::int64_t every, nb::handle owners,
             const std::vector<std::size_t>& shape) {
        views_ = {owners, shape};
        Observer look;
        if (!observer.is_none()) {
            look = [observer](const Progress&) {
                return with_gil([&] { return nb::cast<bool>(observer()); });
            };
        }
        auto& rk = std::get<Integrator<T>>(integrator_);
        const ReleasedGil released;
        t_end ? rk.advance_to(span_of(u), *t_end, look, every)
              : rk.steps(span_of(u), count, look, every);
    }

private:
    using Either = std::variant<Integrator<double>, Integrator<float>>;

    Either integrator_;
    Views views_; // of the call under way
    // Whether a System's right-hand side has left a part of du alone.
    bool writes_part_ = false;
};

void bind_tableau(nb::module_& module) {
    nb::class_<Tableau>(module, "Tableau", "The Butcher tableau of an explicit Runge-Kutta method.")
        .def(nb::init<Rows, std::vector<double>>(), "a"_a, "b"_a)
        .def_prop_ro("stages", [](const Tableau& tableau) { return tableau.stages(); })
        .def_prop_ro("a", [](const Tableau& tableau) { return tableau.a(); })
        .def_prop_ro("b", [](const Tableau& tableau) { return tableau.b(); })
        .def("__repr__",
             [](const Tableau& tableau) {
                 return nb::str("Tableau({}, {})").format(tableau.a(), tableau.b());
             })
        .def("__getstate__",
             [](const Tableau& tableau) { return std::pair(tableau.a(), tableau.b()); })
        .def("__setstate__",
             [](Tableau& tableau, const std::pair<Rows, std::vector<double>>& fields) {
                 new (&tableau) Tableau(fields.first, fields.second);
             });
    module.def("rdpk35", rdpk35, "Five stages, third order: the paper's method.");
    module.def("ssprk33", ssprk33, "Shu and Osher's strong-stability-preserving method.");
    module.def("rk4", rk4, "The classical method.");
    module.def("step_limit", step_limit);
    module.def("ssp_coefficient", ssp_coefficient);
    module.def("cfl_limit", [](const Tableau& tableau, std::string_view scheme) {
        return cfl_limit(tableau, scheme_of(scheme));
    });
    module.def("default_cfl", [](const Tableau& tableau, std::string_view scheme) {
        return default_cfl(tableau, scheme_of(scheme));
    });
}

void bind_laws(nb::module_& module) {
    nb::class_<Flux>(module, "Flux")
        .def_static("burgers", Flux::burgers)
        .def_static("of_arrays", flux_of)
        .def("wave_speeds",
             [](const Flux& flux, double low, double high) {
                 const auto [largest, is_convex_or_concave] = wave_speeds(flux, low, high);
                 return std::pair(largest, is_convex_or_concave);
             })
        .def_static(
            "pointwise",
            [](nb::handle f, nb::handle derivative) {
                return Flux::pointwise(function_of(f),
                                       derivative.is_none() ? Function() : function_of(derivative));
            },
            "f"_a, "derivative"_a.none());
    nb::class_<Advection>(module, "Advection")
        .def("__init__",
             [](Advection* problem, const Grid& grid, double speed, std::string_view scheme) {
                 new (problem) Advection{grid, speed, scheme_of(scheme)};
             })
        .def("jacobian", jacobian)
        .def("exact_solution", [](const Advection& problem, nb::handle initial, double time) {
            return exact_solution(problem, function_of(initial), time);
        });
    nb::class_<ConservationLaw>(module, "ConservationLaw")
        .def("__init__",
             [](ConservationLaw* law, const Grid& grid, const Flux& flux, std::string_view scheme,
                bool is_limited, double lower, double upper) {
                 new (law) ConservationLaw{grid, flux, scheme_of(scheme),
                                           is_limited ? std::optional(Limiter{lower, upper})
                                                      : std::nullopt};
             })
        .def("entropy_solution",
             [](const ConservationLaw& law, nb::handle initial, double time) {
                 return entropy_solution(law, function_of(initial), time);
             })
        .def("exact_solution",
             [](const ConservationLaw& law, nb::handle initial, double time) {
                 return exact_solution(law, function_of(initial), time);
             })
        .def("shock_time", [](const ConservationLaw& law, nb::handle initial) {
            return shock_time(law, function_of(initial));
        });
}

template <class T> void bind_on_states(nb::module_& module, nb::class_<AnyIntegrator>& integrator) {
    module.def(
        "max_wave_speed",
        [](const Flux& flux, const Array<const T>& u, const ExecutionTuple& execution) {
            return max_wave_speed(flux, span_of(u), execution_of(execution));
        },
        "flux"_a, "u"_a.noconvert(), "execution"_a, WithoutGil());
    integrator.def("run", &AnyIntegrator::run<T>, "u"_a.noconvert(), "count"_a, "t_end"_a.none(),
                   "observer"_a.none(), "every"_a, "owners"_a, "shape"_a);
}

template <class Problem>
void construct(AnyIntegrator* self, const Problem& problem, const Tableau& tableau,
               const OptionsTuple& options, const ExecutionTuple& execution, bool single) {
    new (self) AnyIntegrator(
        single, [&](AnyIntegrator&, auto) { return problem; }, tableau, options, execution);
}

// Grid or mesh, right-hand side, fields, weights.
template <class Cells>
using SystemTuple = std::tuple<Cells, nb::handle, std::size_t, std::vector<double>>;

template <class Cells>
void construct_for_system(AnyIntegrator* self, const SystemTuple<Cells>& system,
                          const Tableau& tableau, const OptionsTuple& options,
                          const ExecutionTuple& execution, bool single) {
    const auto make = [&]<class T>(AnyIntegrator& owner, T) {
        const auto& [grid, slopes, fields, weights] = system;
        return System<T>(grid, owner.slopes_of<T>(slopes), fields, weights);
    };
    new (self) AnyIntegrator(single, make, tableau, options, execution);
}

} // namespace

void bind_stepping(nb::module_& module) {
    bind_tableau(module);
    bind_laws(module);
    bind_rates<ConservationLaw>(module);
    const nb::exception<StepError> step_error(module, "StepError", PyExc_RuntimeError);
    nb::class_<AnyIntegrator> integrator(module, "Integrator");
    integrator.def("__init__", construct<Advection>)
        .def("__init__", construct<ConservationLaw>)
        .def("__init__", construct<Operator>)
        .def("__init__", construct<Transport>)
        .def("__init__", construct<Advection2D>)
        .def("__init__", construct_for_system<Grid2D>)
        .def("__init__", construct_for_system<Grid>)
        .def("__init__", construct_for_system<Mesh>)
        .def("dt", [](AnyIntegrator& self) { return self.visit([](auto& rk) { return rk.dt(); }); })
        .def("relaxes",
             [](AnyIntegrator& self) { return self.visit([](auto& rk) { return rk.relaxes(); }); })
        .def("mass",
             [](AnyIntegrator& self) {
                 return self.visit([](auto& rk) -> Operator { return rk.mass(); });
             })
        .def("progress",
             [](AnyIntegrator& self) {
                 const Progress now = self.visit([](auto& rk) { return rk.progress(); });
                 return ProgressTuple(now.time, now.steps, now.gamma, now.gamma_min, now.gamma_max,
                                      now.retries, now.fallbacks, now.time_remainder, now.energy_in,
                                      now.energy_out);
             })
        .def("restore", [](AnyIntegrator& self, const ProgressTuple& fields) {
            const auto progress =
                std::apply([](auto... values) { return Progress{values...}; }, fields);
            self.visit([&](auto& rk) { rk.restore(progress); });
        });
    bind_on_states<double>(module, integrator);
    bind_on_states<float>(module, integrator);
}

} // namespace afsbp::python
