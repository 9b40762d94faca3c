#pragma once

#include <afsbp/tableau.hpp>

#include <string>

namespace afsbp::cli {

/// Reads {"A": [[…], …], "b": […]}. Entries are numbers, or formulas such as "1/6".
[[nodiscard]] Tableau read_tableau(const std::string& path);

} // namespace afsbp::cli
