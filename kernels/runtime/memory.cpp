#include "runtime/memory.hpp"

#include "runtime/team.hpp"
#include "runtime/tuning.hpp"
#include "simd/kernels.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace afsbp::detail {

void Release::operator()(void* memory) const noexcept {
    std::free(memory);
}

Allocation allocate(std::size_t bytes) {
    const bool huge = bytes >= tuning::huge_page_bytes;
    const std::size_t alignment = huge ? tuning::huge_page_bytes : line_bytes;
    Allocation memory(std::aligned_alloc(alignment, round_up(bytes, alignment)));
    if (!memory) {
        throw std::bad_alloc();
    }
#if defined(MADV_HUGEPAGE)
    if (huge) {
        madvise(memory.get(), bytes, MADV_HUGEPAGE); // only a hint: a refusal costs speed alone
    }
#endif
    return memory;
}

} // namespace afsbp::detail
