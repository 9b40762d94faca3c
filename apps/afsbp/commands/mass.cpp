#include "commands/commands.hpp"

#include "flags/groups.hpp"
#include "flags/masses.hpp"
#include "support/forecast.hpp"
#include "support/text.hpp"

#include <afsbp/spectrum.hpp>

#include <cmath>

namespace afsbp::cli {
namespace {

// As a fraction if it is a simple one, with room for a sign.
std::string entry_text(double value) {
    for (int denominator = 2; denominator <= 64 && value != std::round(value); ++denominator) {
        if (const double numerator = std::round(value * denominator);
            std::abs(numerator / denominator - value) <= 1e-15 * std::abs(value)) {
            return fmt::format("{: }/{}", numerator, denominator);
        }
    }
    return fmt::format("{: .6g}", value);
}

// Stencils under each other, by distance from the diagonal.
std::string stencil_table(const MassFamily& stencils, int diagonals) {
    const int reach = diagonals / 2;
    Table table{{"", "row"}};
    for (int offset = -reach; offset <= reach; ++offset) {
        table.back().push_back(fmt::format("{: }", offset));
    }
    const auto add = [&](const std::string& label, const char* name, const Stencil::Row& row) {
        table.push_back({label, name});
        for (int index = Stencil::reach - reach; index <= Stencil::reach + reach; ++index) {
            table.back().push_back(entry_text(row[static_cast<std::size_t>(index)]));
        }
    };
    for (const auto& [label, stencil] : stencils) {
        add(label, "point", stencil.point);
        add("", "average", stencil.average);
    }
    return align(table);
}

Json stencil_json(const Stencil& stencil) {
    return {{"point", stencil.point}, {"average", stencil.average}};
}

std::string verdict(const Definiteness& signs) {
    if ((signs.positive > 0) == (signs.negative > 0)) {
        return signs.positive > 0 ? "indefinite" : "zero";
    }
    return fmt::format("{} {}definite", signs.positive > 0 ? "positive" : "negative",
                       signs.zero > 0 ? "semi" : "");
}

void describe_member(Report& report, const NamedScheme& scheme, const Mass& mass, int diagonals) {
    const Definiteness signs = definiteness(mass);
    const auto [residual, growth] = residuals_of(scheme, mass);
    Json json = stencil_json(mass.stencil());
    json.update(Json{{"cells", mass.grid().cells()},
                     {"definiteness", verdict(signs)},
                     {"definite", signs.positive_definite()},
                     {"eigenvalues_zero", signs.zero},
                     {"eigenvalues_negative", signs.negative},
                     {"eigenvalue_min", signs.smallest},
                     {"eigenvalue_max", signs.largest},
                     {"sbp_residual", residual},
                     {"growth", growth}});
    report.json.push_back({"mass", json});

    Table table{
        {"on " + counted(mass.grid().cells(), "cell"), verdict(signs)},
        {"eigenvalues", fmt::format("{:.6g} to {:.6g}; {} zero, {} negative", signs.smallest,
                                    signs.largest, signs.zero, signs.negative)},
        {"SBP residual", fmt::format("{:.1e}", residual)}};
    if (is_upwind_pair(scheme)) {
        table.push_back({"energy growth", fmt::format("{:.1e}", growth)});
    }
    report.text += fmt::format("\n{}\n{}", stencil_table({{"M / dx", mass.stencil()}}, diagonals),
                               align(table));
}

Report mass(const Arguments& arguments) {
    const Grid grid = read_unit_grid(arguments);
    const NamedScheme scheme = read_scheme(arguments);
    const auto diagonals = static_cast<int>(arguments.count("bandwidth", 1, 1 << 30).value_or(5));
    const MassFamily family =
        arguments.blame("bandwidth", [&] { return masses_of(scheme, diagonals); });

    Json::array_t basis;
    for (const auto& [parameter, stencil] : family) {
        Json json{{"parameter", parameter}};
        json.update(stencil_json(stencil));
        basis.push_back(json);
    }
    Report report{.json = {{"scheme", scheme.name},
                           {"bandwidth", diagonals},
                           {"parameters", family.size()},
                           {"basis", basis}},
                  .text = fmt::format("Symmetric masses with {} and {}: {}\n",
                                      counted(static_cast<std::size_t>(diagonals), "diagonal"),
                                      is_upwind_pair(scheme) ? "M D+ + D-'M = 0" : "M D + D'M = 0",
                                      family.empty() ? "none but zero (0 parameters)"
                                                     : counted(family.size(), "parameter"))};
    if (!family.empty()) {
        report.text += '\n' + stencil_table(family, diagonals);
    }
    if (const auto parameters = read_mass_parameters(arguments); !parameters.empty()) {
        const Mass member = mass_from(grid, family, parameters);
        arguments.blame("cells", [&] {
            forecast(grid.cells(), [&](std::size_t cells) {
                Report unused = report;
                const Grid smaller(0.0, static_cast<double>(cells), cells);
                describe_member(unused, scheme, mass_from(smaller, family, parameters), diagonals);
            });
        });
        describe_member(report, scheme, member, diagonals);
    }
    return report;
}

} // namespace

Command mass_command() {
    FlagGroup search = without(equation_flags(), {"speed"});
    search.flags.push_back({"bandwidth", "B", "Number of diagonals: 1, 3, 5, 7 or 9 [5]"});
    return {"mass",
            "Find all banded masses with the SBP property; say whether a given one is definite",
            {search, mass_parameter_flags(), without(grid_flags(), {"domain"})},
            mass};
}

} // namespace afsbp::cli
