#include "flags/mesh.hpp"

#include "formula/expression.hpp"
#include "formula/parser.hpp"
#include "support/memory.hpp"
#include "support/process_group.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

namespace afsbp::cli {
namespace {

bool is_number(const std::string& text) {
    try {
        (void)formula::parse(text, {});
        return true;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

} // namespace

FlagGroup mesh_flags() {
    return {"Transport u_t + (c u)_x = 0, where --speed may be a formula in x",
            {{"mesh", "EXPR|input",
              "Move each edge x to EXPR, or take the edges of --input [equal cells]"},
             {"inflow", "EXPR", "Open the ends, and let u enter as this formula in t [periodic]"}}};
}

std::optional<std::string> flag_for_mesh(const Arguments& arguments) {
    for (const char* name : {"mesh", "inflow"}) {
        if (arguments.has(name)) {
            return name;
        }
    }
    return is_number(arguments.text("speed").value_or("1")) ? std::nullopt
                                                            : std::optional<std::string>("speed");
}

bool takes_edges_from_input(const Arguments& arguments) {
    return lower_case(trim(arguments.text("mesh").value_or(""))) == "input";
}

Ends read_ends(const Arguments& arguments) {
    return arguments.has("inflow") ? Ends::open : Ends::periodic;
}

Mesh read_mesh(const Arguments& arguments, const Grid& grid) {
    if (!arguments.has("mesh")) {
        return {grid, read_ends(arguments)};
    }
    if (takes_edges_from_input(arguments)) {
        reject("{} input needs --input", arguments.origin("mesh"));
    }
    const AnyFunction moved = read_function(arguments, "mesh", "x", 0);
    return arguments.blame("mesh", [&] {
        // Every rank has all edges, and for a moment twice.
        require_memory(static_cast<std::int64_t>(grid.cells()),
                       2 * sizeof(double) * static_cast<std::size_t>(processes().ranks()));
        constexpr std::size_t batch = 1024;
        std::vector<double> edges(grid.cells() + 1);
        for (std::size_t first = 0; first < edges.size(); first += batch) {
            const std::size_t count = std::min(batch, edges.size() - first);
            double x[batch];
            for (std::size_t i = 0; i < count; ++i) {
                x[i] = grid.edge(first + i);
            }
            moved.batches()({x, count}, {&edges[first], count});
        }
        return Mesh(edges, read_ends(arguments));
    });
}

AnyFunction read_function(const Arguments& arguments, std::string_view name,
                          std::string_view variable, double otherwise) {
    const auto text = arguments.text(name);
    if (!text || is_number(*text)) {
        return arguments.number(name).value_or(otherwise);
    }
    return batches_of(arguments.blame(name, [&] { return Expression(*text, variable); }));
}

} // namespace afsbp::cli
