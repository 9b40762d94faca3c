#include "flags/plane.hpp"

#include "files/hdf5/state_file.hpp"
#include "flags/choices.hpp"
#include "flags/flux.hpp"
#include "flags/groups.hpp"
#include "flags/masses.hpp"
#include "flags/mesh.hpp"
#include "flags/schemes.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <numbers>

namespace afsbp::cli {
namespace {

// The first is the default.
constexpr std::array<Choice<Variant>, 2> variants{
    {{"tensor", Variant::tensor}, {"classic", Variant::classic}}};

bool has_input_in_two_dimensions(const Arguments& arguments) {
    const auto path = arguments.text("input");
    return path && is_hdf5_file(*path) && is_hdf5_plane(Hdf5Reader(*path));
}

} // namespace

FlagGroup plane_flags() {
    return {"Two dimensions, where formulas are in x and y",
            {{"cells-y", "N", "Number of cells in y, which makes the problem two-dimensional"},
             {"domain-y", "A B", "Ends of the periodic interval in y [0 2*pi]"},
             {"speed-y", "B", "Advection speed in y, of either sign or zero [1]"},
             {"variant", join(names_of(variants), "|"),
              fmt::format("The derivative along an edge; classic cannot be relaxed [{}]",
                          variants.front().name)}}};
}

bool is_two_dimensional(const Arguments& arguments) {
    const auto refuse = [&](const FlagGroup& group, std::string_view cause) {
        for (const Flag& flag : group.flags) {
            if (arguments.asks_for(flag)) {
                reject("{} {}", arguments.origin(flag.name), cause);
            }
        }
    };
    if (!arguments.has("cells-y") && !has_input_in_two_dimensions(arguments)) {
        refuse(plane_flags(), "is for two dimensions, and needs --cells-y");
        return false;
    }
    for (const FlagGroup& group : {flux_flags(), mesh_flags(), mass_flags(), mass_parameter_flags(),
                                   without(equation_flags(), {"scheme", "speed"})}) {
        refuse(group, "is not offered in two dimensions");
    }
    if (flag_for_mesh(arguments)) {
        reject("{} must be a number in two dimensions", arguments.origin("speed"));
    }
    return true;
}

Grid2D read_plane(const Arguments& arguments, std::size_t bytes_per_cell) {
    const Grid x = read_grid(arguments, 0);
    const Domain in_y =
        read_domain(arguments, "domain-y").value_or(Domain{0, 2 * std::numbers::pi});
    const std::int64_t rows = arguments.count("cells-y", 1).value();
    return arguments.blame("cells-y", [&] {
        const Grid2D grid(x, {in_y.x_min, in_y.x_max, rows});
        require_memory(static_cast<std::int64_t>(grid.cells()), bytes_per_cell);
        return grid;
    });
}

Advection2D read_advection_2d(const Arguments& arguments, const Grid2D& grid) {
    return {.grid = grid,
            .velocity = {read_speed(arguments), arguments.number("speed-y").value_or(1)},
            .variant =
                read_choice(arguments, "variant", variants).value_or(variants.front()).value};
}

std::string variant_name(Variant variant) {
    return std::ranges::find(variants, variant, &Choice<Variant>::value)->name;
}

std::string cells_text(const Grid2D& grid) {
    return fmt::format("{} by {} cells", grid.x().cells(), grid.y().cells());
}

} // namespace afsbp::cli
