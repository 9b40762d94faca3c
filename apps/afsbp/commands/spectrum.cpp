// All in units of cells: dx = 1 and speed 1, so that dt is the CFL number.
#include "commands/commands.hpp"

#include "files/csv/writer.hpp"
#include "flags/groups.hpp"
#include "flags/schemes.hpp"
#include "plots/figure.hpp"
#include "support/text.hpp"

#include <afsbp/spectrum.hpp>
#include <afsbp/stability.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace afsbp::cli {
namespace {

constexpr double pi = std::numbers::pi;
// Enough waves for the spectral radius to reach ten digits of its limit.
constexpr std::size_t many_cells = 1 << 19;
// More eigenvalues than those of this grid would only be drawn on top of each other.
constexpr std::size_t most_cells_drawn = 2000;

Operator derivative_of(const NamedScheme& scheme, std::size_t cells) {
    const Grid grid{0.0, static_cast<double>(cells), cells};
    return {grid, scheme.derivative(), 1};
}

Panel region_panel(const Method& method, const NamedScheme& scheme, std::size_t cells, double cfl) {
    Panel panel{
        .title = fmt::format("{}, {}, CFL {:.5g}", scheme.short_name(), method.short_name(), cfl),
        .x_label = "Re z",
        .y_label = "Im z,  z = −λ dt",
        .series = {},
        .equal_scales = true};
    for (const auto& curve : stability_boundary(method.tableau)) {
        panel.series.push_back({panel.series.empty() ? "stable" : "", {}, Style::area});
        for (const std::complex<double> z : curve) {
            panel.series.back().points.push_back({z.real(), z.imag()});
        }
    }
    std::array<Series, 2> dots{{{"physical", {}, Style::dots}, {"spurious", {}, Style::dots}}};
    const auto all = eigenvalues(derivative_of(scheme, std::min(cells, most_cells_drawn)));
    for (std::size_t i = 0; i < all.size(); ++i) {
        dots[i % 2].points.push_back({-cfl * all[i].real(), -cfl * all[i].imag()});
    }
    panel.series.insert(panel.series.end(), dots.begin(), dots.end());
    return panel;
}

// Exactly, a wave e^{iθx/dx} has λ dx = iθ: it turns at the rate Im λ and decays at the rate Re λ.
Figure wave_panels(const Operator& derivative) {
    const auto series = [](double exact_at_pi) {
        return std::vector<Series>{{"physical", {}},
                                   {"spurious", {}},
                                   {"exact", {{0, 0}, {pi, exact_at_pi}}, Style::dashed}};
    };
    Panel dispersion{"Dispersion", "wave number θ = k dx", "frequency  Im λ dx", series(pi)};
    Panel dissipation{"Dissipation", dispersion.x_label, "decay rate  Re λ dx", series(0)};
    constexpr int samples = 200;
    for (int sample = 0; sample <= samples; ++sample) {
        const auto both = modes(derivative, pi * sample / samples);
        for (std::size_t i = 0; i < both.size(); ++i) {
            const std::complex<double> value = both[i].eigenvalue;
            dispersion.series[i].points.push_back({both[i].theta, value.imag()});
            // Else the central scheme's axis would be stretched over its rounding errors.
            const bool is_rounding = std::abs(value.real()) <= 1e-14 * std::abs(value);
            dissipation.series[i].points.push_back({both[i].theta, is_rounding ? 0 : value.real()});
        }
    }
    return {dispersion, dissipation};
}

void write_eigenvalues(const OutputPath& path, const Operator& derivative) {
    const auto all = eigenvalues(derivative);
    CsvWriter file(path, "theta,physical_real,physical_imag,spurious_real,spurious_imag");
    for (std::size_t i = 0; i < all.size(); i += 2) {
        file.row(2 * pi * (static_cast<double>(i) / static_cast<double>(all.size())), all[i].real(),
                 all[i].imag(), all[i + 1].real(), all[i + 1].imag());
    }
    file.commit();
}

std::string polynomial_text(const std::vector<double>& c) {
    std::string text = "1";
    for (std::size_t j = 1; j < c.size(); ++j) {
        text += fmt::format(" {} {:.8g} z^{}", c[j] < 0 ? '-' : '+', std::abs(c[j]), j);
    }
    return replace_all(text, " 1 z^1", " z");
}

Report spectrum(const Arguments& arguments) {
    const Grid grid = read_grid(arguments, 2 * sizeof(std::complex<double>));
    const NamedScheme scheme = read_scheme(arguments);
    const Method method = read_method(arguments);
    const double limit = scheme.cfl_limit(method.tableau);
    const double cfl =
        arguments.positive("cfl").value_or(limit > 0 && std::isfinite(limit) ? limit : 0.5);
    const auto output = read_output(arguments, "output", {});
    const auto plot = read_plot(arguments, {"output"});

    const Operator derivative = derivative_of(scheme, grid.cells());
    const double radius = spectral_radius(derivative_of(scheme, many_cells));
    const double grid_radius = spectral_radius(derivative);
    const std::size_t nullity = nullspace(derivative).size();
    const std::vector<double> polynomial = stability_polynomial(method.tableau);
    if (output) {
        write_eigenvalues(*output, derivative);
    }
    if (plot) {
        Figure figure = wave_panels(derivative);
        figure.insert(figure.begin(), region_panel(method, scheme, grid.cells(), cfl));
        draw(figure, *plot);
    }
    return {.json = {{"scheme", scheme.name},
                     {"method", method.name},
                     {"order", order(method.tableau)},
                     {"stability_polynomial", polynomial},
                     {"cfl_limit", limit},
                     {"cfl", cfl},
                     {"stable", cfl <= limit},
                     {"spectral_radius", radius},
                     {"cells", grid.cells()},
                     {"spectral_radius_on_grid", grid_radius},
                     {"nullspace_dimension", nullity}},
            .text = align(
                {{"scheme", scheme.name},
                 {"method", fmt::format("{}, order {}", method.name, order(method.tableau))},
                 {"polynomial", polynomial_text(polynomial)},
                 {"CFL limit", limit > 0 ? fmt::format("{:.5f}", limit) : "none: always unstable"},
                 {"CFL", fmt::format("{:.5f}, {}", cfl, cfl <= limit ? "stable" : "unstable")},
                 {"spectral radius", fmt::format("{:.6g} / dx ({:.6g} / dx on {})", radius,
                                                 grid_radius, counted(grid.cells(), "cell"))},
                 {"nullspace", counted(nullity, "dimension")}}),
            .stdout_taken = takes_stdout(output) || takes_stdout(plot)};
}

} // namespace

Command spectrum_command() {
    FlagGroup method = method_flags();
    method.flags.push_back({"cfl", "C", "|speed| dt / dx, to draw at [the stability limit]"});
    return {"spectrum",
            "Show a scheme's eigenvalues, dispersion, dissipation and CFL limit",
            {without(grid_flags(), {"domain"}),
             without(equation_flags(), {"speed"}),
             method,
             {"Results",
              {{"output", "FILE.csv", "The eigenvalues of dx D, a row for each wave of the grid"},
               {"plot", "FILE", "Stability region and wave curves, as .png, .svg or .pdf"}}}},
            spectrum};
}

} // namespace afsbp::cli
