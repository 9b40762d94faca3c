// The limited scheme of docs/nonlinear.md, on a tile of a conservation law and without a branch.
// Point p[i] lies between the averages a[i - 1] and a[i]. A stage takes three loops over the tile,
// with about 25, 60 and 3 operations a cell for Burgers' flux; half are minima and maxima.
#pragma once

#include "simd/stages/stage_sum.hpp"

#include <limits>

namespace afsbp::detail {
namespace {

template <class T, class... More> Batch<T> max_of(Batch<T> first, More... more) {
    ((first = larger(first, more)), ...);
    return first;
}

template <class T, class... More> Batch<T> min_of(Batch<T> first, More... more) {
    ((first = smaller(first, more)), ...);
    return first;
}

template <class T> Batch<T> clip(Batch<T> x, Batch<T> low, Batch<T> high) {
    return smaller(larger(x, low), high);
}

template <class T, bool Bounded> Batch<T> within(const Extent<T>& bounds, Batch<T> x) {
    return Bounded ? clip(x, Batch<T>(bounds.lowest), Batch<T>(bounds.highest)) : x;
}

// What the averages at `a` may become: the range of three, which widens where three second
// differences agree in sign, as they do at a smooth extremum.
template <class T, bool Bounded> struct CellBounds {
    CellBounds(const Extent<T>& bounds, const T* a) {
        const Batch<T> zero(0);
        const Batch<T> left = load(a - 1);
        const Batch<T> own = load(a);
        const Batch<T> right = load(a + 1);
        const Batch<T> before = (own - left) - (left - load(a - 2));
        const Batch<T> here = (right - own) - (own - left);
        const Batch<T> after = (load(a + 2) - right) - (right - own);
        down = larger(zero, min_of(before, here, after));
        up = zero - smaller(zero, max_of(before, here, after));
        low = within<T, Bounded>(bounds, min_of(left, own, right) - down);
        high = within<T, Bounded>(bounds, max_of(left, own, right) + up);
    }

    Batch<T> down;
    Batch<T> up;
    Batch<T> low;
    Batch<T> high;
};

template <class T, bool Bounded>
[[gnu::flatten]] void limit_cells_loop(const T* y, Index width, const LimitedCells<T>& given) {
    const LimitedCells<T> cells = given; // which no store can then alias
    for (Index i = 0; i < width; i += lanes<T>) {
        const CellBounds<T, Bounded> own(cells.bounds, y + width + i);
        const Batch<T> left = load(y + i);
        const Batch<T> right = load(y + i + 1);
        const Batch<T> a = load(y + width + i);
        const Batch<T> middle = mul_add(Batch<T>(T{0.25}), (a - left) + (a - right), a);
        store(cells.down + i, own.down);
        store(cells.up + i, own.up);
        store(cells.low + i, own.low);
        store(cells.high + i, own.high);
        store(cells.middle + i,
              clip(middle, min_of(left, right, own.low), max_of(left, right, own.high)));
    }
}

// A vector of values, and where a FluxTable has f and f' for them.
template <class T> struct Node {
    Batch<T> u;
    Index place;
};

template <class T> struct BurgersAtNodes {
    [[nodiscard]] Batch<T> twice_rise(const Node<T>& from, const Node<T>& to) const {
        return (to.u - from.u) * (to.u + from.u);
    }
    [[nodiscard]] Batch<T> speed(const Node<T>& node) const { return abs(node.u); }
    [[nodiscard]] Batch<T> speed_between(const Node<T>& from, const Node<T>& to) const {
        return larger(speed(from), speed(to));
    }
    [[nodiscard]] Batch<T> zero_across_inflections(Batch<T> x, const Node<T>& /*from*/,
                                                   const Node<T>& /*to*/) const {
        return x;
    }
    [[nodiscard]] Batch<T> unless_undefined(Batch<T> result, const Node<T>& /*node*/) const {
        return result;
    }
};

template <class T> struct TableAtNodes {
    FluxTable table;

    [[nodiscard]] Batch<T> twice_rise(const Node<T>& from, const Node<T>& to) const {
        const Batch<T> rise = narrowed<T>([&](Index at) {
            return load(table.f + to.place + at) - load(table.f + from.place + at);
        });
        return rise + rise;
    }
    [[nodiscard]] Batch<T> speed(const Node<T>& node) const {
        return abs(narrowed<T>([&](Index at) { return load(table.speed + node.place + at); }));
    }
    // The inflections in between count too, and so does the secant where it is more than rounding.
    [[nodiscard]] Batch<T> speed_between(const Node<T>& from, const Node<T>& to) const {
        constexpr T endless = std::numeric_limits<T>::infinity();
        const Batch<T> threshold(static_cast<T>(std::is_same_v<T, double> ? 1e-8 : 2e-4));
        const Batch<T> step = abs(to.u - from.u);
        const Batch<T> divisor =
            select(step > threshold * (abs(from.u) + abs(to.u)), step + step, Batch<T>(endless));
        Batch<T> fastest = max_of(speed(from), speed(to), abs(twice_rise(from, to)) / divisor);
        for (Index n = 0; n < table.inflection_count; ++n) {
            const Batch<T> there(static_cast<T>(table.inflections[n].speed));
            fastest = select(encloses(from, to, n), larger(fastest, there), fastest);
        }
        return fastest;
    }
    [[nodiscard]] Batch<T> zero_across_inflections(Batch<T> x, const Node<T>& from,
                                                   const Node<T>& to) const {
        for (Index n = 0; n < table.inflection_count; ++n) {
            x = select(encloses(from, to, n), Batch<T>(0), x);
        }
        return x;
    }
    [[nodiscard]] xsimd::batch_bool<T> encloses(const Node<T>& from, const Node<T>& to,
                                                Index inflection) const {
        const Batch<T> u(static_cast<T>(table.inflections[inflection].u));
        return (smaller(from.u, to.u) < u) & (u < larger(from.u, to.u));
    }
    // Minima and maxima would swallow a NaN from the callback.
    [[nodiscard]] Batch<T> unless_undefined(Batch<T> result, const Node<T>& node) const {
        return mul_add(Batch<T>(0), twice_rise(node, node) + speed(node), result);
    }
};

// Local Lax-Friedrichs flux splitting on the points and midpoints, cut back to the point's bounds.
// Those leave the point itself out, or it could stay at an extreme that its neighbours have left.
template <class T, bool Bounded, class Flux>
void limit_points(const Flux flux, const T* y, Index width, const LimitedCells<T> cells) {
    for (Index i = 0; i < width; i += lanes<T>) {
        const Node<T> before{load(y + i - 1), i - 1};
        const Node<T> p{load(y + i), i};
        const Node<T> after{load(y + i + 1), i + 1};
        const Node<T> left{load(cells.middle + i - 1), 2 * width + i - 1};
        const Node<T> right{load(cells.middle + i), 2 * width + i};
        const Batch<T> speed = larger(max_of(flux.speed(before), flux.speed(p), flux.speed(after)),
                                      larger(flux.speed(left), flux.speed(right)));
        const Batch<T> fourth_difference = mul_add(Batch<T>(T{4}), (p.u - left.u) + (p.u - right.u),
                                                   (before.u - p.u) + (after.u - p.u));
        const Batch<T> central = mul_add(Batch<T>(T{-0.25}), flux.twice_rise(before, after),
                                         flux.twice_rise(left, right));
        const Batch<T> slope = mul_add(Batch<T>(T{0.5}) * speed, fourth_difference, central);

        const Batch<T> a_left = load(y + width + i - 1);
        const Batch<T> a_right = load(y + width + i);
        const Batch<T> low = within<T, Bounded>(
            cells.bounds, min_of(before.u, a_left, a_right, after.u) -
                              smaller(load(cells.down + i - 1), load(cells.down + i)));
        const Batch<T> high = within<T, Bounded>(
            cells.bounds, max_of(before.u, a_left, a_right, after.u) +
                              smaller(load(cells.up + i - 1), load(cells.up + i)));
        const Batch<T> rate = Batch<T>(T{4}) * speed;
        const Batch<T> limited = clip(slope, rate * (p.u - high), rate * (p.u - low));
        store(cells.point_slope + i,
              flux.unless_undefined(flux.unless_undefined(limited, p), right));
    }
}

// Convex limiting: the first-order flux, and as much of the way to f(p) as keeps both cells within
// their bounds. Across an inflection of f, any of that way can hold up a shock that should open.
template <class T, class Flux>
void limit_fluxes(const Flux flux, const T* y, Index width, const LimitedCells<T> cells) {
    const Batch<T> zero(0);
    const Batch<T> half(T{0.5});
    for (Index i = 0; i < width; i += lanes<T>) {
        const Node<T> p{load(y + i), i};
        const Node<T> left{load(y + width + i - 1), width + i - 1};
        const Node<T> right{load(y + width + i), width + i};
        const Batch<T> speed = flux.speed_between(left, right);
        // f(left) less the first-order flux; and `speed` times the state between the two waves.
        const Batch<T> viscous = mul_add(Batch<T>(T{-0.25}), flux.twice_rise(left, right),
                                         half * speed * (right.u - left.u));
        const Batch<T> between = mul_add(speed, left.u, viscous);
        const auto room = [&](const T* bound) { return mul_sub(speed, load(bound + i), between); };
        const Batch<T> least = smaller(zero, larger(room(cells.low), -room(cells.high - 1)));
        const Batch<T> most = larger(zero, smaller(room(cells.high), -room(cells.low - 1)));
        const Batch<T> correction = flux.zero_across_inflections(
            clip(mul_add(half, flux.twice_rise(left, p), viscous), least, most), left, right);
        const Batch<T> over_left = flux.unless_undefined(correction - viscous, right);
        store(cells.over_left + i, over_left);
        store(cells.over_right + i, mul_add(-half, flux.twice_rise(left, right), over_left));
    }
}

template <class T, bool Bounded, class Flux>
[[gnu::flatten]] void limited_law_loop(const Flux& flux, const Stage<T>& stage, Index width,
                                       const LimitedCells<T>& cells) {
    limit_points<T, Bounded>(flux, stage.y, width, cells);
    limit_fluxes<T>(flux, stage.y, width, cells);
    const StageSum<T> add_up(stage, width);
    const T* const point_slope = cells.point_slope;
    const T* const over_left = cells.over_left;
    const T* const over_right = cells.over_right;
    for_each_vector<T, 4>(width, [&](Index first, auto vectors) {
        Batch<T> sum[2 * vectors];
        unroll<vectors>([&](auto n) {
            const Index i = first + n * lanes<T>;
            sum[n] = load(point_slope + i);
            sum[vectors + n] = load(over_left + i + 1) - load(over_right + i);
        });
        add_up(sum, first);
    });
}

template <class T> void limit_cells(const T* y, Index width, const LimitedCells<T>& cells) {
    (cells.is_bounded ? limit_cells_loop<T, true> : limit_cells_loop<T, false>)(y, width, cells);
}

template <class T, class Flux>
void limited_stage(const Flux& flux, const Stage<T>& stage, Index width,
                   const LimitedCells<T>& cells) {
    const auto loop =
        cells.is_bounded ? limited_law_loop<T, true, Flux> : limited_law_loop<T, false, Flux>;
    loop(flux, stage, width, cells);
}

template <class T>
void limited_burgers_stage(const Stage<T>& stage, Index width, const LimitedCells<T>& cells) {
    limited_stage(BurgersAtNodes<T>{}, stage, width, cells);
}

template <class T>
void limited_tabulated_stage(const FluxTable& table, const Stage<T>& stage, Index width,
                             const LimitedCells<T>& cells) {
    limited_stage(TableAtNodes<T>{table}, stage, width, cells);
}

template <class T>
[[gnu::flatten]] Extent<T> limited_extent(const Extent<T>& bounds, const T* points,
                                          const T* averages, Index count) {
    Batch<T> lowest(points[0]);
    Batch<T> highest(points[0]);
    for (Index i = 0; i < count; i += lanes<T>) {
        const CellBounds<T, true> cell(bounds, averages + i);
        const Batch<T> p = load(points + i);
        const Batch<T> a = load(averages + i);
        const auto is_own = load(counting<T>) < Batch<T>(static_cast<T>(count - i));
        lowest = smaller(lowest, select(is_own, min_of(p, a, cell.low), Batch<T>(points[0])));
        highest = larger(highest, select(is_own, max_of(p, a, cell.high), Batch<T>(points[0])));
    }
    T by_lane[2][lanes<T>];
    store(by_lane[0], lowest);
    store(by_lane[1], highest);
    Extent<T> extent{points[0], points[0]};
    for (int lane = 0; lane < lanes<T>; ++lane) {
        extent.lowest = by_lane[0][lane] < extent.lowest ? by_lane[0][lane] : extent.lowest;
        extent.highest = by_lane[1][lane] > extent.highest ? by_lane[1][lane] : extent.highest;
    }
    return extent;
}

} // namespace
} // namespace afsbp::detail
