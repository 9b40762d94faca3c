// Room for the lines that the stages of a sweep still need. The line that was given back last is
// taken first. It is still in L1, where a ring for each stage would write to lines that are not.
#pragma once

#include "runtime/memory.hpp"
#include "simd/kernels.hpp"

#include <array>
#include <bit>
#include <vector>

namespace afsbp::detail {

template <class T> class LinePool {
public:
    // Of one level at a time.
    static constexpr auto most_lines = static_cast<Index>(std::bit_ceil(2U * max_stages + 8));

    LinePool(std::size_t lines, std::size_t line_values)
        : memory_(allocate(lines * line_values * sizeof(T))), free_(lines), free_count_(lines) {
        for (std::size_t n = 0; n < lines; ++n) {
            free_[n] = static_cast<T*>(memory_.get()) + n * line_values;
        }
    }

    [[nodiscard]] T* line(int level, Index number) const {
        return levels_[static_cast<std::size_t>(level)].lines[slot(number)];
    }

    // A level's lines are taken in the order of their numbers.
    void take(int level, Index number) {
        Level& own = levels_[static_cast<std::size_t>(level)];
        own.begin = own.begin == own.end ? number : own.begin;
        own.end = number + 1;
        own.lines[slot(number)] = free_[--free_count_];
    }

    void give_back_below(int level, Index number) {
        Level& own = levels_[static_cast<std::size_t>(level)];
        for (; own.begin < own.end && own.begin < number; ++own.begin) {
            free_[free_count_++] = own.lines[slot(own.begin)];
        }
    }

private:
    struct Level {
        std::array<T*, most_lines> lines;
        Index begin;
        Index end;
    };

    static std::size_t slot(Index number) {
        return static_cast<std::size_t>(number & (most_lines - 1));
    }

    Allocation memory_;
    std::vector<T*> free_;
    std::size_t free_count_;
    std::array<Level, max_stages + 1> levels_{};
};

} // namespace afsbp::detail
