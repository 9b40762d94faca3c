// The sums for γ from the slopes of a step's stages, in double for either type. Stage increments
// come from the slopes: subtracting states would cancel their digits. Reads each slope once or
// twice. An energy is a weighted sum of squares at nodes, and a rule says which.
#pragma once

#include "simd/native.hpp"

namespace afsbp::detail {
namespace {

using Doubles = Batch<double>;

// With x_i the value of slope i at a node.
struct NodeProducts {
    Doubles gain; // Σ_i b_i x_i Σ_j a_ij x_j
    Doubles step; // Σ_i b_i x_i
};

// With a number of stages that is known, the terms stay in registers. 0 stands for any other.
template <int Stages, class T, class Value>
NodeProducts products_at_node(const StageSlopes<T>& slopes, const Value& value_in) {
    Doubles x[Stages > 0 ? Stages : max_stages];
    const int stages = Stages > 0 ? Stages : slopes.stages;
    NodeProducts node{Doubles(0.0), Doubles(0.0)};
#pragma GCC unroll 5
    for (int i = 0; i < stages; ++i) {
        x[i] = value_in(slopes.slope[i]);
        const Doubles weighted = Doubles(slopes.b[i]) * x[i];
        node.step = i == 0 ? weighted : node.step + weighted;
        if (i > 0) {
            Doubles stage = Doubles(slopes.a[i][0]) * x[0];
#pragma GCC unroll 5
            for (int j = 1; j < i; ++j) {
                stage = mul_add(Doubles(slopes.a[i][j]), x[j], stage);
            }
            node.gain = mul_add(weighted, stage, node.gain);
        }
    }
    return node;
}

struct LaneSums {
    Doubles gain = Doubles(0.0);
    Doubles increment = Doubles(0.0);
};

// A rule adds the cells from m on to the sums. products(value in a slope) gives those of a node,
// and own(x, other) replaces x in the lanes beyond the last cell.

// One node a cell: a value, or the difference of two.
template <class T, bool Difference> struct OneNode {
    template <class Products, class Own>
    static void add(const EnergyTerm<T>& term, Index m, const Products& products, const Own& own,
                    LaneSums& sums) {
        const NodeProducts node = products([&](const T* slope) {
            const Doubles value = load_as_double(slope + m + term.to);
            return own(Difference ? value - load_as_double(slope + m + term.from) : value, 0.0);
        });
        sums.gain += node.gain;
        sums.increment = mul_add(node.step, node.step, sums.increment);
    }
};

// The quadrature rules of transport for ∫|c| u v over a cell of width h:
//
//     upwind    h/4 (3 |c| u v a third into the cell + |c| u v at the far edge), along the wind
//     central   h/8 (6 |c| u v of the averages + |c| u v at each of the two edges)
template <class T, bool Central> struct TransportNodes {
    template <class Products, class Own>
    static void add(const EnergyTerm<T>& term, Index m, const Products& products, const Own& own,
                    LaneSums& sums) {
        LaneSums cell;
        const auto add_node = [&](Doubles weight, const auto& value) {
            const NodeProducts node = products(value);
            cell.gain = mul_add(weight, node.gain, cell.gain);
            cell.increment = mul_add(weight, node.step * node.step, cell.increment);
        };
        const auto left = [&](const T* array) { return load_as_double(array + m); };
        const auto right = [&](const T* array) { return load_as_double(array + m + 1); };
        const auto average = [&](const T* points) { return left(points + term.to); };
        const TransportCoefficients<T>& at = term.at;
        const Doubles inverse_width = left(at.inverse_width);
        if constexpr (Central) {
            add_node(abs(left(at.speed)), left);
            add_node(Doubles(6.0) * abs(left(at.inner[0])), average);
            add_node(abs(right(at.speed)), right);
        } else {
            const auto rightward = inverse_width > Doubles(0.0);
            const auto edge = [&](const T* array) {
                return select(rightward, right(array), left(array));
            };
            // Three times the value at the inner node.
            add_node(Doubles(1.0 / 3) *
                         abs(select(rightward, left(at.inner[0]), left(at.inner[1]))),
                     [&](const T* points) {
                         return mul_sub(Doubles(4.0), average(points), edge(points));
                     });
            add_node(abs(edge(at.speed)), edge);
        }
        const Doubles part = Doubles(Central ? 0.125 : 0.25) / own(abs(inverse_width), 1.0);
        sums.gain += own(part * cell.gain, 0.0);
        sums.increment += own(part * cell.increment, 0.0);
    }
};

template <class T, class Rule, int Stages>
[[gnu::flatten]] ProductSums slope_products_loop(const StageSlopes<T>& slopes,
                                                 const EnergyTerm<T>& term, Index count) {
    const auto products = [&](const auto& value) {
        return products_at_node<Stages>(slopes, value);
    };
    const auto all = [](Doubles x, double /*other*/) { return x; };
    LaneSums sums;
    Index m = 0;
    for (; m + lanes<double> <= count; m += lanes<double>) {
        Rule::add(term, m, products, all, sums);
    }
    if (m < count) {
        const auto is_own = load(counting<double>) < Doubles(static_cast<double>(count - m));
        const auto own = [&](Doubles x, double other) { return select(is_own, x, Doubles(other)); };
        Rule::add(term, m, products, own, sums);
    }
    return {sum_of_lanes(sums.gain), sum_of_lanes(sums.increment)};
}

template <class T, class Rule, int... Known> auto slope_products_loop_for(int stages) {
    auto loop = slope_products_loop<T, Rule, 0>;
    ((loop = stages == Known ? slope_products_loop<T, Rule, Known> : loop), ...);
    return loop;
}

template <class T>
ProductSums slope_products(const StageSlopes<T>& slopes, const EnergyTerm<T>& term, Index count) {
    const int stages = slopes.stages;
    const auto loop = term.nodes == EnergyNodes::values
                          ? slope_products_loop_for<T, OneNode<T, false>, 3, 4, 5>(stages)
                      : term.nodes == EnergyNodes::differences
                          ? slope_products_loop_for<T, OneNode<T, true>, 3, 4, 5>(stages)
                      : term.nodes == EnergyNodes::central_transport
                          ? slope_products_loop_for<T, TransportNodes<T, true>, 1, 5>(stages)
                          : slope_products_loop_for<T, TransportNodes<T, false>, 1, 5>(stages);
    return loop(slopes, term, count);
}

} // namespace
} // namespace afsbp::detail
