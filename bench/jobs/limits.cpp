#include "jobs/limits.hpp"

#include "jobs/shares.hpp"

#include <cstring>

namespace afsbp::bench {
namespace {

using Doubles2 = double __attribute__((vector_size(16)));
using Doubles4 = double __attribute__((vector_size(32)));
using Doubles8 = double __attribute__((vector_size(64)));

#if defined(__AVX512F__)
using Widest = Doubles8;
#elif defined(__AVX__)
using Widest = Doubles4;
#else
using Widest = Doubles2;
#endif

// Makes the compiler hold the value in a register, and forget what it knew of it.
template <class Doubles> void pin(Doubles& value) {
#if defined(__x86_64__)
    asm volatile("" : "+v"(value));
#else
    asm volatile("" : "+w"(value));
#endif
}

// Several streams keep more cache lines in flight than one.
void read_stretch(std::span<const std::byte> from) {
    constexpr std::size_t streams = 4;
    const std::size_t length = from.size() / (streams * sizeof(Widest)) * sizeof(Widest);
    for (std::size_t at = 0; at < length; at += sizeof(Widest)) {
        for (std::size_t stream = 0; stream < streams; ++stream) {
            Widest value;
            std::memcpy(&value, from.data() + stream * length + at, sizeof value);
            pin(value);
        }
    }
}

// Twelve chains hide the latency of two pipes, and fit sixteen registers.
template <class Doubles> double fma_chains() {
    constexpr int chains = 12;
    constexpr int length = 1 << 19;
    Doubles half = Doubles{} + 0.5;
    pin(half);
    Doubles values[chains] = {};
    for (int n = 0; n < length; ++n) {
#pragma GCC unroll 12
        for (Doubles& chain : values) {
            Doubles value = chain * half + half;
            pin(value);
            chain = value;
        }
    }
    return double{chains} * length * sizeof(Doubles) / sizeof(double);
}

double fma_chains(Isa isa) {
#if defined(__AVX512F__)
    if (isa == Isa::avx512) {
        return fma_chains<Doubles8>();
    }
#endif
#if defined(__AVX__)
    if (isa == Isa::avx2) {
        return fma_chains<Doubles4>();
    }
#endif
    static_cast<void>(isa);
    return fma_chains<Doubles2>();
}

} // namespace

void threaded_copy(std::span<const std::byte> from, std::span<std::byte> to, int threads) {
    over_threads(from.size(), threads, [&](std::size_t begin, std::size_t end) {
        std::memcpy(to.data() + begin, from.data() + begin, end - begin);
    });
}

void threaded_read(std::span<const std::byte> from, int threads) {
    over_threads(from.size(), threads, [&](std::size_t begin, std::size_t end) {
        read_stretch(from.subspan(begin, end - begin));
    });
}

double threaded_fma(Isa isa, int threads) {
    return over_threads(0, threads, [&](std::size_t, std::size_t) { return fma_chains(isa); });
}

} // namespace afsbp::bench
