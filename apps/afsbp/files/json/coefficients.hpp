// Files of coefficients. Their entries are numbers, or formulas in quotes such as "1/6".
#pragma once

#include <afsbp/operators.hpp>
#include <afsbp/tableau.hpp>

#include <string>

namespace afsbp::cli {

/// Reads {"A": [[…], …], "b": […]}.
[[nodiscard]] Tableau read_tableau(const std::string& path);

/// Reads {"point": [nine taps], "average": [nine taps]}.
[[nodiscard]] Stencil read_stencil(const std::string& path);

} // namespace afsbp::cli
