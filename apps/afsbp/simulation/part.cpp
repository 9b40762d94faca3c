#include "simulation/part.hpp"

#include "files/csv/state_file.hpp"
#include "simulation/colour_map.hpp"
#include "support/process_group.hpp"

#include <fmt/format.h>

#include <cmath>
#include <type_traits>

namespace afsbp::cli {
namespace {

template <class Cells> const auto& function_on(const Cells& /*cells*/, const Solution& solution) {
    return std::get<std::conditional_t<std::same_as<Cells, Slab>, Function2D, BatchFunction>>(
        solution);
}

Mesh line_of(const Part& part) {
    const auto* const periodic = std::get_if<Subdomain>(&part);
    return periodic != nullptr ? Mesh(periodic->grid(), Ends::periodic)
                               : std::get<Submesh>(part).mesh();
}

} // namespace

std::size_t size_of(const Part& part) {
    return std::visit([](const auto& cells) { return cells.size(); }, part);
}

double total_integral(const Part& part, Values u, const Execution& execution) {
    const auto own = [&](const auto& cells, auto values) {
        return integral(cells, values, execution);
    };
    return processes().sum(std::visit(own, part, u));
}

double total_error_l2(const Part& part, Values u, const Solution& exact,
                      const Execution& execution) {
    const auto measure = [&](const auto& cells, auto values) {
        return error_l2(cells, values, function_on(cells, exact), execution);
    };
    // Scaled, so that the squares stay in range and a single rank's error comes back as it is.
    const double own = std::visit(measure, part, u);
    const double largest = processes().max(own);
    return largest > 0 ? largest * std::sqrt(processes().sum((own / largest) * (own / largest)))
                       : 0;
}

double total_error_l1(const Part& part, Values u, const Solution& exact,
                      const Execution& execution) {
    const auto own = [&](const auto& cells, auto values) {
        return error_l1(cells, values, function_on(cells, exact), execution);
    };
    return processes().sum(std::visit(own, part, u));
}

void write_table(const OutputPath& path, const Part& part, Values u) {
    std::visit([&](auto values) { write_state(path, line_of(part), values); }, u);
}

void write_hdf5(const OutputPath& path, const Part& part, Values u, double time,
                const Hdf5Extras& extras) {
    const auto write = [&](const auto& cells, auto values) {
        write_hdf5_state(path, cells, values, time, extras);
    };
    std::visit(write, part, u);
}

Panel state_panel(const Part& part, Values u, double time, const std::optional<Solution>& exact,
                  Drawing drawing) {
    const auto of_plane = [&](const Slab& slab, auto values) {
        return Panel{.title = fmt::format("Solution at t = {:.6g}", time),
                     .x_label = "x",
                     .y_label = "y",
                     .series = {},
                     .map = colour_map(slab, values)};
    };
    const auto of_line = [&](const auto& cells, auto values) {
        return solution_panel(line_of(part), values, time,
                              exact ? std::optional(function_on(cells, *exact)) : std::nullopt,
                              drawing);
    };
    return std::visit(Overloaded{of_plane, of_line}, part, u);
}

} // namespace afsbp::cli
