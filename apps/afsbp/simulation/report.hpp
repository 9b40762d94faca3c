#pragma once

#include "simulation/setup.hpp"
#include "support/report.hpp"

namespace afsbp::cli {

struct ErrorNorms {
    std::optional<double> l2;
    std::optional<double> l1;
};

/// What `run` prints of a run that has ended well.
[[nodiscard]] Report report_of(const Setup& setup, const Estimates& estimates,
                               const Outcome& outcome, const ErrorNorms& errors);

} // namespace afsbp::cli
