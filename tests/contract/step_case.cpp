#include "contract/problems.hpp"
#include "support/operator_cases.hpp"
#include "support/states.hpp"

namespace afsbp::test {

template <Real T> Integrator<T> StepCase<T>::integrator(const Execution& execution) const {
    return std::visit(
        [&](const auto& own) { return Integrator<T>(own, tableau, options, execution); }, problem);
}

template <Real T> Grid StepCase<T>::decomposed_grid() const {
    const auto of = []<class Problem>(const Problem& own) -> Grid {
        if constexpr (std::is_same_v<Problem, Operator>) {
            return own.grid();
        } else if constexpr (std::is_same_v<Problem, Transport>) {
            return own.mesh().grid();
        } else if constexpr (std::is_same_v<Problem, Advection2D>) {
            return own.grid.y();
        } else if constexpr (std::is_same_v<Problem, BalanceLaw>) {
            return own.box().whole().grid();
        } else {
            return own.grid;
        }
    };
    return std::visit(of, problem);
}

// What is left over beyond the last cell goes with it.
template <Real T>
std::vector<T> StepCase<T>::part_of(const std::vector<T>& whole, const Subdomain& own) const {
    const auto* const law = std::get_if<BalanceLaw>(&problem);
    const std::size_t cells = own.grid().cells();
    const std::size_t size = law != nullptr ? law->box().size() : whole.size();
    const std::size_t per_cell = law != nullptr && law->box().dimensions() == 2
                                     ? 2 * law->box().extent(0)
                                 : std::holds_alternative<Advection2D>(problem) ? size / cells
                                                                                : 2;
    const bool is_last = own.cells() > 0 && own.first() + own.cells() == cells;
    std::vector<T> part;
    for (std::size_t first = 0; first < whole.size(); first += size) {
        const std::span field =
            std::span(whole)
                .subspan(first, size)
                .subspan(per_cell * own.first(),
                         is_last ? std::dynamic_extent : per_cell * own.cells());
        part.insert(part.end(), field.begin(), field.end());
    }
    return part;
}

Expected expected_from(const reference::Solution& solution, double dt) {
    return {solution.u,
            solution.state_tolerance,
            solution.gammas,
            solution.gamma_tolerance,
            solution.retries,
            solution.time,
            dt * solution.gamma_tolerance + 4 * epsilon<double> * solution.time};
}

template <Real T>
StepCase<T> advection_case(const Setting& setting, std::size_t cells, std::int64_t steps) {
    const Grid grid = skewed_grid(cells);
    const std::vector<T> start = random_state<T>(cells);
    const auto assembled = [=] {
        const reference::Problem problem = setting.problem(grid, epsilon<T>);
        return expected_from(take_steps(problem, widen(start), steps),
                             static_cast<double>(problem.dt));
    };
    return {setting.name() + ", " + std::to_string(cells) + " cells",
            Advection{grid, setting.speed, setting.scheme},
            setting.method.tableau,
            {.cfl = setting.method.cfl, .relax = setting.relax},
            start,
            steps,
            assembled,
            !setting.relax};
}

template <Real T>
StepCase<T> linear_case(const std::string& name, const AnyProblem<T>& problem, const Method& method,
                        const StepOptions& options, std::int64_t steps) {
    const auto* const advection = std::get_if<Advection>(&problem);
    const Operator op = advection != nullptr ? jacobian(*advection) : std::get<Operator>(problem);
    const Grid grid = op.grid();
    const std::vector<T> start = random_state<T>(grid.cells());
    const bool relax = options.relax.value();
    const auto with_matrices = [=] {
        const reference::System system{assembled(op),
                                       assembled(options.mass.value_or(mass_diagonal(grid)))};
        const double dt = options.dt.value();
        return expected_from(reference::take_steps({mesh_of(grid), 0, false, method.butcher, dt,
                                                    relax, epsilon<T>, system},
                                                   widen(start), steps),
                             dt);
    };
    return {name + ", " + method.name + ", " + std::to_string(grid.cells()) + " cells",
            problem,
            method.tableau,
            options,
            start,
            steps,
            with_matrices,
            !relax};
}

template struct StepCase<double>;
template struct StepCase<float>;
template StepCase<double> advection_case(const Setting&, std::size_t, std::int64_t);
template StepCase<float> advection_case(const Setting&, std::size_t, std::int64_t);
template StepCase<double> linear_case(const std::string&, const AnyProblem<double>&, const Method&,
                                      const StepOptions&, std::int64_t);
template StepCase<float> linear_case(const std::string&, const AnyProblem<float>&, const Method&,
                                     const StepOptions&, std::int64_t);

} // namespace afsbp::test
