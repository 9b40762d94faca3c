// Keeping memory busy. A core has about ten requests under way and stalls on the next, and the
// hardware's own prefetchers follow one stream in each page.
#pragma once

#include "simd/batch.hpp"

namespace afsbp::detail {
namespace {

inline constexpr Index page_bytes = 4096;
template <class T> constexpr Index per_page = page_bytes / sizeof(T);

inline void prefetch_into_l2(const void* line) {
    __builtin_prefetch(line, 0, 2);
}

// For a loop that calls this for each line of `values`: asks for the next four pages in turns.
template <class T> void prefetch_ahead(const T* values, Index i) {
    constexpr std::size_t pages = 4;
    constexpr std::size_t group = pages * per_page<T>;
    const auto place = static_cast<std::size_t>(i);
    const std::size_t line = place % group / per_line<T>;
    prefetch_into_l2(values + (place / group + 1) * group + line % pages * per_page<T> +
                     line / pages * per_line<T>);
}

// Calls body(i) for whole runs of `Size` values in [0, count), taking the pages in turns, and
// returns where the runs end.
template <class T, int Size, class Body> Index across_pages(Index count, const Body& body) {
    const Index end = count / Size * Size;
    for (Index first = 0; first < end && first < per_page<T>; first += Size) {
        for (Index i = first; i < end; i += per_page<T>) {
            body(i);
        }
    }
    return end;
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
