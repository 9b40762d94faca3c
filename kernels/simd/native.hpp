// Operations that xsimd lacks, or whose meaning differs between its versions 8 and 14.
#pragma once

#include "simd/batch.hpp"

#include <bit>

namespace afsbp::detail {
namespace {

// a b + c, rounded once wherever the CPU can. On AVX-512, xsimd 8 multiplies and then adds.
template <class T> Batch<T> mul_add(Batch<T> a, Batch<T> b, Batch<T> c) {
#if defined(__AVX512F__)
    if constexpr (std::is_same_v<T, double>) {
        return _mm512_fmadd_pd(a, b, c);
    } else {
        return _mm512_fmadd_ps(a, b, c);
    }
#else
    return xsimd::fma(a, b, c);
#endif
}

// The compiler folds its own negation into the instruction, but not xsimd's.
template <class T> Batch<T> mul_sub(Batch<T> a, Batch<T> b, Batch<T> c) {
    return mul_add(a, b, Batch<T>(-c.data));
}

// With xsimd's max, GCC 12 warns of its own AVX-512 header.
template <class T> Batch<T> larger(Batch<T> a, Batch<T> b) {
    return a.data > b.data ? a.data : b.data;
}

template <class T> Batch<T> smaller(Batch<T> a, Batch<T> b) {
    return a.data < b.data ? a.data : b.data;
}

// Lane i of the result is lane Pick(i) of a followed by b.
template <auto Pick, class T> Batch<T> shuffle(Batch<T> a, Batch<T> b) {
    return [&]<int... I>(std::integer_sequence<int, I...>) {
        return Batch<T>(__builtin_shufflevector(a.data, b.data, Pick(I)...));
    }
    (std::make_integer_sequence<int, lanes<T>>{});
}

// Combines all lanes, in pairs.
template <int Distance = 1, class T, class Combine>
T fold_lanes(Batch<T> x, const Combine& combine) {
    if constexpr (Distance < lanes<T>) {
        return fold_lanes<2 * Distance>(
            combine(x, shuffle<[](int lane) { return lane ^ Distance; }>(x, x)), combine);
    } else {
        return x.data[0];
    }
}

// Within each group of 2 Half lanes, interleaves runs of Run lanes from one half of a and of b.
template <int Half, int Run, bool Upper, class T> Batch<T> interleave(Batch<T> a, Batch<T> b) {
    constexpr auto pick = [](int lane) {
        const int place = lane % (2 * Half);
        const int source = (place / Run) % 2;
        return source * lanes<T> + (lane - place) + (Upper ? Half : 0) + place / (2 * Run) * Run +
               place % Run;
    };
    return shuffle<pick>(a, b);
}

// Transposes a square of vectors: first inside 128 bits, where shuffles are cheapest, then across.
template <class T, int Distance = 1> void transpose(Batch<T> (&v)[lanes<T>]) {
    if constexpr (Distance < lanes<T>) {
        constexpr int narrow = 16 / sizeof(T);
        constexpr bool inside = Distance < narrow;
        constexpr int half = inside ? narrow / 2 : Distance;
        Batch<T> next[lanes<T>];
        unroll<lanes<T> / 2>([&](auto pair) {
            constexpr int from = pair / half * 2 * half + pair % half;
            constexpr int to = inside ? 2 * pair : from;
            constexpr int run = inside ? 1 : half;
            next[to] = interleave<half, run, false>(v[from], v[from + half]);
            next[to + run] = interleave<half, run, true>(v[from], v[from + half]);
        });
        unroll<lanes<T>>([&](auto i) { v[i] = next[i]; });
        transpose<T, 2 * Distance>(v);
    }
}

// Even lanes get pair[parity], odd lanes the other.
template <class T> Batch<T> alternating(const T (&pair)[2], int parity) {
    return shuffle<[](int lane) { return lane + lane % 2 * lanes<T>; }>(Batch<T>(pair[parity]),
                                                                        Batch<T>(pair[1 - parity]));
}

// The vector that starts `Distance` lanes into a, and goes on into b.
template <int Distance, class T> Batch<T> slide(Batch<T> a, Batch<T> b) {
    [[maybe_unused]] constexpr int bytes = Distance * sizeof(T);
#if defined(__AVX512F__)
    return std::bit_cast<decltype(a.data)>(_mm512_maskz_alignr_epi32(
        0xFFFF, std::bit_cast<__m512i>(b.data), std::bit_cast<__m512i>(a.data), bytes / 4));
#elif defined(__AVX2__)
    // AVX2 shifts only within halves. All distances share the one step across.
    const auto low = std::bit_cast<__m256i>(a.data);
    const auto high = std::bit_cast<__m256i>(b.data);
    __m256i result = _mm256_permute2x128_si256(low, high, 0x21);
    if constexpr (bytes < 16) {
        result = _mm256_alignr_epi8(result, low, bytes);
    } else if constexpr (bytes > 16) {
        result = _mm256_alignr_epi8(high, result, bytes - 16);
    }
    return std::bit_cast<decltype(a.data)>(result);
#else
    return shuffle<[](int lane) { return lane + Distance; }>(a, b);
#endif
}

// Notices values that are not finite: x - x is NaN for them and zero for all others, and OR keeps a
// NaN's bits.
template <class T> class FiniteCheck {
public:
    void see(Batch<T> x) { seen_ = seen_ | (x - x); } // NOLINT(misc-redundant-expression)
    void see(T x) { see(Batch<T>(x)); }
    [[nodiscard]] bool passed() const { return sum_of_lanes(seen_) == 0; }

private:
    Batch<T> seen_ = Batch<T>(0);
};

// As many values as a vector has doubles.
inline Batch<double> load_as_double(const double* from) {
    return load(from);
}

inline Batch<double> load_as_double(const float* from) {
#if defined(__AVX512F__)
    return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(from));
#elif defined(__AVX__)
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#elif defined(__SSE2__)
    return _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadu_si64(from)));
#else
    return vcvt_f64_f32(vld1_f32(from));
#endif
}

using HalfOfFloats [[gnu::vector_size(sizeof(Batch<float>) / 2)]] = float;

// A vector of T from the vectors of double that doubles_at(first lane) gives.
template <class T, class Source> Batch<T> narrowed(const Source& doubles_at) {
    if constexpr (std::is_same_v<T, double>) {
        return doubles_at(0);
    } else {
        const auto low = __builtin_convertvector(doubles_at(0).data, HalfOfFloats);
        const auto high = __builtin_convertvector(doubles_at(lanes<double>).data, HalfOfFloats);
        return [&]<int... I>(std::integer_sequence<int, I...>) {
            return Batch<T>(__builtin_shufflevector(low, high, I...));
        }
        (std::make_integer_sequence<int, lanes<T>>{});
    }
}

// Hides where a pointer came from. Constant offsets from it then stay constants, where the compiler
// would spend an index register, and on Intel an instruction, on each.
template <class T> T* opaque(T* pointer) {
    asm("" : "+r"(pointer));
    return pointer;
}

// Keeps a value that is used twice from being loaded twice.
template <class T> Batch<T> in_register(Batch<T> value) {
    auto data = value.data;
#if defined(__x86_64__)
    asm("" : "+v"(data));
#endif
    return data;
}

// A store that bypasses the cache; `to` is aligned.
template <class T> void stream(T* to, Batch<T> value) {
#if defined(__clang__)
    __builtin_nontemporal_store(value.data, reinterpret_cast<decltype(value.data)*>(to));
#elif defined(__AVX__)
    asm("vmovntps %1, %0" : "=m"(*reinterpret_cast<T(*)[lanes<T>]>(to)) : "v"(value.data));
#elif defined(__SSE2__)
    asm("movntps %1, %0" : "=m"(*reinterpret_cast<T(*)[lanes<T>]>(to)) : "x"(value.data));
#else
    store(to, value);
#endif
}

} // namespace
} // namespace afsbp::detail
