#include "simulation/report.hpp"

#include "support/console.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <cmath>

namespace afsbp::cli {
namespace {

Json summary_json(const Run& run, const Outcome& outcome, const ErrorNorms& errors) {
    const Setup& setup = run.setup;
    const Estimates& estimates = run.estimates;
    const Progress& progress = outcome.last.progress;
    Json json{{"cells", setup.grid.cells()},
              {"steps", progress.steps},
              {"t", progress.time},
              {"dt", estimates.dt},
              {"energy_initial", outcome.first.energy},
              {"energy_final", outcome.last.energy},
              {"integral_initial", outcome.first.integral},
              {"integral_final", outcome.last.integral},
              {"gamma_min", progress.gamma_min},
              {"gamma_max", progress.gamma_max},
              {"retries", progress.retries},
              {"fallbacks", progress.fallbacks}};
    if (const auto y = setup.model->grid_y()) {
        json.push_back({"cells_y", y->cells()});
    }
    if (setup.model->has_open_ends()) {
        json.push_back({"energy_in", progress.energy_in});
        json.push_back({"energy_out", progress.energy_out});
    }
    if (errors.l2) {
        json.push_back({"error_l2", *errors.l2});
    }
    if (errors.l1) {
        json.push_back({"error_l1", *errors.l1});
    }
    if (setup.flux) {
        json.push_back({"shock_time", estimates.shock_time});
    }
    json.push_back({"isa", std::string(isa_name(setup.execution.isa.value()))});
    json.push_back({"threads", setup.execution.threads});
    json.push_back({"ranks", processes().ranks()});
    json.push_back({"seconds", outcome.seconds});
    return json;
}

std::string summary_text(const Run& run, const Outcome& outcome, const ErrorNorms& errors) {
    const Setup& setup = run.setup;
    const Estimates& estimates = run.estimates;
    const Progress& progress = outcome.last.progress;
    const auto change = [](double first, double last) {
        return fmt::format("{:.15g} -> {:.15g} (change {:.3g})", first, last, last - first);
    };
    const std::string speed = setup.model->speed_text(setup);
    Table table{
        {"grid", fmt::format("{}, {}", setup.model->domain_text(),
                             setup.single_precision ? "float" : "double")},
        {"scheme", setup.equation_name() + (speed.empty() ? "" : ", " + speed)},
        {"method",
         fmt::format("{}, {}, {}dt = {:.6g} (CFL {:.6g})", setup.method.name,
                     run.relaxes() ? "relaxed" : "plain",
                     setup.flux && !setup.options.dt ? "first " : "", estimates.dt, estimates.cfl)},
        {"steps",
         fmt::format("{}, {}to t = {:.9g}", progress.steps,
                     setup.start_time != 0 ? fmt::format("from t = {:.9g} ", setup.start_time) : "",
                     progress.time)},
        {"energy", change(outcome.first.energy, outcome.last.energy)},
        {"integral", change(outcome.first.integral, outcome.last.integral)}};
    if (setup.model->has_open_ends()) {
        table.push_back(
            {"at the ends",
             fmt::format("energy {:.15g} in, {:.15g} out (change {:.3g})", progress.energy_in,
                         progress.energy_out, progress.energy_in - progress.energy_out)});
    }
    if (run.relaxes()) {
        table.push_back({"gamma", fmt::format("{:.9g} to {:.9g} (retries: {}, fallbacks to 1: {})",
                                              progress.gamma_min, progress.gamma_max,
                                              progress.retries, progress.fallbacks)});
    }
    if (std::isfinite(estimates.shock_time)) {
        table.push_back({"shock", fmt::format("at t = {:.6g}", estimates.shock_time)});
    }
    if (errors.l2) {
        table.push_back({"L2 error", fmt::format("{:.6e}", *errors.l2)});
    }
    if (errors.l1) {
        table.push_back({"L1 error", fmt::format("{:.6e}", *errors.l1)});
    }
    table.push_back(
        {"ran on",
         fmt::format("{}, {}{}", isa_name(setup.execution.isa.value()),
                     processes().ranks() > 1 ? fmt::format("{} ranks of ", processes().ranks())
                                             : "",
                     counted(static_cast<std::size_t>(setup.execution.threads), "thread"))});
    if (progress.steps > 0) {
        const double updates =
            static_cast<double>(progress.steps) * static_cast<double>(setup.model->cells());
        table.push_back(
            {"stepping", fmt::format("{:.3g} s, {:.3g} ns per cell and step", outcome.seconds,
                                     1e9 * outcome.seconds / updates)});
    }
    return align(table);
}

} // namespace

Report report_of(const Run& run, const Outcome& outcome, const ErrorNorms& errors) {
    return {.json = summary_json(run, outcome, errors), .text = summary_text(run, outcome, errors)};
}

} // namespace afsbp::cli
