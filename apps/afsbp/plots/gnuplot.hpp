#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace afsbp::cli {

/// Runs a script in the gnuplot on PATH, without a shell, and returns its standard output; or
/// nothing if there is no gnuplot. Throws with gnuplot's message if it fails.
[[nodiscard]] std::optional<std::string> run_gnuplot(std::string_view script);

} // namespace afsbp::cli
