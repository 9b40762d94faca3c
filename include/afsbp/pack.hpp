// The numbers on which an equation's functions run: one SIMD vector, a value for each of several
// nodes. Nothing here needs a compiler flag, and the instruction set is chosen at run time.
#pragma once

#include <afsbp/execution.hpp>

#include <cmath>
#include <cstddef>
#include <type_traits>

namespace afsbp::detail {

template <class T, int Bytes> struct VectorTypes {
    using Integer = std::conditional_t<sizeof(T) == 8, long long, int>;
    // NOLINTBEGIN(modernize-use-using): GCC drops the attribute from an alias of a dependent type
    typedef T Values __attribute__((vector_size(Bytes), aligned(sizeof(T))));
    typedef Integer Bits __attribute__((vector_size(Bytes), aligned(sizeof(T))));
    // NOLINTEND(modernize-use-using)
};

template <class T, int Bytes> class Pack;

// What the compilers' vector extensions lack, or compile well only for a known target. Vectors are
// passed by address, so a call is sound wherever it is not inlined.
template <class T, int Bytes> struct VectorUnit;

// At -O2, GCC would leave a loop over the fields rolled up, and so their packs in memory.
#if defined(__clang__)
#define AFSBP_PACK_LOOP gnu::flatten
#else
#define AFSBP_PACK_LOOP gnu::flatten, gnu::optimize("peel-loops")
#endif

// NOLINTBEGIN(bugprone-macro-parentheses)
#define AFSBP_VECTOR_UNIT(BYTES, TARGET, ROOT_OF_DOUBLES, ROOT_OF_FLOATS, REGISTER)                \
    template <class T> struct VectorUnit<T, BYTES> {                                               \
        using V = typename VectorTypes<T, BYTES>::Values;                                          \
        using M = typename VectorTypes<T, BYTES>::Bits;                                            \
        [[TARGET]] static void fill(T a, V* out) { *out = a - V{}; }                               \
        [[TARGET]] static void least(const V* a, V* b) { *b = *a < *b ? *a : *b; }                 \
        [[TARGET]] static void most(const V* a, V* b) { *b = *a > *b ? *a : *b; }                  \
        [[TARGET]] static void less(const V* a, const V* b, M* out) {                              \
            *out = reinterpret_cast<M>(*a < *b);                                                   \
        }                                                                                          \
        [[TARGET]] static void equal(const V* a, const V* b, M* out) {                             \
            *out = reinterpret_cast<M>(*a == *b);                                                  \
        }                                                                                          \
        [[TARGET]] static void root(V* a) {                                                        \
            if constexpr (sizeof(T) == 8) {                                                        \
                asm(ROOT_OF_DOUBLES : "+" REGISTER(*a));                                           \
            } else {                                                                               \
                asm(ROOT_OF_FLOATS : "+" REGISTER(*a));                                            \
            }                                                                                      \
        }                                                                                          \
        template <class Body>                                                                      \
        [[TARGET, AFSBP_PACK_LOOP]] static void for_each(std::size_t count, const Body& given) {   \
            const Body body = given; /* a copy, which the stores cannot change */                  \
            for (std::size_t i = 0; i < count; i += (BYTES) / sizeof(T)) {                         \
                body(std::type_identity<Pack<T, BYTES>>{}, i);                                     \
            }                                                                                      \
        }                                                                                          \
    }
// NOLINTEND(bugprone-macro-parentheses)

/// It has the arithmetic of a number, also with numbers, and abs, sqrt, min, max, exp, log, pow,
/// sin, cos and tanh; call them without `std::`. A comparison gives a mask, which takes &&, || and
/// !, for `select(mask, if_true, if_false)`.
template <class T, int Bytes> class Pack {
    using Values = typename VectorTypes<T, Bytes>::Values;
    using Bits = typename VectorTypes<T, Bytes>::Bits;
    using Unit = VectorUnit<T, Bytes>;
    static constexpr int lanes = Bytes / sizeof(T);

public:
    // With copies of their own, both classes are passed in memory whatever a function's target.
    // NOLINTBEGIN(modernize-use-equals-default)
    struct Mask {
        Mask() = default;
        Mask(const Mask& other) : bits(other.bits) {}
        Mask& operator=(const Mask&) = default;

        friend Mask operator&&(Mask a, const Mask& b) { return a.bits &= b.bits, a; }
        friend Mask operator||(Mask a, const Mask& b) { return a.bits |= b.bits, a; }
        friend Mask operator!(Mask a) { return a.bits = ~a.bits, a; }

        Bits bits{};
    };

    Pack() = default;
    Pack(const Pack& other) : values_(other.values_) {}
    // NOLINTEND(modernize-use-equals-default)
    Pack& operator=(const Pack& other) = default;
    template <class Number>
    requires std::is_arithmetic_v<Number> Pack(Number value) {
        Unit::fill(static_cast<T>(value), &values_);
    }

    static Pack load(const T* from) {
        Pack x;
        x.values_ = *reinterpret_cast<const Values*>(from);
        return x;
    }
    void store(T* to) const { *reinterpret_cast<Values*>(to) = values_; }

    Pack& operator+=(const Pack& b) { return values_ += b.values_, *this; }
    Pack& operator-=(const Pack& b) { return values_ -= b.values_, *this; }
    Pack& operator*=(const Pack& b) { return values_ *= b.values_, *this; }
    Pack& operator/=(const Pack& b) { return values_ /= b.values_, *this; }
    friend Pack operator+(Pack a, const Pack& b) { return a += b; }
    friend Pack operator-(Pack a, const Pack& b) { return a -= b; }
    friend Pack operator*(Pack a, const Pack& b) { return a *= b; }
    friend Pack operator/(Pack a, const Pack& b) { return a /= b; }
    friend Pack operator+(Pack a) { return a; }
    friend Pack operator-(Pack a) { return a.values_ = -a.values_, a; }

    friend Mask operator<(const Pack& a, const Pack& b) {
        Mask result;
        Unit::less(&a.values_, &b.values_, &result.bits);
        return result;
    }
    friend Mask operator==(const Pack& a, const Pack& b) {
        Mask result;
        Unit::equal(&a.values_, &b.values_, &result.bits);
        return result;
    }
    friend Mask operator>(const Pack& a, const Pack& b) { return b < a; }
    friend Mask operator<=(const Pack& a, const Pack& b) { return a < b || a == b; }
    friend Mask operator>=(const Pack& a, const Pack& b) { return b <= a; }
    friend Mask operator!=(const Pack& a, const Pack& b) { return !(a == b); }

    friend Pack select(const Mask& mask, Pack a, const Pack& b) {
        a.values_ = reinterpret_cast<Values>((mask.bits & reinterpret_cast<Bits>(a.values_)) |
                                             (~mask.bits & reinterpret_cast<Bits>(b.values_)));
        return a;
    }
    friend Pack abs(Pack a) {
        a.values_ = reinterpret_cast<Values>(reinterpret_cast<Bits>(a.values_) &
                                             ~reinterpret_cast<Bits>(-Values{}));
        return a;
    }
    friend Pack sqrt(Pack a) { return Unit::root(&a.values_), a; }
    friend Pack min(const Pack& a, Pack b) { return Unit::least(&a.values_, &b.values_), b; }
    friend Pack max(const Pack& a, Pack b) { return Unit::most(&a.values_, &b.values_), b; }

    // These go lane by lane.
    friend Pack exp(const Pack& a) {
        return a.map([](T x, int) { return std::exp(x); });
    }
    friend Pack log(const Pack& a) {
        return a.map([](T x, int) { return std::log(x); });
    }
    friend Pack sin(const Pack& a) {
        return a.map([](T x, int) { return std::sin(x); });
    }
    friend Pack cos(const Pack& a) {
        return a.map([](T x, int) { return std::cos(x); });
    }
    friend Pack tanh(const Pack& a) {
        return a.map([](T x, int) { return std::tanh(x); });
    }
    friend Pack pow(const Pack& a, const Pack& b) {
        return a.map([&](T x, int lane) { return std::pow(x, b.values_[lane]); });
    }

private:
    template <class Function> [[nodiscard]] Pack map(const Function& f) const {
        T result[lanes];
        for (int lane = 0; lane < lanes; ++lane) {
            result[lane] = f(values_[lane], lane);
        }
        return load(result);
    }

    Values values_{};
};

#if defined(__x86_64__)
#if defined(__AVX__)
AFSBP_VECTOR_UNIT(16, gnu::hot, "vsqrtpd %0, %0", "vsqrtps %0, %0", "x");
#else
AFSBP_VECTOR_UNIT(16, gnu::hot, "sqrtpd %0, %0", "sqrtps %0, %0", "x");
#endif
AFSBP_VECTOR_UNIT(32, gnu::target("avx2,fma"), "vsqrtpd %0, %0", "vsqrtps %0, %0", "x");
AFSBP_VECTOR_UNIT(64, gnu::target("avx512f,avx512dq,avx512vl,fma"), "vsqrtpd %0, %0",
                  "vsqrtps %0, %0", "v");
#else
AFSBP_VECTOR_UNIT(16, gnu::hot, "fsqrt %0.2d, %0.2d", "fsqrt %0.4s, %0.4s", "w");
#endif
#undef AFSBP_VECTOR_UNIT
#undef AFSBP_PACK_LOOP

// Calls body(std::type_identity<Pack>, i) for whole packs from index i on. A scalar remainder could
// round differently, so `count` is a whole number of the widest.
template <class T, class Body>
void for_each_pack([[maybe_unused]] Isa isa, std::size_t count, const Body& body) {
#if defined(__x86_64__)
    if (isa == Isa::avx512) {
        return VectorUnit<T, 64>::for_each(count, body);
    }
    if (isa == Isa::avx2) {
        return VectorUnit<T, 32>::for_each(count, body);
    }
#endif
    VectorUnit<T, 16>::for_each(count, body);
}

} // namespace afsbp::detail
