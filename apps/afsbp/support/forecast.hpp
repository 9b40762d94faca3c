// For work that is one call of the library, and so can have no progress bar.
#pragma once

#include <cstddef>
#include <functional>

namespace afsbp::cli {

/// The work must take time in proportion to its cells. Rejects more of them than would be done in
/// hours, and warns with an estimate if the wait is long. `trial` does the work on a given smaller
/// number of cells, which is a square.
void forecast(std::size_t cells, const std::function<void(std::size_t)>& trial);

} // namespace afsbp::cli
