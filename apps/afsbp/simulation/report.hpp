#pragma once

#include "simulation/run.hpp"
#include "support/report.hpp"

namespace afsbp::cli {

/// What `run` prints at its end.
[[nodiscard]] Report report_of(const Run& run, const Outcome& outcome, const ErrorNorms& errors);

} // namespace afsbp::cli
