// A banded operator on interleaved data, with coefficients that alternate from lane to lane.
#pragma once

#include "simd/neighbours.hpp"
#include "simd/prefetch.hpp"

#include <algorithm>

namespace afsbp::detail {
namespace {

// Hands out u[i+1] - u[i] for the places of a window, in order. Where a vector is a whole line,
// each is loaded only once.
template <class T> class DifferenceReader {
public:
    explicit DifferenceReader(const T* first) : here_(load(first)) {}

    Batch<T> at(const T* u) {
        if constexpr (lanes<T> == per_line<T>) {
            const Batch<T> here = std::exchange(here_, load(u + lanes<T>));
            return slide<1>(here, here_) - here;
        } else {
            return load(u + 1) - load(u);
        }
    }

private:
    Batch<T> here_;
};

// from<k>(differences) is u[i+k+1] - u[i+k] for a vector of i, and for k from First to before Last.
template <class T, int First, int Last>
using Differences = VectorWindow<T, First, lanes<T> + std::max(Last - 1, 0)>;

// Sets each vector of the output to value(i, differences). Differences come first: constants then
// give exactly zero, and smooth data keep the digits that Σ tap u[i+k] would cancel.
// `before` stands for u at negative indices.
template <int First, int Last, bool Streaming, class T, class Value>
void map_differences(const T* before, const T* u, T* out, Index count, const Value& value) {
    using Window = Differences<T, First, Last>;
    // One vector behind, so that each turn of the loop begins by moving on.
    Window differences([&](auto place) {
        return across<place - lanes<T> + 1>(before, u) - across<place - lanes<T>>(before, u);
    });
    DifferenceReader<T> reader(u + Window::last);
    // In the cache the loop is bound by its instructions, of which unrolling saves a third.
    constexpr int block = Streaming ? per_line<T> / lanes<T> : 4;
    for_each_vector<T, block>(count, [&](Index first, auto vectors) {
        if constexpr (Streaming) {
            prefetch_ahead<vectors * lanes<T>>(u + first);
        } else if (count > near_values<T>) {
            prefetch_ahead<vectors * lanes<T>>(u + first);
            prefetch_ahead<vectors * lanes<T>>(out + first);
        }
        unroll<vectors>([&](auto n) {
            const Index i = first + n * lanes<T>;
            differences.advance([&](int place) { return reader.at(u + i + place); });
            if constexpr (Streaming) {
                stream(out + i, value(i, differences));
            } else {
                store(out + i, value(i, differences));
            }
        });
    });
}

// The last vectors of a period, which read round its end. They may overlap those before them, so
// they are computed first and stored last: `out` may be w.
template <int First, int Last, class T> class PeriodEnd {
    using Window = Differences<T, First, Last>;

public:
    // How far the main loop reads beyond a vector.
    static constexpr int overrun = Window::last + (lanes<T> == per_line<T> ? lanes<T> : 1);
    static constexpr int vectors = (overrun + 2 * lanes<T> - 2) / lanes<T>;
    static_assert(vectors * lanes<T> - Window::first <= Lines<T>::shortest_period);

    template <class Value> void compute(const Lines<T>& lines, const Value& value) {
        const T* const end = lines.u + lines.count;
        unroll<vectors>([&](auto n) {
            constexpr int start = (n - vectors) * lanes<T>;
            const Window differences([&](auto place) {
                return across<start + place + 1>(end, lines.u) -
                       across<start + place>(end, lines.u);
            });
            results_[n] = value(lines.count + start, differences);
        });
    }

    void store_to(T* end) const {
        unroll<vectors>([&](auto n) { store(end + (n - vectors) * lanes<T>, results_[n]); });
    }

private:
    Batch<T> results_[vectors];
};

template <int First, int Last, class T, class Value>
void map_differences(const Lines<T>& lines, const Value& value) {
    if (lines.streaming) {
        map_differences<First, Last, true>(lines.u, lines.u, lines.out, lines.count, value);
        return;
    }
    PeriodEnd<First, Last, T> end{};
    const T* before = lines.u;
    Index count = lines.count;
    if (lines.is_period) {
        end.compute(lines, value);
        before += count;
        count -= end.overrun;
    }
    map_differences<First, Last, false>(before, lines.u, lines.out, count, value);
    if (lines.is_period) {
        end.store_to(lines.out + lines.count);
    }
}

// Σ_k weight(k) difference(k) added to `sum`, from the middle outwards, so that D's terms cancel in
// pairs on its null vector.
template <int First, int Last, class T, class Difference>
Batch<T> add_differences(Batch<T> sum, const Batch<T>* weight, const Difference& difference) {
    unroll<2 * reach>([&](auto n) {
        constexpr int k = n % 2 == 0 ? -1 - n / 2 : n / 2;
        if constexpr (k < 0 ? k >= First : k < Last) {
            sum = mul_add(weight[k - First], difference(std::integral_constant<int, k>{}), sum);
        }
    });
    return sum;
}

// Reads u (and w) once and writes out once. On the fast path there is no centre, offset or w.
template <class T, int First, int Last, bool FastPath>
[[gnu::flatten]] void stencil_loop(const StencilWeights<T>& weights, const Lines<T>& lines) {
    constexpr int terms = Last - First;
    const Batch<T> offset = alternating(weights.offset, lines.parity);
    const Batch<T> centre = alternating(weights.centre, lines.parity);
    const Batch<T> beta(weights.beta);
    Batch<T> weight[terms + 1] = {};
    unroll<terms>([&](auto k) {
        weight[k] = alternating(weights.difference[reach + First + k], lines.parity);
    });

    map_differences<First, Last>(
        lines, [=, u = lines.u, w = lines.w](Index i, const auto& differences) {
            const Batch<T> sum = add_differences<First, Last>(
                FastPath ? Batch<T>(0) : mul_add(centre, load(u + i), offset), weight,
                [&](auto k) { return from<k>(differences); });
            return FastPath || w == nullptr ? sum : mul_add(beta, load(w + i), sum);
        });
}

// Runs the narrowest loop that covers the taps.
template <class T> void stencil(const StencilWeights<T>& weights, const Lines<T>& lines) {
    const auto within = [&](int first, int last) {
        return first <= weights.first && weights.last <= last;
    };
    const bool fast_path = lines.w == nullptr && weights.centre[0] == 0 && weights.centre[1] == 0 &&
                           weights.offset[0] == 0 && weights.offset[1] == 0;
    const auto loop = within(0, 0)                 ? stencil_loop<T, 0, 0, false>
                      : fast_path && within(-2, 1) ? stencil_loop<T, -2, 1, true>
                      : fast_path && within(-1, 2) ? stencil_loop<T, -1, 2, true>
                      : fast_path && within(-2, 2) ? stencil_loop<T, -2, 2, true>
                      : within(-2, 2)              ? stencil_loop<T, -2, 2, false>
                                                   : stencil_loop<T, -reach, reach, false>;
    loop(weights, lines);
}

} // namespace
} // namespace afsbp::detail
