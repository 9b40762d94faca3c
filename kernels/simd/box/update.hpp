// From the links to a stage's nodes. A row outgrows L1, so each array that is stored and read again
// costs more than its arithmetic. Where they can, the links therefore stay in registers.
#pragma once

#include "simd/box/links.hpp"
#include "simd/box/nodes.hpp"
#include "simd/cache.hpp"

namespace afsbp::detail {
namespace {

// These two give the links of the vector of points at index i of a field, along x and along y.
template <class T> class StoredLinks {
public:
    StoredLinks(const RowShape& shape, const NodeUpdate<T>& at)
        : width_(shape.width), x_(at.x_links), y_(at.y_links) {}

    [[nodiscard]] LinkPair<T> along_x(Index i, Index /*to_speed*/) const {
        return {load(x_ + i), load(x_ + i + width_)};
    }
    [[nodiscard]] LinkPair<T> along_y(Index i, Index /*to_speed*/) const {
        return {load(y_ + i), load(y_ + i + 2 * width_)};
    }

private:
    Index width_;
    const T* x_;
    const T* y_;
};

template <class T, Dissipation Kind> class ComputedLinks {
public:
    ComputedLinks(const RowShape& shape, const NodeUpdate<T>& at)
        : width_(shape.width), in_(*at.inputs), y_(at.y_links) {}

    [[nodiscard]] LinkPair<T> along_x(Index i, Index to_speed) const {
        const auto nodes = [&](const T* row) {
            return [=, width = width_](auto k) {
                return load(row + i + (k % 2 == 0 ? k / 2 : width + (k + 1) / 2));
            };
        };
        return links_of_point<T, Kind>(
            nodes(in_.u[1]), nodes(in_.x_flux),
            (Kind == Dissipation::given ? in_.given[0] : in_.x_flux + to_speed) + i);
    }

    [[nodiscard]] LinkPair<T> along_y(Index i, Index to_speed) const {
        const auto nodes = [&](const T* const(&rows)[3]) {
            return
                [&](auto k) { return load(rows[(k + 3) / 2] + i + (k % 2 == 0 ? 0 : 2 * width_)); };
        };
        const LinkPair<T> pair = links_of_point<T, Kind>(
            nodes(in_.u), nodes(in_.y_flux),
            (Kind == Dissipation::given ? in_.given[1] : in_.y_flux[1] + to_speed) + i);
        store(y_ + i + 2 * width_, pair.after);
        return pair;
    }

private:
    Index width_;
    LinkInputs<T> in_;
    T* y_;
};

// A point's subcell is a third of a cell wide, and a middle's two thirds.
template <class T, int Lines, class Links>
[[gnu::flatten]] void update_lines(const RowShape& shape, const NodeUpdate<T>& given) {
    constexpr int arrays = 2 * Lines;
    const NodeUpdate<T> at = given;
    const Links links(shape, at);
    const Index width = shape.width;
    const Batch<T> x_ratio[] = {Batch<T>(3 * at.x_ratio), Batch<T>(T{1.5} * at.x_ratio)};
    const Batch<T> y_ratio[] = {Batch<T>(3 * at.y_ratio), Batch<T>(T{1.5} * at.y_ratio)};
    const Batch<T> zero(0);
    const bool has_middles = at.y_links_before != nullptr;
    const T* const y_links_before = has_middles ? at.y_links_before : at.y_links;
    const Index prefetch_step = at.prefetch_bytes * lanes<T> / width + 1;
    for (int field = 0; field < shape.fields; ++field) {
        const char* ahead =
            at.prefetch != nullptr ? at.prefetch + field * at.prefetch_pitch : nullptr;
        const Index to_speed = (shape.fields + node_speed - field) * shape.pitch;
        Batch<T> last_after[Lines];
        unroll<Lines>([&](auto line) { last_after[line] = zero; });
        for (Index column = 0; column < width; column += lanes<T>) {
            const Index i = field * shape.pitch + column;
            const auto each = [&](const auto& body) {
                unroll<arrays>([&](auto n) { body(n, i + n * width); });
            };
            if (ahead != nullptr) {
                prefetch<Cache::l2>(ahead);
                prefetch<Cache::l2>(ahead + prefetch_step / 2);
                ahead += prefetch_step;
            }
            Batch<T> k[arrays];
            unroll<Lines>([&](auto line) {
                const auto [before, after] = links.along_x(i + 2 * line * width, to_speed);
                k[2 * line] = x_ratio[0] * (before - after);
                k[2 * line + 1] =
                    x_ratio[1] * (slide<lanes<T> - 1>(last_after[line], after) - before);
                last_after[line] = after;
            });
            unroll<arrays - 2>([&](auto n) {
                const Batch<T> below = load(y_links_before + i + (2 + n) * width);
                const auto [before, after] = links.along_y(i + n * width, to_speed);
                // Unfused, so that both axes round alike.
                k[n] += y_ratio[0] * (before - after);
                k[2 + n] += y_ratio[1] * (below - before);
            });
            if (at.source != nullptr) {
                each([&](auto n, Index j) {
                    k[n] = mul_add(Batch<T>(at.dt), load(at.source + j), k[n]);
                });
            }
            Batch<T> d[arrays];
            each([&](auto n, Index) { d[n] = Batch<T>(at.factor) * k[n]; });
            for (int term = 0; term < at.terms; ++term) {
                each([&, weight = Batch<T>(at.weight[term]), from = at.term[term]](
                         auto n, Index j) { d[n] = mul_add(weight, load(from + j), d[n]); });
            }
            // So a node that is no longer valid keeps its first value, which an equation can take.
            if (!ColumnMask<T>::holds_all(at.valid, column)) {
                const ColumnMask<T> mask(at.valid, column);
                each([&](auto n, Index) {
                    d[n] = select(n % 2 == 0 ? mask.points : mask.middles, d[n], zero);
                });
            }
            if (!has_middles) {
                unroll<arrays - 2>([&](auto n) { d[2 + n] = zero; });
            }
            if (at.kept != nullptr) {
                each([&](auto n, Index j) { store(at.kept + j, at.keeps_slope ? k[n] : d[n]); });
            }
            if (at.base != nullptr) {
                each([&](auto n, Index j) { d[n] += load(at.base + j); });
            }
            each([&](auto n, Index j) { store(at.out + j, d[n]); });
        }
    }
}

template <class T> void update_nodes(const RowShape& shape, const NodeUpdate<T>& update) {
    const auto with = [&]<class Links>(std::type_identity<Links>) {
        (shape.lines == 1 ? update_lines<T, 1, Links> : update_lines<T, 2, Links>)(shape, update);
    };
    using enum Dissipation;
    if (update.inputs == nullptr) {
        with(std::type_identity<StoredLinks<T>>{});
    } else if (update.inputs->dissipation == by_speed) {
        with(std::type_identity<ComputedLinks<T, by_speed>>{});
    } else if (update.inputs->dissipation == given) {
        with(std::type_identity<ComputedLinks<T, given>>{});
    } else {
        with(std::type_identity<ComputedLinks<T, none>>{});
    }
}

} // namespace
} // namespace afsbp::detail
