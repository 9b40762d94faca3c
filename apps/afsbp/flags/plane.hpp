// Choosing two dimensions on the command line.
#pragma once

#include "flags/arguments.hpp"

#include <afsbp/advection_2d.hpp>

#include <string>

namespace afsbp::cli {

/// --cells-y, --domain-y, --speed-y, --variant
[[nodiscard]] FlagGroup plane_flags();

/// Whether --cells-y is given, or an --input in two dimensions. Rejects flags that do not go with
/// the answer.
[[nodiscard]] bool is_two_dimensional(const Arguments& arguments);

/// From the flags alone. Rejects a grid that does not fit in memory at `bytes_per_cell`.
[[nodiscard]] Grid2D read_plane(const Arguments& arguments, std::size_t bytes_per_cell);

/// The speeds and the variant, with the upwind scheme.
[[nodiscard]] Advection2D read_advection_2d(const Arguments& arguments, const Grid2D& grid);

[[nodiscard]] std::string variant_name(Variant variant);
/// As "100 by 50 cells".
[[nodiscard]] std::string cells_text(const Grid2D& grid);

} // namespace afsbp::cli
