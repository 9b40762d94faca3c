#pragma once

#include "simulation/setup.hpp"
#include "support/report.hpp"

namespace afsbp::cli {

/// What `run` prints of a run that has ended well.
[[nodiscard]] Report report_of(const Setup& setup, const Estimates& estimates,
                               const Outcome& outcome, std::optional<double> error);

} // namespace afsbp::cli
