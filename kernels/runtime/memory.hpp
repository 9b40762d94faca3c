#pragma once

#include <cstddef>
#include <memory>

namespace afsbp::detail {

struct Release {
    void operator()(void* memory) const noexcept;
};
using Allocation = std::unique_ptr<void, Release>;

// Memory that nothing has touched yet, so that its pages land near the threads that first do.
// Aligned to a cache line, and on huge pages if it is large. Throws std::bad_alloc.
Allocation allocate(std::size_t bytes);

} // namespace afsbp::detail
