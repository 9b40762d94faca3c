// Keeping memory busy. The hardware's own prefetchers follow one stream in each page and stop at
// its end, and a core that has about ten requests under way stalls on the next.
#pragma once

#include "simd/batch.hpp"
#include "simd/cache.hpp"

#include <algorithm>

namespace afsbp::detail {
namespace {

// How far a loop at the speed of memory looks ahead.
template <class T> constexpr Index read_ahead = 32 * per_line<T>;

// Arrays up to this size are likely to be in L2, where asking for them only costs time.
template <class T> constexpr Index near_values = 8192 * per_line<T>;

// For a loop that is about to take `Size` values.
template <Index Size, class T> void prefetch_ahead(const T* values, Index ahead = read_ahead<T>) {
    unroll<(Size - 1) / per_line<T> + 1>(
        [&](auto line) { prefetch<Cache::l1>(values + ahead + line * per_line<T>); });
}

// Covers whole runs of `Size` values in [0, count) with body(i), and returns where they end. It
// takes four stretches in turns, which memory serves faster than a single one, and the faster the
// longer they are. It calls pause() between every 256 runs and the next.
template <Index Size, class T, bool Prefetch = true, std::size_t Arrays, class Body, class Pause>
Index read_runs(const T* const (&arrays)[Arrays], Index count, const Body& body,
                const Pause& pause) {
    constexpr int stretches = 4;
    constexpr Index between_pauses = 256 / stretches * Size;
    constexpr Index near = read_ahead<T> / 2;
    const Index stretch = count / (stretches * Size) * Size;
    for (Index at = 0; at < stretch;) {
        for (const Index end = std::min(at + between_pauses, stretch); at < end; at += Size) {
            // Near its end a stretch asks for the one that will take its place in the next call.
            const Index ahead = at + near < stretch ? near : near + (stretches - 1) * stretch;
            unroll<stretches>([&](auto n) {
                const Index i = at + n * stretch;
                unroll<Prefetch ? Arrays : 0>(
                    [&](auto array) { prefetch_ahead<Size>(arrays[array] + i, ahead); });
                body(i);
            });
        }
        if (at < stretch) {
            pause();
        }
    }
    Index i = stretches * stretch;
    for (; i + Size <= count; i += Size) {
        body(i);
    }
    return i;
}

// Asks for memory bit by bit while a kernel computes: in each turn, one line from each of a few
// stretches. That needs no branch, and where it leaves gaps the hardware fills them.
class Prefetcher {
public:
    // With nothing to fetch it takes its own address: a null pointer would cost page walks.
    Prefetcher(const PrefetchRange& to_prefetch, Index turns)
        : next_(static_cast<const char*>(to_prefetch.bytes > 0 ? to_prefetch.first : this)),
          stretch_(to_prefetch.bytes / stretches), pace_(stretch_ > 0 ? stretch_ / turns + 1 : 0) {}

    void take_turn() {
        unroll<stretches>([&](auto n) { prefetch<Cache::l2>(next_ + n * stretch_); });
        next_ += pace_;
    }

private:
    // At least as many lines as a stage of a five-stage step has to bring.
    static constexpr int stretches = lanes<float> == per_line<float> ? 5 : 2;

    const char* next_;
    Index stretch_;
    Index pace_;
};

} // namespace
} // namespace afsbp::detail
