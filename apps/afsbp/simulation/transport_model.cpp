#include "simulation/transport_model.hpp"

#include "flags/masses.hpp"
#include "flags/mesh.hpp"
#include "simulation/run.hpp"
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

    [[nodiscard]] std::string equation_text(const Setup& setup) const override {
        return setup.scheme_text();
    }

    [[nodiscard]] std::string speed_text(const Setup& /*setup*/) const override {
        const auto inflow = arguments_.text("inflow");
        return "speed " + arguments_.text("speed").value_or("1") +
               (inflow ? ", inflow " + *inflow : "");
    }

    [[nodiscard]] double cfl_limit(const Setup& setup) const override {
        return setup.scheme.cfl_limit(setup.method.tableau);
    }

    [[nodiscard]] Problem problem(const Setup& setup) const override {
        const Mesh& mesh = initial_.mesh();
        if (!mesh.is_uniform() || !speed_.constant()) {
            blame("this run keeps up to four coefficients a cell beside its state", [&] {
                require_memory(static_cast<std::int64_t>(cells()),
                               6 * setup.value_bytes() + sizeof(double));
            });
        }
        if (const double first = inflow_.at(setup.start_time);
            !std::isfinite(setup.single_precision ? static_cast<float>(first) : first)) {
            reject("{}: the inflow must be finite{}, but is {} at t = {}",
                   arguments_.origin("inflow"), std::isfinite(first) ? " as a float" : "", first,
                   setup.start_time);
        }
        return arguments_.blame("speed", [&] {
            return Transport(mesh, speed_, setup.scheme.built_in, inflow_, setup.execution);
        });
    }

    [[nodiscard]] Part decompose() const override {
        const Subdomain own = processes().decompose(grid());
        return Submesh(initial_.mesh(), own.first(), own.cells());
    }

    [[nodiscard]] QuadratureReport fill(const Part& part, MutableValues u,
                                        const Execution& execution) const override {
        return initial_.fill(std::get<Submesh>(part), u, execution);
    }

    void release_input() override { initial_.release(); }

    [[nodiscard]] Estimates estimates(Run& run) const override {
        return {run.dt() * cfl_per_time(std::get<Transport>(run.problem)), run.dt()};
    }

    [[nodiscard]] std::optional<Solution> exact_solution(const Run& run) const override {
        const std::optional<Expression>& initial = initial_.formula();
        if (!initial) {
            return std::nullopt;
        }
        return afsbp::exact_solution(problem_from_start(run), batches_of(*initial), run.elapsed());
    }

private:
    // The library's exact solution starts at time 0.
    [[nodiscard]] Transport problem_from_start(const Run& run) const {
        const auto& own = std::get<Transport>(run.problem);
        const double start = run.setup.start_time;
        if (start == 0 || inflow_.constant()) {
            return own;
        }
        const auto later = [inflow = inflow_, start](double t) { return inflow.at(start + t); };
        return {own.mesh(), speed_, own.scheme(), later, run.setup.execution};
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
