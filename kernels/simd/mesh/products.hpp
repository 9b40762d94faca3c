// Inner products in the energy of transport, in double for either type. Each is a quadrature rule
// for ∫|c| u v in every cell:
//
//     upwind    h/4 (3 |c| u v a third into the cell + |c| u v at the far edge), along the wind
//     central   h/8 (6 |c| u v of the averages + |c| u v at each of the two edges)
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

// With a number of stages that is known, the terms stay in registers. 0 stands for any other.
template <class T, int Stages, bool Central>
[[gnu::flatten]] void mesh_products_loop(const TransportCoefficients<T>& at,
                                         const SlopeProducts<T>& products, Index count,
                                         double* sums) {
    using Doubles = Batch<double>;
    constexpr int most = Stages > 0 ? Stages : max_stages;
    const int stages = Stages > 0 ? Stages : products.stages;
    const Doubles zero(0.0);
    Doubles gain = zero;
    Doubles increment = zero;
    for (Index m = 0; m < count; m += lanes<double>) {
        Doubles cell_gain = zero;
        Doubles cell_increment = zero;
        // value(array of points) is a slope at the node.
        const auto add_node = [&](Doubles weight, const auto& value) {
            Doubles x[most];
            Doubles node_gain = zero;
            Doubles step = zero;
#pragma GCC unroll 5
            for (int i = 0; i < stages; ++i) {
                x[i] = value(products.slope[i] + m);
                const Doubles weighted = Doubles(products.b[i]) * x[i];
                step += weighted;
                if (i > 0) {
                    Doubles stage = Doubles(products.a[i][0]) * x[0];
#pragma GCC unroll 5
                    for (int j = 1; j < i; ++j) {
                        stage = mul_add(Doubles(products.a[i][j]), x[j], stage);
                    }
                    node_gain = mul_add(weighted, stage, node_gain);
                }
            }
            cell_gain = mul_add(weight, node_gain, cell_gain);
            cell_increment = mul_add(weight, step * step, cell_increment);
        };
        const auto size = [&](const T* array) { return abs(load_as_double(array + m)); };
        const auto average = [&](const T* points) { return load_as_double(points + products.to); };
        const Doubles inverse_width = load_as_double(at.inverse_width + m);
        if constexpr (Central) {
            add_node(size(at.speed), [](const T* points) { return load_as_double(points); });
            add_node(Doubles(6.0) * size(at.inner[0]), average);
            add_node(size(at.speed + 1),
                     [](const T* points) { return load_as_double(points + 1); });
        } else {
            const auto rightward = inverse_width > zero;
            const auto edge = [&](const T* points) {
                return select(rightward, load_as_double(points + 1), load_as_double(points));
            };
            // Three times the value at the inner node.
            add_node(Doubles(1.0 / 3) * select(rightward, size(at.inner[0]), size(at.inner[1])),
                     [&](const T* points) {
                         return mul_sub(Doubles(4.0), average(points), edge(points));
                     });
            add_node(abs(edge(at.speed + m)), edge);
        }
        const auto is_own = load(counting<double>) < Doubles(static_cast<double>(count - m));
        const Doubles part =
            Doubles(Central ? 0.125 : 0.25) / select(is_own, abs(inverse_width), Doubles(1.0));
        gain += select(is_own, part * cell_gain, zero);
        increment += select(is_own, part * cell_increment, zero);
    }
    sums[0] += sum_of_lanes(gain);
    sums[1] += sum_of_lanes(increment);
}

template <class T, bool Central> auto mesh_products_loop_for(int stages) {
    return stages == 1   ? mesh_products_loop<T, 1, Central>
           : stages == 5 ? mesh_products_loop<T, 5, Central>
                         : mesh_products_loop<T, 0, Central>;
}

template <class T>
void mesh_products(const TransportCoefficients<T>& at, const SlopeProducts<T>& products,
                   Index count, double* sums) {
    const auto loop = at.wind == Wind::central ? mesh_products_loop_for<T, true>(products.stages)
                                               : mesh_products_loop_for<T, false>(products.stages);
    loop(at, products, count, sums);
}

} // namespace
} // namespace afsbp::detail
