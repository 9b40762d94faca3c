// Monolithic convex limiting on the links (Kuzmin, doi:10.1016/j.cma.2019.112804), with one θ for
// all fields. docs/method.md has the bounds. With λ a link's speed and H its flux of high order:
//     low = (F_j + F_{j+1} - λ ΔU)/2      bar = (U_j + U_{j+1} - ΔF/λ)/2      A = (H - low)/λ
#pragma once

#include "simd/box/links.hpp"

#include <limits>

namespace afsbp::detail {
namespace {

// A link that is slower has no antidiffusion, which could overflow.
template <class T> constexpr T least_link_speed = static_cast<T>(sizeof(T) == 8 ? 1e-150 : 1e-19);

template <class T>
[[gnu::flatten]] void link_speeds(const AxisStencil<T>& given, const ScalarLinks& scalar) {
    const AxisStencil<T> at = given;
    const Batch<T> zero(0);
    const auto extra = [&](int which) { return (at.fields + which) * at.pitch; };
    for_each_point(at, 0, [&](Index i) {
        unroll<2>([&](auto back) {
            constexpr int right = -back;
            Batch<T> speed = larger(node<right - 1, T>(at.flux, i + extra(node_speed)),
                                    node<right, T>(at.flux, i + extra(node_speed)));
            Batch<T> theta(1);
            if (scalar.uses_secant || scalar.inflection_count > 0) {
                const Batch<T> low = smaller(node<right - 1, T>(at.u, i), node<right, T>(at.u, i));
                const Batch<T> high = larger(node<right - 1, T>(at.u, i), node<right, T>(at.u, i));
                if (scalar.uses_secant) {
                    // Over a smaller step, the rounding of f would show in the quotient.
                    constexpr T noise = static_cast<T>(sizeof(T) == 8 ? 1e-8 : 3e-4);
                    const auto counts =
                        high - low > mul_add(Batch<T>(noise), larger(high, -low),
                                             Batch<T>(std::numeric_limits<T>::min()));
                    const Batch<T> change =
                        abs(node<right, T>(at.flux, i) - node<right - 1, T>(at.flux, i));
                    speed = larger(select(counts, change, zero) / select(counts, high - low, theta),
                                   speed);
                }
                for (Index n = 0; n < scalar.inflection_count; ++n) {
                    const Batch<T> turn(static_cast<T>(scalar.inflections[n].u));
                    const auto encloses = (low < turn) & (turn < high);
                    theta = select(encloses, zero, theta);
                    speed =
                        larger(select(encloses,
                                      Batch<T>(static_cast<T>(scalar.inflections[n].speed)), zero),
                               speed);
                }
            }
            T* const out = at.flux[AxisStencil<T>::reach + right] + i;
            const Batch<T> least(least_link_speed<T>);
            store(out + extra(link_speed), speed);
            store(out + extra(inverse_link_speed),
                  select(speed > least, Batch<T>(1) / larger(speed, least), zero));
            store(out + extra(largest_theta), theta);
        });
    });
}

// The largest θ up to the given one with θ |antidiffusion| ≤ room.
template <class T> Batch<T> within(Batch<T> theta, Batch<T> antidiffusion, Batch<T> room) {
    const Batch<T> size = abs(antidiffusion);
    const auto exceeds = theta * size > room;
    return select(exceeds, room / select(exceeds, size, Batch<T>(1)), theta);
}

// The least and the largest of five consecutive values, for three nodes in a row. Where all five
// have one sign, that gives how far a smooth extremum may rise or fall.
template <class T> struct SmoothRoom {
    explicit SmoothRoom(const Batch<T> (&k)[7]) {
        const Batch<T> zero(0);
        const auto windows = [&](const auto& pick, const auto& put) {
            const Batch<T> middle = pick(pick(k[2], k[3]), k[4]);
            const Batch<T> left = pick(k[1], middle);
            put(0, pick(k[0], left));
            put(1, pick(left, k[5]));
            put(2, pick(pick(k[5], k[6]), middle));
        };
        windows(larger<T>, [&](int n, Batch<T> most) { up[n] = zero - smaller(most, zero); });
        windows(smaller<T>, [&](int n, Batch<T> least) { down[n] = larger(least, zero); });
    }

    Batch<T> up[3];
    Batch<T> down[3];
};

// The local bounds of one field at a point and at the middles on either side.
template <class T> struct LocalBounds {
    LocalBounds(const AxisStencil<T>& at, Index i, Index to_inverse) {
        // Link n lies between the nodes n and n + 1, and the point is node 4.
        Batch<T> g[8];
        unroll<8>([&](auto n) {
            g[n] = (node<n - 3, T>(at.flux, i) - node<n - 4, T>(at.flux, i)) *
                   node<n - 3, T>(at.flux, i + to_inverse);
        });
        Batch<T> second[7];
        unroll<7>([&](auto n) { second[n] = g[n + 1] - g[n]; });
        const SmoothRoom<T> of_flux(second);
        unroll<3>([&](auto n) {
            const Batch<T> own = node<n - 1, T>(at.u, i);
            const Batch<T> before = node<n - 2, T>(at.u, i);
            const Batch<T> after = node<n, T>(at.u, i);
            const Batch<T> slack = of_flux.up[n] + of_flux.down[n];
            high[n] = larger(larger(larger(before, after), own), own - larger(g[n + 2], g[n + 3])) +
                      slack;
            low[n] =
                smaller(smaller(smaller(before, after), own), own - smaller(g[n + 2], g[n + 3])) -
                slack;
        });
        Batch<T> step[8];
        unroll<8>([&](auto n) { step[n] = node<n - 3, T>(at.u, i) - node<n - 4, T>(at.u, i); });
        unroll<7>([&](auto n) { second[n] = step[n + 1] - step[n]; });
        const SmoothRoom<T> of_state(second);
        unroll<3>([&](auto n) {
            high[n] += of_state.up[n];
            low[n] -= of_state.down[n];
        });
    }

    Batch<T> high[3];
    Batch<T> low[3];
};

// The size of the largest field at bar, on the links of some points.
template <class T> void store_sizes(const AxisStencil<T>& at, PointRun points, T* sizes) {
    for (Index n = 0; n < points.count; n += lanes<T>) {
        const Index extras = points.first + n + at.fields * at.pitch;
        unroll<2>([&](auto side) {
            const Batch<T> inverse = node<side, T>(at.flux, extras + inverse_link_speed * at.pitch);
            Batch<T> twice(0);
            for (Index i = points.first + n; i < extras; i += at.pitch) {
                twice = larger(
                    twice,
                    abs(mul_add(inverse, node<side - 1, T>(at.flux, i) - node<side, T>(at.flux, i),
                                node<side - 1, T>(at.u, i) + node<side, T>(at.u, i))));
            }
            store(sizes + n + side * points.count, Batch<T>(T{0.5}) * twice);
        });
    }
}

// One field's scratch, and what its bounds leave of θ. All loads come first, so that they are
// shared.
template <class T, Dissipation Kind, bool IsWatched>
void bound_field(const AxisStencil<T>& at, PointRun points, const T* products, int field,
                 const LinkBounds<T>& bounds, const LimitedLinks<T>& links) {
    const Batch<T> zero(0);
    const Batch<T> half(T{0.5});
    const Index own = field * at.pitch;
    const Index extras = at.fields * at.pitch;
    const bool is_bounded = field == 0 && (bounds.lower > -std::numeric_limits<T>::max() ||
                                           bounds.upper < std::numeric_limits<T>::max());
    for (Index n = 0; n < points.count; n += lanes<T>) {
        const Index i = points.first + n;
        const auto u = [&](auto k) { return node<k, T>(at.u, own + i); };
        const auto f = [&](auto k) { return node<k, T>(at.flux, own + i); };
        const auto extra = [&](auto side, int which) {
            return node<side, T>(at.flux, extras + which * at.pitch + i);
        };
        const LinkPair<T> high = links_of_point<T, Kind>(
            u, f,
            Kind == Dissipation::given ? products + own + i
                                       : at.flux[AxisStencil<T>::reach] + extras + i);
        Batch<T> low[2];
        Batch<T> bar[2];
        Batch<T> antidiffusion[2];
        unroll<2>([&](auto side) {
            constexpr auto left = constant<side - 1>;
            const Batch<T> inverse = extra(side, inverse_link_speed);
            low[side] =
                half * mul_add(extra(side, link_speed), u(left) - u(side), f(left) + f(side));
            bar[side] = half * mul_add(inverse, f(left) - f(side), u(left) + u(side));
            antidiffusion[side] = ((side == 0 ? high.before : high.after) - low[side]) * inverse;
        });
        Batch<T> room[] = {zero, zero};
        if constexpr (IsWatched) {
            const LocalBounds<T> local(at, own + i, extras - own + inverse_link_speed * at.pitch);
            unroll<2>([&](auto left) {
                room[left] =
                    select(antidiffusion[left] > zero,
                           smaller(bar[left] - local.low[left], local.high[left + 1] - bar[left]),
                           smaller(local.high[left] - bar[left], bar[left] - local.low[left + 1]));
            });
        }
        unroll<2>([&](auto side) {
            const Index j = n + side * points.count;
            store(links.low + own + j, low[side]);
            store(links.bar + own + j, bar[side]);
            store(links.antidiffusion + own + j, antidiffusion[side]);
            T* const shared = links.antidiffusion + extras + j;
            if (field == 0) {
                store(shared, extra(side, largest_theta));
                store(shared + 2 * at.pitch, extra(side, link_speed));
            }
            if (is_bounded) {
                const Batch<T> to_bound =
                    smaller(bar[side] - Batch<T>(bounds.lower), Batch<T>(bounds.upper) - bar[side]);
                store(shared, within(load(shared), antidiffusion[side], larger(to_bound, zero)));
            }
            if constexpr (IsWatched) {
                // It keeps rounding errors from deciding θ.
                const Batch<T> size = bounds.by_own_size ? abs(bar[side]) : load(shared + at.pitch);
                store(shared, within(load(shared), antidiffusion[side],
                                     mul_add(Batch<T>(static_cast<T>(1e-6)), size,
                                             larger(room[side], zero))));
            }
        });
    }
}

template <class T, Dissipation Kind>
[[gnu::flatten]] void bound_fields(const AxisStencil<T>& stencil, PointRun points, const T* given,
                                   const LinkBounds<T>& given_bounds,
                                   const LimitedLinks<T>& scratch) {
    // Copies, which the stores cannot change.
    const AxisStencil<T> at = stencil;
    const LinkBounds<T> bounds = given_bounds;
    const LimitedLinks<T> links = scratch;
    if (!bounds.by_own_size) {
        store_sizes(at, points, links.antidiffusion + (at.fields + 1) * at.pitch);
    }
    for (int field = 0; field < at.fields; ++field) {
        if ((bounds.watched >> field & 1U) != 0) {
            bound_field<T, Kind, true>(at, points, given, field, bounds, links);
        } else {
            bound_field<T, Kind, false>(at, points, given, field, bounds, links);
        }
    }
}

template <class T>
void bound_links(const AxisStencil<T>& at, PointRun points, const T* given,
                 const LinkBounds<T>& bounds, const LimitedLinks<T>& links) {
    const auto loop = given != nullptr ? bound_fields<T, Dissipation::given>
                                       : bound_fields<T, Dissipation::by_speed>;
    loop(at, points, given, bounds, links);
}

template <class T>
[[gnu::flatten]] void limited_states(const RowShape& shape, const LimitedLinks<T>& links,
                                     Index count) {
    const T* const theta = links.antidiffusion + shape.fields * shape.pitch;
    for (int field = 0; field < shape.fields; ++field) {
        T* const bar = links.bar + field * shape.pitch;
        const T* const antidiffusion = links.antidiffusion + field * shape.pitch;
        for (Index i = 0; i < count; i += lanes<T>) {
            const Batch<T> own = load(bar + i);
            const Batch<T> change = load(theta + i) * load(antidiffusion + i);
            store(bar + count + i, own - change);
            store(bar + 2 * count + i, own + change);
        }
    }
}

// By concavity, both states then keep a tenth of the measure at bar. Where that is not positive,
// or a measure is a NaN, θ becomes 0.
template <class T> [[gnu::flatten]] bool keep_positive(const T* measure, T* theta, Index count) {
    const Batch<T> zero(0);
    Batch<T> changes = zero;
    for (Index i = 0; i < count; i += lanes<T>) {
        const Batch<T> own = load(measure + i);
        const Batch<T> left = load(measure + count + i);
        const Batch<T> right = load(measure + 2 * count + i);
        const Batch<T> tenth = own * Batch<T>(static_cast<T>(0.1));
        const Batch<T> fall = own - smaller(left, right);
        const auto can_scale = (own > zero) & (fall > zero);
        const Batch<T> scale = select(can_scale, Batch<T>(static_cast<T>(0.9)) * own, zero) /
                               select(can_scale, fall, Batch<T>(1));
        const Batch<T> old = load(theta + i);
        const Batch<T> lowered =
            select((left >= tenth) & (right >= tenth), old, old * smaller(scale, Batch<T>(1)));
        changes = larger(old - lowered, changes);
        store(theta + i, lowered);
    }
    return fold_lanes(changes, larger<T>) > 0;
}

template <class T>
[[gnu::flatten]] void add_antidiffusion(const AxisStencil<T>& at, PointRun points,
                                        const LimitedLinks<T>& scratch, T* out) {
    const LimitedLinks<T> links = scratch;
    const Index pitch = at.pitch;
    const Index extras = at.fields * pitch;
    for (const Index side : {0, 1}) {
        T* const to = out + points.first + side * (at.to_middle - points.count);
        for (Index j = side * points.count; j < (side + 1) * points.count; j += lanes<T>) {
            const Batch<T> factor = load(links.antidiffusion + extras + j) *
                                    load(links.antidiffusion + extras + 2 * pitch + j);
            for (Index i = j; i < extras; i += pitch) {
                store(to + i, mul_add(factor, load(links.antidiffusion + i), load(links.low + i)));
            }
        }
    }
}

} // namespace
} // namespace afsbp::detail
