#pragma once

#include "support/progress_bar.hpp"

#include <cstddef>
#include <functional>

namespace afsbp::cli {

/// Calls run(0), …, run(count - 1), each on the next thread that is free, under a progress bar,
/// which a run keeps up to date through its observer. After an exception no further run starts, and
/// that of the lowest index reaches the caller.
void run_side_by_side(std::size_t count, int threads,
                      const std::function<void(std::size_t, const ProgressObserver&)>& run);

} // namespace afsbp::cli
