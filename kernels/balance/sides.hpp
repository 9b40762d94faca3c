// What a side of a box does in each stage. It sets the ghost nodes beyond it, so that the kernels
// need no branch, and then the two links of its own node. A new kind of side is a case here.
#pragma once

#include "balance/exterior.hpp"
#include "balance/rows.hpp"

namespace afsbp::detail {

// The nodes of one side: along x those of a row, and along y a line of the strip.
template <class T> class SideNodes {
public:
    // `exterior` is null unless the side is given.
    SideNodes(const BoxStrip<T>& strip, int axis, bool is_high, Index row,
              const Exterior<T>* exterior = nullptr, std::size_t level = 0)
        : strip_(strip), kind_(strip.problem.box().side(axis, is_high).kind()), axis_(axis),
          inwards_(is_high ? -1 : 1), row_(row),
          node_(2 * ((is_high ? strip.axes[static_cast<std::size_t>(axis)].cells : 0) -
                     (axis == 0 ? strip.origin : 0))),
          count_(axis == 0 ? strip.shape.lines : 2 * strip.shape.width),
          stride_(axis == 0 ? 2 * strip.shape.width : 1), exterior_(exterior), level_(level) {}

    // Without a default, so that a new kind must say what it is.
    [[nodiscard]] bool is_open() const {
        switch (kind_) {
        case Boundary::Kind::outflow:
        case Boundary::Kind::given:
            return true;
        case Boundary::Kind::periodic:
        case Boundary::Kind::wall:
            break;
        }
        return false;
    }

    // Odd fields are zero on a wall. A NaN stays, and so is noticed.
    void hold(const RowRing<T>& u) const {
        for_each_field([&](int field, Index first) {
            if (!is_open() && is_odd(field)) {
                for_each_node(first,
                              [to = at(u, 0)](Index i, Index) { to[i] = std::abs(to[i]) * 0; });
            }
        });
    }

    // The ghost node at this distance. A wall mirrors, and so has no even flux at distance 0.
    // Beyond an open side its own node repeats.
    void fill_ghost(const RowRing<T>& u, const RowRing<T>& flux, Index distance) const {
        const auto copy = [&](const RowRing<T>& ring, Index first, T sign) {
            const T* const from = at(ring, is_open() ? 0 : distance);
            for_each_node(
                first, [=, to = at(ring, -distance)](Index i, Index) { to[i] = sign * from[i]; });
        };
        for_each_field([&](int field, Index first) {
            const bool turns_flux = !is_open() && !is_odd(field);
            if (distance > 0) {
                copy(u, first, is_open() || turns_flux ? 1 : -1);
                copy(flux, first, turns_flux ? -1 : 1);
            } else if (turns_flux) {
                copy(flux, first, 0);
            }
        });
        copy(flux, to_speed(), 1);
    }

    // At an open side, puts U - e where the matrix Q will multiply it.
    void put_jump(const RowRing<T>& u, const RowRing<T>& differences) const {
        T* const to = at(differences, 0);
        const T* const own = at(u, 0);
        const T* const inner = at(u, 1);
        for_each_field([&](int field, Index first) {
            for_each_node(first, [&](Index i, Index n) {
                to[i] = own[i] - outside(inner[i], &Exterior<T>::state, field, n);
            });
        });
    }

    // The side's node has half a subcell. Its outer link is set so that the kernels' whole one
    // gives the same. `products` has Q (U - e), or is null.
    void set_links(const RowRing<T>& u, const RowRing<T>& flux, const RowRing<T>* products,
                   const RowRing<T>& links) const {
        const Index to_middle = axis_ == 0 ? strip_.shape.width : 2 * strip_.shape.width;
        const Index to_inner = inwards_ > 0 ? to_middle : 0;
        T* const inner = at(links, 0) + to_inner;
        T* const outer = at(links, 0) + to_middle - to_inner;
        if (!is_open()) {
            for_each_field([&](int field, Index first) {
                for_each_node(first, [=, is_even = !is_odd(field)](Index i, Index) {
                    outer[i] = is_even ? -inner[i] : inner[i];
                });
            });
            return;
        }
        const T* const f[] = {at(flux, 0), at(flux, 1), at(flux, 2)};
        const T* const state[] = {at(u, 0), at(u, 1)};
        const bool is_limited = strip_.problem.limiter().has_value();
        // It is stored with the node after the link.
        const T* const lambda =
            f[inwards_ > 0 ? 1 : 0] + (link_speed - node_speed) * strip_.shape.pitch;
        const T* const product = products != nullptr ? at(*products, 0) : nullptr;
        for_each_field([&](int field, Index first) {
            for_each_node(first, [&](Index i, Index n) {
                const Index speed = i - first + to_speed();
                const T damping =
                    product != nullptr
                        ? product[i]
                        : std::max(f[0][speed], outside(f[1][speed], &Exterior<T>::flux,
                                                        strip_.shape.fields, n)) *
                              (state[0][i] - outside(state[1][i], &Exterior<T>::state, field, n));
                const T twice_through = (outside(f[1][i], &Exterior<T>::flux, field, n) + f[0][i]) -
                                        static_cast<T>(inwards_) * damping;
                inner[i] =
                    is_limited
                        ? (f[0][i] + f[1][i] -
                           static_cast<T>(inwards_) * lambda[speed] * (state[1][i] - state[0][i])) /
                              2
                        : f[0][i] + (4 * (f[1][i] - f[0][i]) - (f[2][i] - f[0][i])) / 6;
                outer[i] = twice_through - inner[i];
            });
        });
    }

private:
    // The first value of the nodes at this distance inwards.
    [[nodiscard]] T* at(const RowRing<T>& ring, Index distance) const {
        const Index node = node_ + inwards_ * distance;
        const Index is_middle = node & 1;
        const Index point = (node + is_middle) / 2;
        return axis_ == 0 ? ring.row(row_) + point + is_middle * strip_.shape.width
                          : ring.row(point) + is_middle * 2 * strip_.shape.width;
    }

    // A value of the exterior state: the user's, or for an outflow the one just inside.
    template <class Table>
    [[nodiscard]] T outside(T inside, Table table, int field, Index n) const {
        if (exterior_ == nullptr) {
            return inside;
        }
        const Index width = strip_.shape.width;
        const Index node = axis_ == 0  ? 2 * row_ - n
                           : n < width ? 2 * (strip_.origin + n)
                                       : 2 * (strip_.origin + n - width) - 1;
        return (exterior_->*table)(level_, node)[field * exterior_->pitch()];
    }

    [[nodiscard]] bool is_odd(int field) const {
        const auto& odd =
            (*strip_.problem.equation().traits().odd_fields)[static_cast<std::size_t>(axis_)];
        return std::ranges::find(odd, static_cast<std::size_t>(field)) != odd.end();
    }
    [[nodiscard]] Index to_speed() const {
        return (strip_.shape.fields + node_speed) * strip_.shape.pitch;
    }

    template <class Visit> void for_each_field(const Visit& visit) const {
        for (int field = 0; field < strip_.shape.fields; ++field) {
            visit(field, field * strip_.shape.pitch);
        }
    }
    template <class Visit> void for_each_node(Index first, const Visit& visit) const {
        for (Index n = 0; n < count_; ++n) {
            visit(first + n * stride_, n);
        }
    }

    const BoxStrip<T>& strip_;
    Boundary::Kind kind_;
    int axis_;
    Index inwards_;
    Index row_;
    Index node_;
    Index count_;
    Index stride_;
    const Exterior<T>* exterior_;
    std::size_t level_;
};

} // namespace afsbp::detail
