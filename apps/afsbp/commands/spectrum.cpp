// All in units of cells: dx = 1 and speed 1, so that dt is the CFL number.
#include "commands/commands.hpp"

#include "files/csv/writer.hpp"
#include "files/row_counter.hpp"
#include "flags/groups.hpp"
#include "flags/plane.hpp"
#include "flags/schemes.hpp"
#include "plots/figure.hpp"
#include "support/forecast.hpp"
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

// The stability region, for eigenvalues to be drawn in.
Panel region_panel(const std::string& scheme, const Method& method, double cfl) {
    Panel panel{.title = fmt::format("{}, {}, CFL {:.5g}", scheme, method.short_name(), cfl),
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
    return panel;
}

Panel eigenvalue_panel(const Method& method, const NamedScheme& scheme, std::size_t cells,
                       double cfl) {
    Panel panel = region_panel(scheme.short_name(), method, cfl);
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
    RowCounter rows(path, derivative.grid().cells());
    for (std::size_t i = 0; i < all.size(); i += 2) {
        rows.count();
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

// What both numbers of dimensions report of the method.
struct Stability {
    Stability(const Arguments& arguments, Method given, double cfl_limit)
        : method(std::move(given)), limit(cfl_limit),
          cfl(arguments.positive("cfl").value_or(limit > 0 && std::isfinite(limit) ? limit : 0.5)) {
    }

    // `json` and `table` follow the common part.
    [[nodiscard]] Report report(const std::string& scheme, const Json& json, const Table& table,
                                bool stdout_taken) const {
        const std::vector<double> polynomial = stability_polynomial(method.tableau);
        Json all{{"scheme", scheme},
                 {"method", method.name},
                 {"order", order(method.tableau)},
                 {"stability_polynomial", polynomial},
                 {"cfl_limit", limit},
                 {"cfl", cfl},
                 {"stable", cfl <= limit}};
        all.update(json);
        Table rows{
            {"scheme", scheme},
            {"method", fmt::format("{}, order {}", method.name, order(method.tableau))},
            {"polynomial", polynomial_text(polynomial)},
            {"CFL limit", limit > 0 ? fmt::format("{:.5f}", limit) : "none: always unstable"},
            {"CFL", fmt::format("{:.5f}, {}", cfl, cfl <= limit ? "stable" : "unstable")}};
        rows.insert(rows.end(), table.begin(), table.end());
        return {.json = all, .text = align(rows), .stdout_taken = stdout_taken};
    }

    Method method;
    double limit;
    double cfl;
};

Report spectrum_1d(const Arguments& arguments) {
    if (arguments.has("speed")) {
        reject("{} gives the direction in two dimensions, and needs --cells-y",
               arguments.origin("speed"));
    }
    const Grid grid = read_grid(arguments, 2 * sizeof(std::complex<double>));
    const NamedScheme scheme = read_scheme(arguments);
    const Method method = read_method(arguments);
    const Stability stability(arguments, method, scheme.cfl_limit(method.tableau));
    const auto output = read_output(arguments, "output", {});
    const auto plot = read_plot(arguments, {"output"});

    arguments.blame("cells", [&] {
        forecast(grid.cells(), [&](std::size_t cells) {
            (void)spectral_radius(derivative_of(scheme, cells));
            (void)nullspace(derivative_of(scheme, cells));
        });
    });
    const Operator derivative = derivative_of(scheme, grid.cells());
    const double radius = spectral_radius(derivative_of(scheme, many_cells));
    const double grid_radius = spectral_radius(derivative);
    const std::size_t nullity = nullspace(derivative).size();
    if (output) {
        write_eigenvalues(*output, derivative);
    }
    if (plot) {
        Figure figure = wave_panels(derivative);
        figure.insert(figure.begin(),
                      eigenvalue_panel(method, scheme, grid.cells(), stability.cfl));
        draw(figure, *plot);
    }
    return stability.report(
        scheme.name,
        {{"spectral_radius", radius},
         {"cells", grid.cells()},
         {"spectral_radius_on_grid", grid_radius},
         {"nullspace_dimension", nullity}},
        {{"spectral radius", fmt::format("{:.6g} / dx ({:.6g} / dx on {})", radius, grid_radius,
                                         counted(grid.cells(), "cell"))},
         {"nullspace", counted(nullity, "dimension")}},
        takes_stdout(output) || takes_stdout(plot));
}

// Calls visit(θ_x, θ_y, eigenvalues of du/dt) for the waves of a grid, row by row.
template <class Visit>
void for_each_wave(const Advection2D& problem, std::size_t columns, std::size_t rows,
                   const Visit& visit) {
    for (std::size_t j = 0; j < rows; ++j) {
        for (std::size_t i = 0; i < columns; ++i) {
            const double theta_x = 2 * pi * (static_cast<double>(i) / static_cast<double>(columns));
            const double theta_y = 2 * pi * (static_cast<double>(j) / static_cast<double>(rows));
            visit(theta_x, theta_y, eigenvalues(problem, theta_x, theta_y));
        }
    }
}

void write_eigenvalues(const OutputPath& path, const Advection2D& problem) {
    CsvWriter file(path, "theta_x,theta_y,real_1,imag_1,real_2,imag_2,real_3,imag_3,real_4,imag_4");
    RowCounter rows(path, problem.grid.cells());
    for_each_wave(problem, problem.grid.x().cells(), problem.grid.y().cells(),
                  [&](double theta_x, double theta_y, const auto& v) {
                      rows.count();
                      file.row(theta_x, theta_y, v[0].real(), v[0].imag(), v[1].real(), v[1].imag(),
                               v[2].real(), v[2].imag(), v[3].real(), v[3].imag());
                  });
    file.commit();
}

Figure plane_panels(const Advection2D& problem, const std::string& name,
                    const Stability& stability) {
    constexpr std::size_t most_dots = 48;
    constexpr std::size_t pixels = 200;
    const double rate = cfl_per_time(problem);
    Panel region = region_panel(name, stability.method, stability.cfl);
    region.y_label = "Im z,  z = λ dt";
    Series& dots = region.series.emplace_back(Series{"eigenvalues", {}, Style::dots});
    for_each_wave(problem, std::min(problem.grid.x().cells(), most_dots),
                  std::min(problem.grid.y().cells(), most_dots),
                  [&](double, double, const auto& values) {
                      for (const std::complex<double> value : values) {
                          dots.points.push_back({stability.cfl * (value.real() / rate),
                                                 stability.cfl * (value.imag() / rate)});
                      }
                  });
    ColourMap map{{-pi, -pi}, {pi, pi}, pixels, {}};
    const auto angle = [](std::size_t pixel) {
        return pi * (static_cast<double>(2 * pixel + 1) / pixels - 1);
    };
    for (std::size_t n = 0; n < pixels * pixels; ++n) {
        const double growth = eigenvalues(problem, angle(n % pixels), angle(n / pixels))[0].real();
        // Else the central scheme's colours would be stretched over its rounding errors.
        map.values.push_back(std::abs(growth) > 1e-13 * rate ? growth : 0);
    }
    return {region,
            {.title = "Growth rate of the least damped mode, Re λ",
             .x_label = "wave number θ in x",
             .y_label = "wave number θ in y",
             .series = {},
             .map = map}};
}

Report spectrum_2d(const Arguments& arguments) {
    const Grid2D cells = read_plane(arguments, 0);
    const auto unit = [](const Grid& side) {
        return Grid(0.0, static_cast<double>(side.cells()), side.cells());
    };
    const NamedScheme scheme = read_scheme(arguments);
    Advection2D problem = read_advection_2d(arguments, {unit(cells.x()), unit(cells.y())});
    problem.scheme = scheme.built_in;
    if (cfl_per_time(problem) == 0) {
        reject("--speed and --speed-y are both 0, which is no direction");
    }
    const Method method = read_method(arguments);
    const Stability stability(arguments, method, cfl_limit(method.tableau, problem));
    const auto output = read_output(arguments, "output", {});
    const auto plot = read_plot(arguments, {"output"});

    blame("--cells times --cells-y", [&] {
        forecast(cells.cells(), [&](std::size_t fewer) {
            const double side = std::sqrt(static_cast<double>(fewer));
            const Grid line(0.0, side, static_cast<std::size_t>(side));
            (void)afsbp::spectrum(
                {{line, line}, problem.velocity, problem.scheme, problem.variant});
        });
    });
    const std::string variant = variant_name(problem.variant);
    const auto [radius, growth, mode] = afsbp::spectrum(problem);
    if (output) {
        write_eigenvalues(*output, problem);
    }
    if (plot) {
        draw(plane_panels(problem, scheme.name + " " + variant, stability), *plot);
    }
    return stability.report(
        scheme.name,
        {{"cells", cells.x().cells()},
         {"cells_y", cells.y().cells()},
         {"variant", variant},
         {"spectral_radius_on_grid", radius},
         {"growth_rate", growth},
         {"growing_mode", growth > 0 ? Json(mode) : Json()}},
        {{"problem", fmt::format("{} variant, velocity ({:.9g}, {:.9g}), {} of size 1", variant,
                                 problem.velocity[0], problem.velocity[1], cells_text(cells))},
         {"spectral radius", fmt::format("{:.6g}", radius)},
         {"growth rate", growth > 0 ? fmt::format("{:.7g}, of the wave with {} in x and {} in y",
                                                  growth, counted(mode[0], "period"), mode[1])
                                    : "none: no wave grows"}},
        takes_stdout(output) || takes_stdout(plot));
}

Report spectrum(const Arguments& arguments) {
    return is_two_dimensional(arguments) ? spectrum_2d(arguments) : spectrum_1d(arguments);
}

} // namespace

Command spectrum_command() {
    FlagGroup method = method_flags();
    method.flags.push_back({"cfl", "C", "|speed| dt / dx, to draw at [the stability limit]"});
    FlagGroup plane = without(plane_flags(), {"domain-y"});
    plane.title = "Two dimensions, on cells of size 1";
    plane.flags.insert(plane.flags.begin() + 1, {"speed", "A", "Advection speed in x [1]"});
    return {"spectrum",
            "Show a scheme's eigenvalues, dispersion, dissipation and CFL limit",
            {without(grid_flags(), {"domain"}),
             without(equation_flags(), {"speed"}),
             plane,
             method,
             {"Results",
              {{"output", "FILE.csv", "The eigenvalues of dx D, a row for each wave of the grid"},
               {"plot", "FILE", "Stability region and wave curves, as .png, .svg or .pdf"}}}},
            spectrum};
}

} // namespace afsbp::cli
