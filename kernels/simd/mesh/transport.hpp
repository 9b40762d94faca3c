// The slopes k = -du/dt of u_t + (c u)_x = 0. With the fluxes f = c p and g = c q at a cell's edges
// and a mean flux F, its width h times the flux's slope is
//
//     -2 (g - f) + 6 (F - f)  at the left edge,      -2 (g - f) - 6 (F - g)  at the right edge.
//
// The upwind scheme takes F from the Radau rule with that edge as a node, and the central scheme
// from the speed at the centre. Beside u they read three coefficients a cell if the wind is
// rightward or leftward, and otherwise four.
#pragma once

#include "simd/laws/stage.hpp"
#include "simd/mesh/cells.hpp"

namespace afsbp::detail {
namespace {

template <class T, Wind Kind> class TransportSlopes {
public:
    explicit TransportSlopes(const TransportCoefficients<T>& coefficients) : at_(coefficients) {}

    // For the cells from i on, which follow those of the last call.
    CellVectors<T> operator()(Index i, Batch<T> p, Batch<T> a, Batch<T> q) {
        const Batch<T> left_speed = load(at_.speed + i);
        const Batch<T> right_speed = load(at_.speed + i + 1);
        const Batch<T> stored = load(at_.inverse_width + i);
        const Batch<T> inverse_width =
            Kind == Wind::leftward || Kind == Wind::changing ? abs(stored) : stored;
        const Batch<T> f = left_speed * p;
        const Batch<T> g = right_speed * q;
        const Batch<T> of_average = (g - f) * inverse_width;
        const auto slope = [&](T six, Batch<T> gap) {
            return mul_sub(Batch<T>(six) * inverse_width, gap, of_average + of_average);
        };
        // F less the flux at the edge, in a form that is exactly 0 for a constant state and speed.
        const auto radau_gap = [&](int node, Batch<T> speed, Batch<T> point) {
            const Batch<T> inner = load(at_.inner[node] + i);
            return mul_add(inner, a - point, Batch<T>(T{0.75}) * (inner - speed) * point);
        };
        const auto own = [&] { return slope(6, radau_gap(1, left_speed, p)); };
        const auto from_left = [&] { return from_left_(slope(-6, radau_gap(0, right_speed, q))); };

        if constexpr (Kind == Wind::rightward) {
            return {from_left(), of_average};
        } else if constexpr (Kind == Wind::leftward) {
            return {own(), of_average};
        } else if constexpr (Kind == Wind::changing) {
            const Batch<T> sign = (left_speed & Batch<T>(-T{0})) | Batch<T>(1);
            return {select(sign > Batch<T>(0), from_left(), own()), of_average};
        } else {
            const Batch<T> mean = load(at_.inner[0] + i) * a;
            const Batch<T> inside = slope(6, mean - f);
            return {
                mul_add(load(at_.inner[1] + i), from_left_(slope(-6, mean - g)) - inside, inside),
                of_average};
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
        const CellVectors<T> k = slopes(i, p, a, q);
        return CellVectors<T>{Batch<T>(0) - k.points, Batch<T>(0) - k.averages};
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

template <class T, Wind Kind>
[[gnu::flatten]] void transport_stage_loop(const TransportCoefficients<T>& coefficients,
                                           const LawStage<T>& stage, Index width) {
    TransportSlopes<T, Kind> slopes(coefficients);
    const StageSum<T> add_up(stage, width);
    const T* const y = stage.y;
    Batch<T> next = load(y);
    for_each_vector<T, 4>(width, [&](Index first, auto vectors) {
        Batch<T> k[2 * vectors];
        unroll<vectors>([&](auto n) {
            const Index i = first + n * lanes<T>;
            const Batch<T> p = next;
            next = load(y + i + lanes<T>);
            const CellVectors<T> own =
                slopes(i, p, load(y + width + i), one_further(y + i, p, next));
            k[n] = own.points;
            k[vectors + n] = own.averages;
        });
        add_up(k, first);
    });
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
void transport_stage(const TransportCoefficients<T>& coefficients, const LawStage<T>& stage,
                     Index width) {
    with_wind(coefficients.wind, [&](auto kind) {
        transport_stage_loop<T, decltype(kind)::value>(coefficients, stage, width);
    });
}

} // namespace
} // namespace afsbp::detail
