// Choosing uneven cells, open ends and a speed that varies on the command line.
#pragma once

#include "flags/arguments.hpp"

#include <afsbp/mesh.hpp>

#include <optional>
#include <string>

namespace afsbp::cli {

/// --mesh, --inflow
[[nodiscard]] FlagGroup mesh_flags();

/// The first of these flags, or of a --speed that is no number, if any is given.
[[nodiscard]] std::optional<std::string> flag_for_mesh(const Arguments& arguments);

/// Whether --mesh is "input".
[[nodiscard]] bool takes_edges_from_input(const Arguments& arguments);
[[nodiscard]] Ends read_ends(const Arguments& arguments);
/// The grid's cells, moved by the formula of --mesh if there is one.
[[nodiscard]] Mesh read_mesh(const Arguments& arguments, const Grid& grid);

/// The number or the formula that a flag gives.
[[nodiscard]] AnyFunction read_function(const Arguments& arguments, std::string_view name,
                                        std::string_view variable, double otherwise);

} // namespace afsbp::cli
