// One source file each. main.cpp lists them.
#pragma once

#include "flags/command_line.hpp"

namespace afsbp::cli {

[[nodiscard]] Command paper_command();
[[nodiscard]] Command run_command();
[[nodiscard]] Command info_command();

} // namespace afsbp::cli
