// Asking for a line of memory ahead of its use. Needs no vector type, so any code may include it.
#pragma once

namespace afsbp::detail {
namespace {

enum class Cache { l2 = 2, l1 = 3 };

template <Cache Into> void prefetch(const void* line) {
    __builtin_prefetch(line, 0, static_cast<int>(Into));
    // GCC drops the calls to a function that does nothing but prefetch.
    asm volatile("");
}

} // namespace
} // namespace afsbp::detail
