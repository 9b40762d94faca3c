#include "commands/commands.hpp"

#include "flags/groups.hpp"
#include "support/forecast.hpp"
#include "support/text.hpp"

#include <afsbp/verify.hpp>

namespace afsbp::cli {
namespace {

constexpr std::size_t states_in_memory = 5;

// On the diagonal, so that a mass stays symmetric.
Operator perturbed(const Operator& op, double amount) {
    Stencil stencil = op.stencil();
    stencil.point[Stencil::reach] += amount;
    stencil.average[Stencil::reach] += amount;
    return {op.grid(), stencil, op.scale(), op.mean_weight()};
}

Report verify_all(const Arguments& arguments) {
    const Execution execution = read_execution(arguments);
    const Grid grid = read_grid(arguments, states_in_memory * 2 * sizeof(double));
    const double amount = arguments.number("perturb").value_or(0);
    arguments.blame("cells", [&] {
        forecast(grid.cells(), [&](std::size_t cells) {
            (void)verify({0.0, 1.0, cells}, execution);
        });
    });
    const std::vector<Check> checks =
        verify(grid, execution, [amount](const Operator& op) { return perturbed(op, amount); });

    Table table{{"", "residual", "source", "statement"}};
    Json::array_t rows;
    std::size_t failed = 0;
    for (const Check& check : checks) {
        failed += check.passed() ? 0U : 1U;
        table.push_back({check.passed() ? "ok" : "FAILED", fmt::format("{:.1e}", check.residual),
                         check.source, check.statement});
        rows.push_back({{"name", check.name},
                        {"source", check.source},
                        {"statement", check.statement},
                        {"residual", check.residual},
                        {"tolerance", check.tolerance},
                        {"passed", check.passed()}});
    }
    return {.json = {{"cells", grid.cells()}, {"passed", failed == 0}, {"checks", rows}},
            .text =
                fmt::format("{}\n{} of {} checks hold on {}, to a relative residual of {:.1e}\n",
                            align(table), checks.size() - failed, checks.size(),
                            counted(grid.cells(), "cell"), checks.front().tolerance),
            .failure = failed == 0 ? "" : counted(failed, "check") + " failed"};
}

} // namespace

Command verify_command() {
    return {"verify",
            "Check the paper's lemmas and theorems on the kernels",
            {grid_flags(),
             {"Operators",
              {{"perturb", "X", "Add X to the diagonal of every stencil, to see checks fail"}}},
             execution_flags()},
            verify_all};
}

} // namespace afsbp::cli
