#include "jobs/limits.hpp"

#include "jobs/shares.hpp"

#include <cstring>

namespace afsbp::bench {
namespace {

#if defined(__AVX512F__)
using Doubles [[gnu::vector_size(64), gnu::may_alias]] = double;
#elif defined(__AVX__)
using Doubles [[gnu::vector_size(32), gnu::may_alias]] = double;
#else
using Doubles [[gnu::vector_size(16), gnu::may_alias]] = double;
#endif

constexpr std::size_t line_bytes = 64;
constexpr std::size_t most_streams = 4;

// Makes the compiler hold the value in a register, and forget what it knew of it.
Doubles pinned(Doubles value) {
#if defined(__x86_64__)
    asm volatile("" : "+v"(value));
#else
    asm volatile("" : "+w"(value));
#endif
    return value;
}

void discard(Doubles /*value*/, Doubles* /*to*/) {}

void store(Doubles value, Doubles* to) {
    *to = value;
}

void store_past_the_cache(Doubles value, Doubles* to) {
#if defined(__AVX__)
    asm volatile("vmovntpd %1, %0" : "=m"(*to) : "v"(value));
#elif defined(__x86_64__)
    asm volatile("movntpd %1, %0" : "=m"(*to) : "x"(value));
#else
    *to = value;
#endif
}

// Takes a line from each of some streams in turn, which keeps more lines in flight than one does.
template <auto Put, std::size_t Streams, bool Prefetch>
void move(const std::byte* from, std::byte* to, std::size_t bytes) {
    constexpr std::size_t lines = most_streams / Streams;
    const std::size_t length = bytes / Streams;
    for (std::size_t first = 0; first < length; first += lines * line_bytes) {
#pragma GCC unroll 4
        for (std::size_t n = 0; n < most_streams; ++n) {
            const std::size_t line = first + n / lines * length + n % lines * line_bytes;
            if constexpr (Prefetch) {
                __builtin_prefetch(from + line + 2048 / Streams);
            }
#pragma GCC unroll 4
            for (std::size_t at = 0; at < line_bytes; at += sizeof(Doubles)) {
                Put(pinned(*reinterpret_cast<const Doubles*>(from + line + at)),
                    reinterpret_cast<Doubles*>(to + line + at));
            }
        }
    }
}

void copy_with_memcpy(const std::byte* from, std::byte* to, std::size_t bytes) {
    std::memcpy(to, from, bytes);
}

constexpr Way all_ways[] = {
    {"read 1 stream", Traffic::read, move<discard, 1, false>},
    {"read 2 streams", Traffic::read, move<discard, 2, false>},
    {"read 4 streams", Traffic::read, move<discard, 4, false>},
    {"read 2 streams with prefetching", Traffic::read, move<discard, 2, true>},
    {"read 4 streams with prefetching", Traffic::read, move<discard, 4, true>},
    {"memcpy", Traffic::copy, copy_with_memcpy},
    {"copy through the cache", Traffic::copy, move<store, 1, false>},
    {"copy past the cache", Traffic::copy, move<store_past_the_cache, 1, false>},
    {"copy past the cache with prefetching", Traffic::copy, move<store_past_the_cache, 1, true>},
    {"copy 2 streams past the cache", Traffic::copy, move<store_past_the_cache, 2, true>},
    {"rewrite 1 stream", Traffic::in_place, move<store, 1, true>},
    {"rewrite 4 streams", Traffic::in_place, move<store, 4, true>},
};

// Fourteen chains hide the latency of the pipes, and fit sixteen registers.
template <int MultiplyAdds> double run_chains() {
    constexpr int chains = 14;
    constexpr int length = 1 << 19;
    const Doubles half = pinned(Doubles{} + 0.5);
    Doubles values[chains] = {};
    for (int n = 0; n < length; ++n) {
#pragma GCC unroll 14
        for (int chain = 0; chain < chains; ++chain) {
            values[chain] =
                pinned(chain < MultiplyAdds ? values[chain] * half + half : values[chain] + half);
        }
    }
    return double{chains} * length * sizeof(Doubles) / sizeof(double);
}

} // namespace

void Way::operator()(std::span<const std::byte> from, std::span<std::byte> to, int threads) const {
    const std::byte* const source = traffic == Traffic::in_place ? to.data() : from.data();
    constexpr std::size_t group = most_streams * line_bytes;
    over_threads(from.size() / group, threads, [&](std::size_t begin, std::size_t end) {
        move(source + begin * group, to.data() + begin * group, (end - begin) * group);
    });
}

std::vector<Way> ways_for(Traffic traffic) {
    std::vector<Way> ways;
    for (const Way& way : all_ways) {
        if (way.traffic == traffic ||
            (way.traffic == Traffic::copy && traffic == Traffic::in_place)) {
            ways.push_back(way);
        }
    }
    return ways;
}

double multiply_adds(int threads) {
    return over_threads(0, threads, [](std::size_t, std::size_t) { return run_chains<14>(); });
}

double multiply_adds_and_additions(int threads) {
    return over_threads(0, threads, [](std::size_t, std::size_t) { return run_chains<8>(); });
}

} // namespace afsbp::bench
