// The slopes k = -du/dt of u_t + (c u)_x = 0. With the fluxes f = c p and g = c q at a cell's edges
// and a mean flux F, its width h times the flux's slope is
//
//     -2 (g - f) + 6 (F - f)  at the left edge,      -2 (g - f) - 6 (F - g)  at the right edge.
//
// The upwind scheme takes F from the Radau rule with that edge as a node, and the central scheme
// from the speed at the centre. Beside u they read three coefficients a cell if the wind is
// rightward or leftward, and otherwise four. Their callers replace the slopes of the few points
// that are a SpreadingPoint.
#pragma once

#include "simd/mesh/cells.hpp"
#include "simd/stages/stage_sum.hpp"

namespace afsbp::detail {
namespace {

template <class T, Wind Kind> class TransportSlopes {
public:
    explicit TransportSlopes(const TransportCoefficients<T>& coefficients) : at_(coefficients) {}

    // base + factor k for the cells from i on, which follow those of the last call. Each difference
    // is exactly 0 for a constant state and speed.
    CellVectors<T> operator()(Index i, Batch<T> p, Batch<T> a, Batch<T> q, Batch<T> factor,
                              const CellVectors<T>& base = {Batch<T>(0), Batch<T>(0)}) {
        const Batch<T> left_speed = load(at_.speed + i);
        const Batch<T> stored = load(at_.inverse_width + i);
        const Batch<T> scale =
            factor * (Kind == Wind::leftward || Kind == Wind::changing ? abs(stored) : stored);
        const Batch<T> twice = scale + scale;
        const Batch<T> f = left_speed * p;
        const Batch<T> g = load(at_.speed + i + 1) * q;
        const Batch<T> rise = g - f;
        const Batch<T> averages = mul_add(scale, rise, base.averages);
        // Half of h times the slope at the edge that has this point value and this flux.
        const auto half_slope = [&](int node, T three, Batch<T> point, Batch<T> flux) {
            const Batch<T> inner = load(at_.inner[node] + i);
            if constexpr (Kind == Wind::central) {
                return mul_sub(Batch<T>(three), inner * a - flux, rise);
            } else {
                return mul_add(Batch<T>(three), inner * (a - point),
                               mul_sub(Batch<T>(three * T{0.75}), inner * point - flux, rise));
            }
        };
        const auto own = [&] { return half_slope(Kind == Wind::central ? 0 : 1, 3, p, f); };
        const auto from_left = [&] { return from_left_(twice * half_slope(0, -3, q, g)); };

        if constexpr (Kind == Wind::rightward) {
            return {base.points + from_left(), averages};
        } else if constexpr (Kind == Wind::leftward) {
            return {mul_add(twice, own(), base.points), averages};
        } else if constexpr (Kind == Wind::changing) {
            const Batch<T> sign = (left_speed & Batch<T>(-T{0})) | Batch<T>(1);
            return {base.points + select(sign > Batch<T>(0), from_left(), twice * own()), averages};
        } else {
            const Batch<T> inside = twice * own();
            return {base.points + mul_add(load(at_.inner[1] + i), from_left() - inside, inside),
                    averages};
        }
    }

private:
    TransportCoefficients<T> at_;
    FromLeft<T> from_left_;
};

template <class T, Wind Kind>
[[gnu::flatten]] void transport_rates_loop(const TransportCoefficients<T>& coefficients,
                                           const CellRange<T>& range) {
    const TransportCoefficients<T> at = coefficients;
    TransportSlopes<T, Kind> slopes(at);
    const auto rows = [&](Index i, Batch<T> p, Batch<T> a, Batch<T> q) {
        return slopes(i, p, a, q, Batch<T>(-1));
    };
    const auto fetch = [&](Index i) {
        const auto ahead = [i](const T* array) { prefetch_ahead<1>(array + i, read_ahead<T> / 2); };
        ahead(at.speed);
        ahead(at.inverse_width);
        ahead(at.inner[0]);
        if (Kind == Wind::changing || Kind == Wind::central) {
            ahead(at.inner[1]);
        }
    };
    map_cell_vectors<T>({range.u, nullptr, range.out, range.cells, range.streaming}, 0, rows,
                        fetch);
}

template <class T> void prefetch_line(PrefetchStreams<T> streams, Index i) {
    prefetch<Cache::l2>(streams.first + i);
    prefetch<Cache::l2>(streams.second + i);
}

template <class T, Wind Kind>
[[gnu::flatten]] void transport_stage_loop(const TransportCoefficients<T>& coefficients,
                                           const Stage<T>& stage, Index width,
                                           PrefetchStreams<T> streams) {
    TransportSlopes<T, Kind> slopes(coefficients);
    const StageSum<T> add_up(stage, width);
    const T* const y = stage.y;
    Batch<T> next = load(y);
    for_each_vector<T, 4>(width, [&](Index first, auto vectors) {
        Batch<T> k[2 * vectors];
        unroll<vectors>([&](auto n) {
            const Index i = first + n * lanes<T>;
            if (n * lanes<T> % per_line<T> == 0) {
                prefetch_line(streams, i);
            }
            const Batch<T> p = next;
            next = load(y + i + lanes<T>);
            const CellVectors<T> own =
                slopes(i, p, load(y + width + i), one_further(y + i, p, next), Batch<T>(1));
            k[n] = own.points;
            k[vectors + n] = own.averages;
        });
        add_up(k, first);
    });
}

// A stage that has no earlier slopes and keeps none, as in Horner's form.
template <class T, Wind Kind>
[[gnu::flatten]] void transport_horner_loop(const TransportCoefficients<T>& coefficients,
                                            const Stage<T>& stage, Index width,
                                            PrefetchStreams<T> streams) {
    TransportSlopes<T, Kind> slopes(coefficients);
    const Batch<T> factor(stage.factor);
    const T* const y = stage.y;
    const T* const base = stage.earlier.base;
    T* const out = stage.out;
    Batch<T> next = load(y);
    for (Index line = 0; line < width; line += per_line<T>) {
        prefetch_line(streams, line);
        unroll<per_line<T> / lanes<T>>([&](auto n) {
            const Index i = line + n * lanes<T>;
            const Batch<T> p = next;
            next = load(y + i + lanes<T>);
            const CellVectors<T> sum =
                slopes(i, p, load(y + width + i), one_further(y + i, p, next), factor,
                       {load(base + i), load(base + width + i)});
            store(out + i, sum.points);
            store(out + width + i, sum.averages);
        });
    }
}

// Calls action(kind) with the wind as a constant.
template <class Action> void with_wind(Wind wind, const Action& action) {
    unroll<4>([&](auto n) {
        constexpr auto kind = static_cast<Wind>(decltype(n)::value);
        if (wind == kind) {
            action(std::integral_constant<Wind, kind>{});
        }
    });
}

template <class T>
void transport_rates(const TransportCoefficients<T>& coefficients, const CellRange<T>& range) {
    with_wind(coefficients.wind, [&](auto kind) {
        transport_rates_loop<T, decltype(kind)::value>(coefficients, range);
    });
}

template <class T>
void transport_stage(const TransportCoefficients<T>& coefficients, const Stage<T>& stage,
                     Index width, PrefetchStreams<T> streams) {
    const bool is_horner =
        stage.is_last && stage.earlier.terms == 0 && stage.earlier.base != nullptr;
    with_wind(coefficients.wind, [&](auto wind) {
        constexpr Wind kind = decltype(wind)::value;
        (is_horner ? transport_horner_loop<T, kind>
                   : transport_stage_loop<T, kind>)(coefficients, stage, width, streams);
    });
}

} // namespace
} // namespace afsbp::detail
