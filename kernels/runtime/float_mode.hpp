// Scoped changes to a thread's floating-point mode.
#pragma once

#include <cfenv>
#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace afsbp::detail {

// Makes a worker compute as the calling thread does: results must not depend on who ran a tile.
class BorrowedEnvironment {
public:
    explicit BorrowedEnvironment(const std::fenv_t& environment) {
        std::fegetenv(&own_);
        std::fesetenv(&environment);
    }
    ~BorrowedEnvironment() { std::fesetenv(&own_); }
    BorrowedEnvironment(const BorrowedEnvironment&) = delete;
    BorrowedEnvironment& operator=(const BorrowedEnvironment&) = delete;

private:
    std::fenv_t own_{};
};

// Treats subnormal operands and results as zero, if `enable` is set.
class FlushedSubnormals {
public:
    explicit FlushedSubnormals(bool enable) : added_(enable ? flush_bits & ~control() : 0) {
        if (added_ != 0) {
            set_control(control() | added_);
        }
    }
    ~FlushedSubnormals() {
        if (added_ != 0) {
            set_control(control() & ~added_);
        }
    }
    FlushedSubnormals(const FlushedSubnormals&) = delete;
    FlushedSubnormals& operator=(const FlushedSubnormals&) = delete;

private:
#if defined(__x86_64__)
    using Word = unsigned;
    static constexpr Word flush_bits = 0x8040; // MXCSR: flush to zero, denormals are zero
    static Word control() {
        return _mm_getcsr();
    }
    static void set_control(Word word) {
        _mm_setcsr(word);
    }
#else
    using Word = std::uint64_t;
    static constexpr Word flush_bits = Word{1} << 24; // FPCR: flush to zero
    static Word control() {
        Word word = 0;
        asm volatile("mrs %0, fpcr" : "=r"(word));
        return word;
    }
    static void set_control(Word word) {
        asm volatile("msr fpcr, %0" : : "r"(word) : "memory");
    }
#endif

    Word added_;
};

} // namespace afsbp::detail
