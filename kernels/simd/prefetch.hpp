// Keeping memory busy. The hardware's own prefetchers stop at the end of each page, and a core that
// has about ten requests under way stalls on the next.
#pragma once

#include "simd/batch.hpp"

namespace afsbp::detail {
namespace {

inline void prefetch_into_l2(const void* line) {
    __builtin_prefetch(line, 0, 2);
}

// For each line of a loop that streams its output.
template <class T> void prefetch_for_streaming(const T* line) {
    __builtin_prefetch(line + 32 * per_line<T>, 0, 3);
}

// For a loop that only reads. Asking for every line is slower than leading the hardware on.
template <class T> void prefetch_for_reading(const T* values) {
    prefetch_into_l2(values + 64 * per_line<T>);
}

// Asks for memory bit by bit while a kernel computes.
class Prefetcher {
public:
    Prefetcher(const Upcoming& upcoming, Index turns)
        : next_(static_cast<const char*>(upcoming.first)), goal_(next_) {
        if (upcoming.bytes > 0) {
            // Whole quarters of a line give a pattern that is short enough to predict.
            constexpr Index quarter = line_bytes / 4;
            pace_ = (upcoming.bytes / (quarter * turns) + 1) * quarter;
        }
    }

    void take_turn() {
        for (goal_ += pace_; next_ < goal_; next_ += line_bytes) {
            prefetch_into_l2(next_);
        }
    }

private:
    const char* next_;
    const char* goal_;
    Index pace_ = 0;
};

} // namespace
} // namespace afsbp::detail
