// Monolithic convex limiting on the links (Kuzmin, doi:10.1016/j.cma.2019.112804), with one θ for
// all fields. docs/method.md has the bounds. With λ a link's speed and H its flux of high order:
//     low = (F_j + F_{j+1} - λ ΔU)/2      bar = (U_j + U_{j+1} - ΔF/λ)/2      A = (H - low)/λ
#pragma once

#include "simd/box/links.hpp"

#include <limits>

namespace afsbp::detail {
namespace {

// A link that is slower has no antidiffusion, which could overflow.
template <class T> constexpr T least_link_speed = std::is_same_v<T, double> ? T(1e-150) : T(1e-19);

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
                    constexpr T noise = std::is_same_v<T, double> ? T(1e-8) : T(3e-4);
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

template <class T>
[[gnu::flatten]] void bound_links(const AxisStencil<T>& given, const LimitedLinks<T>& given_links,
                                  std::uint64_t watched, bool by_own_size, T lower, T upper) {
    const AxisStencil<T> at = given;
    const LimitedLinks<T> links = given_links;
    const Batch<T> zero(0);
    const Batch<T> half(T{0.5});
    const bool is_bounded =
        lower > -std::numeric_limits<T>::max() || upper < std::numeric_limits<T>::max();
    for (int field = 0; field < at.fields; ++field) {
        const Index to_extras = (at.fields - field) * at.pitch;
        for_each_point(at, field * at.pitch, [&](Index i) {
            unroll<2>([&](auto right) {
                const auto extra = [&](int which) {
                    return node<right, T>(at.flux, i + to_extras + which * at.pitch);
                };
                const Index j = i + right * at.to_middle;
                const Batch<T> u[] = {node<right - 1, T>(at.u, i), node<right, T>(at.u, i)};
                const Batch<T> f[] = {node<right - 1, T>(at.flux, i), node<right, T>(at.flux, i)};
                const Batch<T> low = half * mul_add(extra(link_speed), u[0] - u[1], f[0] + f[1]);
                const Batch<T> bar =
                    half * mul_add(extra(inverse_link_speed), f[0] - f[1], u[0] + u[1]);
                const Batch<T> antidiffusion =
                    (load(links.flux + j) - low) * extra(inverse_link_speed);
                store(links.flux + j, low);
                store(links.bar + j, bar);
                store(links.antidiffusion + j, antidiffusion);
                T* const theta = links.antidiffusion + j + to_extras;
                if (field == 0) {
                    const Batch<T> room =
                        larger(smaller(bar - Batch<T>(lower), Batch<T>(upper) - bar), zero);
                    store(theta, is_bounded ? within(extra(largest_theta), antidiffusion, room)
                                            : extra(largest_theta));
                    store(theta + 2 * at.pitch, extra(link_speed));
                }
                if (!by_own_size) {
                    store(theta + at.pitch,
                          field == 0 ? abs(bar) : larger(abs(bar), load(theta + at.pitch)));
                }
            });
        });
    }
    for (int field = 0; field < at.fields; ++field) {
        if ((watched >> field & 1U) == 0) {
            continue;
        }
        const Index to_extras = (at.fields - field) * at.pitch;
        for_each_point(at, field * at.pitch, [&](Index i) {
            const LocalBounds<T> bounds(at, i, to_extras + inverse_link_speed * at.pitch);
            unroll<2>([&](auto left) {
                const Index j = i + left * at.to_middle;
                T* const theta = links.antidiffusion + j + to_extras;
                const Batch<T> bar = load(links.bar + j);
                const Batch<T> antidiffusion = load(links.antidiffusion + j);
                const Batch<T> room =
                    select(antidiffusion > zero,
                           smaller(bar - bounds.low[left], bounds.high[left + 1] - bar),
                           smaller(bounds.high[left] - bar, bar - bounds.low[left + 1]));
                // It keeps rounding errors from deciding θ.
                const Batch<T> size = by_own_size ? abs(bar) : load(theta + at.pitch);
                store(theta, within(load(theta), antidiffusion,
                                    mul_add(Batch<T>(T(1e-6)), size, larger(room, zero))));
            });
        });
    }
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
        const Batch<T> tenth = own * Batch<T>(T(0.1));
        const Batch<T> fall = own - smaller(left, right);
        const auto can_scale = (own > zero) & (fall > zero);
        const Batch<T> scale =
            select(can_scale, Batch<T>(T(0.9)) * own, zero) / select(can_scale, fall, Batch<T>(1));
        const Batch<T> old = load(theta + i);
        const Batch<T> lowered =
            select((left >= tenth) & (right >= tenth), old, old * smaller(scale, Batch<T>(1)));
        changes = larger(old - lowered, changes);
        store(theta + i, lowered);
    }
    return fold_lanes(changes, larger<T>) > 0;
}

template <class T>
[[gnu::flatten]] void add_antidiffusion(const RowShape& shape, const LimitedLinks<T>& links, T* out,
                                        Index count) {
    const T* const theta = links.antidiffusion + shape.fields * shape.pitch;
    const T* const speed = theta + 2 * shape.pitch;
    for (int field = 0; field < shape.fields; ++field) {
        const Index first = field * shape.pitch;
        const T* const antidiffusion = links.antidiffusion + first;
        const T* const low = links.flux + first;
        for (Index i = 0; i < count; i += lanes<T>) {
            store(
                out + first + i,
                mul_add(load(speed + i), load(theta + i) * load(antidiffusion + i), load(low + i)));
        }
    }
}

} // namespace
} // namespace afsbp::detail
