// One source file each. main.cpp lists them.
#pragma once

#include "flags/command_line.hpp"

namespace afsbp::cli {

[[nodiscard]] Command paper_command();
[[nodiscard]] Command run_command();
[[nodiscard]] Command verify_command();
[[nodiscard]] Command mass_command();
[[nodiscard]] Command spectrum_command();
[[nodiscard]] Command converge_command();
[[nodiscard]] Command sweep_command();
[[nodiscard]] Command matrix_command();
[[nodiscard]] Command info_command();

} // namespace afsbp::cli
