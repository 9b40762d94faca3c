#pragma once

#include <cstddef>
#include <cstdint>

namespace afsbp::cli {

/// Rejects a grid that does not fit in memory, once shared out among the ranks. Linux would grant
/// the allocation, and kill the process when it is used.
void require_memory(std::int64_t cells, std::size_t bytes_per_cell);

} // namespace afsbp::cli
