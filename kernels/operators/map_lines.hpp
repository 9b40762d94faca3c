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

// The whole cache lines of `out` whose margins lie within the state.
template <class T> Range interior_of(std::span<T> out) {
    constexpr std::size_t margin = Lines<T>::margin;
    constexpr std::size_t line = per_line<T>;
    const auto address = reinterpret_cast<std::uintptr_t>(out.data());
    const std::size_t begin = margin + (round_up(address, line_bytes) - address) / sizeof(T);
    if (begin + margin > out.size()) {
        return {0, 0};
    }
    return {begin, begin + (out.size() - margin - begin) / line * line};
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

// Calls kernel(lines) until all of `out` is written. w is empty, or `out`, or apart from it.
template <class T, class Kernel>
void map_lines(const HaloView<T>& u, std::span<const T> w, std::span<T> out,
               const Execution& execution, const Kernel& kernel) {
    // An output that is read as well is in the cache already.
    const bool streaming = out.size_bytes() > tuning::streaming_bytes && w.data() != out.data();
    const Range interior = interior_of(out);
    const int threads = team_size(execution, out.size() / 2, tuning::threaded_pass_cells);
    run_team(threads, execution, [&](const Team& team) {
        constexpr std::size_t line = per_line<T>;
        if (team.leads()) {
            map_end(u, w, out, {0, interior.begin}, kernel);
            map_end(u, w, out, {interior.end, out.size()}, kernel);
        }
        const Range lines = team.share(interior.size() / line);
        if (lines.size() > 0) {
            const std::size_t first = interior.begin + lines.begin * line;
            kernel(Lines<T>{u.own().data() + first, w.empty() ? nullptr : w.data() + first,
                            out.data() + first, static_cast<Index>(lines.size() * line),
                            static_cast<int>(first & 1), streaming});
        }
        if (streaming) {
            finish_streaming();
        }
    });
}

} // namespace afsbp::detail
