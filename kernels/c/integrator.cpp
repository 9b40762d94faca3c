#include "c/handles.hpp"

#include <afsbp/integrator.hpp>

#include <functional>
#include <variant>

using namespace afsbp;
using namespace afsbp::c;

namespace afsbp::c {
using AnyIntegrator = std::variant<Integrator<double>, Integrator<float>>;
}

// NOLINTBEGIN(readability-identifier-naming): the C API's names
struct afsbp_integrator {
    AnyIntegrator value;
    Observer observer{};
    std::int64_t every = 1;
};
// NOLINTEND(readability-identifier-naming)

namespace {

// The members that both structs have.
template <class To, class From> To convert_progress(const From& from) {
    return {from.time,      from.steps,   from.gamma,     from.gamma_min,
            from.gamma_max, from.retries, from.fallbacks, from.time_remainder};
}

StepOptions options_of(const afsbp_step_options& given) {
    const auto unless_zero = [](double value) {
        return value != 0 ? std::optional(value) : std::nullopt;
    };
    StepOptions options{.cfl = unless_zero(given.cfl), .dt = unless_zero(given.dt)};
    if (choice("relax", given.relax, AFSBP_RELAX_OFF) != AFSBP_RELAX_DEFAULT) {
        options.relax = given.relax == AFSBP_RELAX_ON;
    }
    if (given.mass != nullptr) {
        options.mass = mass_of(given.mass);
    }
    return options;
}

Flux flux_of(afsbp_flux flux, void* context) {
    if (flux == nullptr) {
        return Flux::burgers();
    }
    return Flux([=](std::span<const double> u, std::span<double> f, std::span<double> derivative) {
        if (const int code = flux(u.data(), f.data(), derivative.data(), u.size(), context);
            code != 0) {
            throw std::runtime_error("the flux returned " + std::to_string(code));
        }
    });
}

template <class Problem>
AnyIntegrator integrator_for(const Problem& problem, const afsbp_tableau* tableau,
                             const afsbp_step_options* options, const afsbp_execution* execution) {
    const afsbp_step_options given = options != nullptr ? *options : afsbp_step_options{};
    const Tableau& method = value_of(tableau);
    if (choice("precision", given.precision, AFSBP_FLOAT) == AFSBP_FLOAT) {
        return Integrator<float>(problem, method, options_of(given), execution_of(execution));
    }
    return Integrator<double>(problem, method, options_of(given), execution_of(execution));
}

template <class T> Integrator<T>& integrator_in(afsbp_integrator* handle) {
    auto* const integrator = std::get_if<Integrator<T>>(&at("the integrator", handle).value);
    if (integrator == nullptr) {
        detail::reject("the integrator was made for states of ",
                       std::is_same_v<T, float> ? "double" : "float",
                       "; see the precision in its options");
    }
    return *integrator;
}

// A run gets a copy of the observer, which may replace itself.
template <class T>
afsbp_status wrap_integrator_steps(afsbp_integrator* handle, T* u, size_t size, int64_t count) {
    return guarded([&] {
        integrator_in<T>(handle).steps(values("u", u, size), count, Observer(handle->observer),
                                       handle->every);
    });
}

template <class T>
afsbp_status wrap_integrator_advance_to(afsbp_integrator* handle, T* u, size_t size, double t_end) {
    return guarded([&] {
        integrator_in<T>(handle).advance_to(values("u", u, size), t_end, Observer(handle->observer),
                                            handle->every);
    });
}

template <class Handle, class Visit> auto in_either_precision(Handle* handle, const Visit& visit) {
    return std::visit(visit, at("the integrator", handle).value);
}

} // namespace

afsbp_status afsbp_rdpk35(afsbp_tableau** tableau) {
    return create(tableau, rdpk35);
}

afsbp_status afsbp_ssprk33(afsbp_tableau** tableau) {
    return create(tableau, ssprk33);
}

afsbp_status afsbp_rk4(afsbp_tableau** tableau) {
    return create(tableau, rk4);
}

afsbp_status afsbp_tableau_create(size_t stages, const double* a, const double* b,
                                  afsbp_tableau** tableau) {
    return create(tableau, [&] {
        if (stages < 1 || stages > Tableau::max_stages) {
            detail::reject("a tableau has from 1 to ", Tableau::max_stages, " stages, not ",
                           stages);
        }
        std::vector<std::vector<double>> rows;
        for (const double* row = &at("a", a); rows.size() < stages; row += stages) {
            rows.emplace_back(row, row + stages);
        }
        const auto weights = values("b", b, stages);
        return Tableau(rows, {weights.begin(), weights.end()});
    });
}

void afsbp_tableau_destroy(afsbp_tableau* tableau) {
    delete tableau;
}

afsbp_status afsbp_ssp_coefficient(const afsbp_tableau* tableau, double* coefficient) {
    return result(coefficient, [&] { return ssp_coefficient(value_of(tableau)); });
}

afsbp_status afsbp_step_limit(const afsbp_tableau* tableau, const afsbp_operator* op, double* dt) {
    return result(dt, [&] { return step_limit(value_of(tableau), value_of(op)); });
}

afsbp_status afsbp_integrator_create_operator(const afsbp_operator* op,
                                              const afsbp_tableau* tableau,
                                              const afsbp_step_options* options,
                                              const afsbp_execution* execution,
                                              afsbp_integrator** integrator) {
    return create(integrator,
                  [&] { return integrator_for(value_of(op), tableau, options, execution); });
}

afsbp_status afsbp_integrator_create(const afsbp_grid* grid, double speed, int scheme,
                                     const afsbp_tableau* tableau,
                                     const afsbp_step_options* options,
                                     const afsbp_execution* execution,
                                     afsbp_integrator** integrator) {
    return create(integrator, [&] {
        return integrator_for(Advection{value_of(grid), speed, scheme_of(scheme)}, tableau, options,
                              execution);
    });
}

afsbp_status afsbp_integrator_create_law(const afsbp_grid* grid, afsbp_flux flux, void* context,
                                         int scheme, const afsbp_tableau* tableau,
                                         const afsbp_step_options* options,
                                         const afsbp_execution* execution,
                                         afsbp_integrator** integrator) {
    return create(integrator, [&] {
        const ConservationLaw law{value_of(grid), flux_of(flux, context), scheme_of(scheme)};
        return integrator_for(law, tableau, options, execution);
    });
}

afsbp_status afsbp_integrator_create_limited_law(const afsbp_grid* grid, afsbp_flux flux,
                                                 void* context, double lower, double upper,
                                                 const afsbp_tableau* tableau,
                                                 const afsbp_step_options* options,
                                                 const afsbp_execution* execution,
                                                 afsbp_integrator** integrator) {
    return create(integrator, [&] {
        const ConservationLaw law{value_of(grid), flux_of(flux, context), Scheme::upwind,
                                  Limiter{lower, upper}};
        return integrator_for(law, tableau, options, execution);
    });
}

afsbp_status afsbp_advection_2d_cfl_limit(const afsbp_tableau* tableau,
                                          const afsbp_advection_2d* problem, double* cfl) {
    return result(cfl, [&] { return cfl_limit(value_of(tableau), value_of(problem)); });
}

afsbp_status afsbp_integrator_create_advection_2d(const afsbp_advection_2d* problem,
                                                  const afsbp_tableau* tableau,
                                                  const afsbp_step_options* options,
                                                  const afsbp_execution* execution,
                                                  afsbp_integrator** integrator) {
    return create(integrator,
                  [&] { return integrator_for(value_of(problem), tableau, options, execution); });
}

void afsbp_integrator_destroy(afsbp_integrator* integrator) {
    delete integrator;
}

afsbp_status afsbp_integrator_observe(afsbp_integrator* integrator, afsbp_observer observer,
                                      void* context, int64_t every) {
    return guarded([&] {
        afsbp_integrator& handle = at("the integrator", integrator);
        if (observer == nullptr) {
            handle.observer = nullptr;
            return;
        }
        if (every < 1) {
            detail::reject("every must be at least 1, not ", every);
        }
        handle.every = every;
        handle.observer = [=](const Progress& now) {
            const auto progress = convert_progress<afsbp_progress>(now);
            return observer(&progress, context) == 0;
        };
    });
}

afsbp_status afsbp_integrator_stop_when(afsbp_integrator* integrator, afsbp_stop_request asked,
                                        void* context) {
    return guarded([&] {
        std::function<bool()> stop;
        if (asked != nullptr) {
            stop = [=] { return asked(context) != 0; };
        }
        in_either_precision(integrator, [&](auto& rk) { rk.stop_when(stop); });
    });
}

afsbp_status afsbp_integrator_steps(afsbp_integrator* integrator, double* u, size_t size,
                                    int64_t count) {
    return wrap_integrator_steps(integrator, u, size, count);
}

afsbp_status afsbp_integrator_steps_float(afsbp_integrator* integrator, float* u, size_t size,
                                          int64_t count) {
    return wrap_integrator_steps(integrator, u, size, count);
}

afsbp_status afsbp_integrator_advance_to(afsbp_integrator* integrator, double* u, size_t size,
                                         double t_end) {
    return wrap_integrator_advance_to(integrator, u, size, t_end);
}

afsbp_status afsbp_integrator_advance_to_float(afsbp_integrator* integrator, float* u, size_t size,
                                               double t_end) {
    return wrap_integrator_advance_to(integrator, u, size, t_end);
}

afsbp_status afsbp_integrator_dt(const afsbp_integrator* integrator, double* dt) {
    return result(dt, [&] {
        return in_either_precision(integrator, [](const auto& rk) { return rk.dt(); });
    });
}

afsbp_status afsbp_integrator_mass(const afsbp_integrator* integrator, afsbp_operator** mass) {
    return create(mass, [&] {
        return in_either_precision(integrator, [](const auto& rk) { return rk.mass(); });
    });
}

afsbp_status afsbp_integrator_progress(const afsbp_integrator* integrator,
                                       afsbp_progress* progress) {
    return result(progress, [&] {
        return in_either_precision(integrator, [](const auto& rk) {
            return convert_progress<afsbp_progress>(rk.progress());
        });
    });
}

afsbp_status afsbp_integrator_restore(afsbp_integrator* integrator,
                                      const afsbp_progress* progress) {
    return guarded([&] {
        in_either_precision(integrator, [&](auto& rk) {
            Progress restored =
                progress != nullptr ? convert_progress<Progress>(*progress) : Progress{};
            if (restored.steps > 0) {
                restored.energy_in = rk.progress().energy_in;
                restored.energy_out = rk.progress().energy_out;
            }
            rk.restore(restored);
        });
    });
}

afsbp_status afsbp_integrator_create_transport(const afsbp_transport* problem,
                                               const afsbp_tableau* tableau,
                                               const afsbp_step_options* options,
                                               const afsbp_execution* execution,
                                               afsbp_integrator** integrator) {
    return create(integrator,
                  [&] { return integrator_for(value_of(problem), tableau, options, execution); });
}

afsbp_status afsbp_integrator_energy_in(const afsbp_integrator* integrator, double* energy) {
    return result(energy, [&] {
        return in_either_precision(integrator,
                                   [](const auto& rk) { return rk.progress().energy_in; });
    });
}

afsbp_status afsbp_integrator_energy_out(const afsbp_integrator* integrator, double* energy) {
    return result(energy, [&] {
        return in_either_precision(integrator,
                                   [](const auto& rk) { return rk.progress().energy_out; });
    });
}

afsbp_status afsbp_integrator_restore_energy(afsbp_integrator* integrator, double energy_in,
                                             double energy_out) {
    return guarded([&] {
        detail::require_finite("energy_in", energy_in);
        detail::require_finite("energy_out", energy_out);
        in_either_precision(integrator, [&](auto& rk) {
            Progress restored = rk.progress();
            restored.energy_in = energy_in;
            restored.energy_out = energy_out;
            rk.restore(restored);
        });
    });
}
