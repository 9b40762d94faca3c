// Runs a kernel from a state to an output, over threads and past the ends.
#pragma once

#include "domain/halo_view.hpp"
#include "runtime/team.hpp"
#include "runtime/tuning.hpp"

#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace afsbp::detail {

// Stores that bypass the cache are not ordered with others until this.
inline void finish_streaming() {
#if defined(__x86_64__)
    _mm_sfence();
#endif
}

// The whole cache lines of `out` in a range whose margins lie within the state.
template <class T> Range interior_of(std::span<T> out, Range range) {
    constexpr std::size_t margin = Lines<T>::margin;
    constexpr std::size_t line = per_line<T>;
    const std::size_t first = std::max(range.begin, margin);
    const auto address = reinterpret_cast<std::uintptr_t>(out.data()) + first * sizeof(T);
    const std::size_t begin = first + (round_up(address, line_bytes) - address) / sizeof(T);
    const std::size_t end = std::min(range.end, out.size() - std::min(out.size(), margin));
    if (begin > end) {
        return {range.begin, range.begin};
    }
    return {begin, begin + (end - begin) / line * line};
}

// The values outside the interior go through the same kernel by way of small buffers, so that a
// result does not depend on the alignment of the spans.
template <class T, class Kernel>
void map_end(const HaloView<T>& u, std::span<const T> w, std::span<T> out, Range end,
             const Kernel& kernel) {
    if (end.size() == 0) {
        return;
    }
    constexpr Index margin = Lines<T>::margin;
    constexpr Index capacity = 2 * margin + per_line<T>;
    const auto first = static_cast<Index>(end.begin);
    const auto count = static_cast<Index>(round_up(end.size(), per_line<T>));
    alignas(line_bytes) T window[capacity + 2 * margin];
    alignas(line_bytes) T result[capacity];
    u.copy(first - margin, count + 2 * margin, window);
    if (!w.empty()) {
        std::fill(std::copy_n(w.data() + first, end.size(), result), result + count, T{0});
    }
    kernel(Lines<T>{window + margin, w.empty() ? nullptr : result, result, count,
                    static_cast<int>(first & 1), false});
    std::copy_n(result, end.size(), out.data() + first);
}

// Calls kernel(lines) until a range of `out` is written. w is empty, or `out`, or apart from it.
template <class T, class Kernel>
void map_range(const HaloView<T>& u, std::span<const T> w, std::span<T> out, Range range,
               bool streaming, const Kernel& kernel) {
    const Range interior = interior_of(out, range);
    map_end(u, w, out, {range.begin, interior.begin}, kernel);
    if (const std::size_t first = interior.begin; interior.size() > 0) {
        kernel(Lines<T>{u.own().data() + first, w.empty() ? nullptr : w.data() + first,
                        out.data() + first, static_cast<Index>(interior.size()),
                        static_cast<int>(first & 1), streaming});
    }
    map_end(u, w, out, {interior.end, range.end}, kernel);
}

// The same for all of `out`, on threads.
template <class T, class Kernel>
void map_lines(const HaloView<T>& u, std::span<const T> w, std::span<T> out,
               const Execution& execution, const Kernel& kernel) {
    // An output that is read as well is in the cache already.
    const bool streaming = out.size_bytes() > tuning::streaming_bytes && w.data() != out.data();
    const int threads = team_size(execution, out.size() / 2, tuning::threaded_pass_cells);
    run_team(threads, execution, [&](const Team& team) {
        map_range(u, w, out, team.share(out.size()), streaming, kernel);
        if (streaming) {
            finish_streaming();
        }
    });
}

} // namespace afsbp::detail
