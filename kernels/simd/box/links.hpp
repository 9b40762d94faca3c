// Active Flux along one axis, as a flux on each link. At a point j, with the fluxes F,
//     S = (F_{j-2} - 4F_{j-1} + 4F_{j+1} - F_{j+2})/2 + Q (the fourth difference of U)/2,
// and the links before and after it carry F_j ∓ S/6.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// Calls body(index) for each vector of points, in one field.
template <class T, class Body>
void for_each_point(const AxisStencil<T>& at, Index first, const Body& body) {
    for (int run = 0; run < at.runs; ++run, first += at.run_pitch) {
        for (Index i = first; i < first + at.count; i += lanes<T>) {
            body(i);
        }
    }
}

// The value so many nodes from a point.
template <int Offset, class T, class Pointer>
Batch<T> node(const Pointer (&nodes)[2 * AxisStencil<T>::reach + 1], Index i) {
    return load<T>(nodes[AxisStencil<T>::reach + Offset] + i);
}

// Exactly zero for a constant. u(constant<k>) is the value k nodes from the point.
template <class T, class Nodes> Batch<T> fourth_difference(const Nodes& u) {
    const Batch<T> near = u(constant<-1>) + u(constant<1>);
    const Batch<T> far = u(constant<-2>) + u(constant<2>);
    return mul_add(Batch<T>(3), mul_sub(Batch<T>(2), u(constant<0>), near), far - near);
}

template <class T> struct LinkPair {
    Batch<T> before;
    Batch<T> after;
};

// `extra` points to the speeds, or to the given products.
template <class T, Dissipation Kind, class Nodes, class Fluxes>
LinkPair<T> links_of_point(const Nodes& u, const Fluxes& f, const T* extra) {
    Batch<T> twice =
        mul_add(Batch<T>(4), f(constant<1>) - f(constant<-1>), f(constant<-2>) - f(constant<2>));
    if constexpr (Kind == Dissipation::by_speed) {
        twice = mul_add(load(extra), fourth_difference<T>(u), twice);
    } else if constexpr (Kind == Dissipation::given) {
        twice += load(extra);
    }
    const Batch<T> own = f(constant<0>);
    return {mul_add(Batch<T>(T{-1} / 12), twice, own), mul_add(Batch<T>(T{1} / 12), twice, own)};
}

template <class T> [[gnu::flatten]] void fourth_differences(const AxisStencil<T>& given, T* out) {
    const AxisStencil<T> at = given;
    for (int field = 0; field < at.fields; ++field) {
        for_each_point(at, field * at.pitch, [&](Index i) {
            store(out + i, fourth_difference<T>([&](auto k) { return node<k, T>(at.u, i); }));
        });
    }
}

template <class T, Dissipation Kind>
[[gnu::flatten]] void link_loop(const AxisStencil<T>& given, const T* products, T* links) {
    const AxisStencil<T> at = given;
    for (int field = 0; field < at.fields; ++field) {
        const T* const speeds =
            at.flux[AxisStencil<T>::reach] + (at.fields + node_speed - field) * at.pitch;
        for_each_point(at, field * at.pitch, [&](Index i) {
            const LinkPair<T> pair =
                links_of_point<T, Kind>([&](auto k) { return node<k, T>(at.u, i); },
                                        [&](auto k) { return node<k, T>(at.flux, i); },
                                        (Kind == Dissipation::given ? products : speeds) + i);
            store(links + i, pair.before);
            store(links + i + at.to_middle, pair.after);
        });
    }
}

template <class T>
void link_fluxes(const AxisStencil<T>& at, Dissipation dissipation, const T* given, T* links) {
    const auto loop = dissipation == Dissipation::none    ? link_loop<T, Dissipation::none>
                      : dissipation == Dissipation::given ? link_loop<T, Dissipation::given>
                                                          : link_loop<T, Dissipation::by_speed>;
    loop(at, given, links);
}

} // namespace
} // namespace afsbp::detail
