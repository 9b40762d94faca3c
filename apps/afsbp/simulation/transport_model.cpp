#include "simulation/transport_model.hpp"

#include "flags/masses.hpp"
#include "flags/mesh.hpp"
#include "simulation/panels.hpp"
#include "simulation/setup.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <cmath>

namespace afsbp::cli {
namespace {

Arguments refusing_other_equations(const Arguments& arguments) {
    const auto refuse = [&](const FlagGroup& group, std::string_view cause) {
        for (const Flag& flag : group.flags) {
            if (arguments.asks_for(flag)) {
                const std::string other = flag_for_mesh(arguments).value();
                reject("{} does not go with {}{}: {}", arguments.origin(flag.name),
                       other == "speed" ? "a formula for " : "", arguments.origin(other), cause);
            }
        }
    };
    refuse(flux_flags(), "a nonlinear law needs equal, periodic cells");
    refuse(without(equation_flags(), {"scheme", "speed"}),
           "a stencil needs equal, periodic cells and a constant speed");
    for (const FlagGroup& group : {mass_flags(), mass_parameter_flags()}) {
        refuse(group, "transport has an energy of its own");
    }
    return arguments;
}

template <Real T> class TransportRun final : public RunState<T> {
public:
    TransportRun(Transport problem, Submesh part, std::optional<Expression> initial,
                 const Execution& execution, Integrator<T> made, Vector<T> values)
        : RunState<T>(std::move(made), std::move(values)), problem_(std::move(problem)),
          part_(std::move(part)), initial_(std::move(initial)), execution_(execution) {}

    [[nodiscard]] Sample measure() const override {
        return {this->integrator.progress(), processes().energy(problem_, values(), execution_),
                processes().sum(integral(part_, values(), execution_))};
    }

    [[nodiscard]] double magnitude() const override { return std::sqrt(measure().energy); }

    [[nodiscard]] std::optional<double> error_l2() const override {
        const std::optional<BatchFunction> known = exact();
        if (!known) {
            return std::nullopt;
        }
        return total_error(afsbp::error_l2(part_, values(), *known, execution_));
    }

    void write_table(const OutputPath& path) const override {
        write_state(path, part_.mesh(), values());
    }

    void write_hdf5(const OutputPath& path, const Hdf5Extras& extras) const override {
        write_hdf5_state(path, part_, values(), time(), extras);
    }

    [[nodiscard]] Panel solution() const override {
        return solution_panel(part_.mesh(), values(), time(), exact());
    }

private:
    [[nodiscard]] std::span<const T> values() const { return this->u; }
    [[nodiscard]] double time() const { return this->integrator.progress().time; }

    [[nodiscard]] std::optional<BatchFunction> exact() const {
        if (!initial_) {
            return std::nullopt;
        }
        return exact_solution(problem_from_start(), batches_of(*initial_), this->elapsed());
    }

    // The library's exact solution starts at time 0.
    [[nodiscard]] Transport problem_from_start() const {
        if (this->start_time == 0 || problem_.inflow().constant()) {
            return problem_;
        }
        const auto later = [inflow = problem_.inflow(), start = this->start_time](double t) {
            return inflow.at(start + t);
        };
        return {problem_.mesh(), problem_.speed(), problem_.scheme(), later, execution_};
    }

    Transport problem_;
    Submesh part_;
    std::optional<Expression> initial_;
    Execution execution_;
};

class TransportModel final : public Model {
public:
    explicit TransportModel(const Arguments& arguments)
        : arguments_(refusing_other_equations(arguments)),
          speed_(read_function(arguments, "speed", "x", 1)),
          inflow_(read_function(arguments, "inflow", "t", 0)), initial_(arguments) {}

    [[nodiscard]] const Grid& grid() const override { return initial_.grid(); }
    [[nodiscard]] bool has_open_ends() const override { return initial_.mesh().is_open(); }

    [[nodiscard]] std::string domain_text() const override {
        return fmt::format("{} on [{:.9g}, {:.9g}], {}",
                           counted(cells(), initial_.mesh().is_uniform() ? "cell" : "uneven cell"),
                           grid().x_min(), grid().x_max(), has_open_ends() ? "open" : "periodic");
    }

    [[nodiscard]] std::string speed_text() const override {
        const auto inflow = arguments_.text("inflow");
        return "speed " + arguments_.text("speed").value_or("1") +
               (inflow ? ", inflow " + *inflow : "");
    }

    [[nodiscard]] bool relaxes_by_default(const Setup& /*setup*/) const override { return false; }

    [[nodiscard]] double cfl_limit(const Setup& setup) const override {
        return setup.scheme.cfl_limit(setup.method.tableau);
    }

    [[nodiscard]] RunPointer<double> start(const Setup& setup,
                                           const std::optional<Estimates>& known,
                                           double /*type*/) const override {
        return start_in<double>(setup, known);
    }

    [[nodiscard]] RunPointer<float> start(const Setup& setup, const std::optional<Estimates>& known,
                                          float /*type*/) const override {
        return start_in<float>(setup, known);
    }

    void release_input() override { initial_.release(); }

private:
    template <Real T>
    [[nodiscard]] RunPointer<T> start_in(const Setup& setup,
                                         const std::optional<Estimates>& known) const {
        const Mesh& mesh = initial_.mesh();
        if (!mesh.is_uniform() || !speed_.constant()) {
            blame("this run keeps up to four coefficients a cell beside its state", [&] {
                require_memory(static_cast<std::int64_t>(cells()), 6 * sizeof(T) + sizeof(double));
            });
        }
        if (const double first = inflow_.at(setup.start_time);
            !std::isfinite(static_cast<T>(first))) {
            reject("{}: the inflow must be finite{}, but is {} at t = {}",
                   arguments_.origin("inflow"), std::isfinite(first) ? " as a float" : "", first,
                   setup.start_time);
        }
        const Transport problem = arguments_.blame("speed", [&] {
            return Transport(mesh, speed_, setup.scheme.built_in, inflow_, setup.execution);
        });
        const Subdomain own = processes().decompose(grid());
        const Submesh part(mesh, own.first(), own.cells());
        Integrator<T> integrator = integrator_for<T>(problem, setup, setup.options);
        const double dt = integrator.dt();
        QuadratureReport quadrature;
        auto run = std::make_unique<TransportRun<T>>(
            problem, part, initial_.formula(), setup.execution, std::move(integrator),
            initial_.take<T>(part, setup.execution, quadrature));
        run->quadrature = quadrature;
        run->estimates = known.value_or(Estimates{dt * cfl_per_time(problem), dt});
        return run;
    }

    Arguments arguments_;
    AnyFunction speed_;
    AnyFunction inflow_;
    InitialState initial_;
};

} // namespace

std::shared_ptr<Model> read_transport_model(const Arguments& arguments) {
    return std::make_shared<TransportModel>(arguments);
}

} // namespace afsbp::cli
