#pragma once

#include "flags/groups.hpp"

namespace afsbp::cli {

/// The time of the initial state, from --t-start. Without that it is 0, with a warning if the input
/// has another and a formula reads the clock.
[[nodiscard]] double read_start_time(const Arguments& arguments);

void require_end_after(double start_time, const End& end, const Arguments& arguments);

} // namespace afsbp::cli
