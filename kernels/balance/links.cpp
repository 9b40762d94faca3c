#include "balance/links.hpp"

#include "runtime/tuning.hpp"

namespace afsbp::detail {

template <class T>
LinkFluxes<T>::LinkFluxes(const BoxStrip<T>& strip)
    : strip_(strip), is_limited_(strip.problem.limiter().has_value()),
      dissipation_(strip.problem.scheme() == Scheme::central ? Dissipation::none
                   : strip.physics.absolute_jacobian         ? Dissipation::given
                                                             : Dissipation::by_speed) {
    const std::vector<std::size_t>& watched = strip.problem.equation().traits().watched;
    bounds_ = {watched.empty() ? ~std::uint64_t{0} : 0, !watched.empty(), strip.lower, strip.upper};
    for (const std::size_t field : watched) {
        bounds_.watched |= std::uint64_t{1} << field;
    }
}

template <class T> void LinkFluxes<T>::take_scratch(RowPool<T>& pool) {
    if (strip_.physics.absolute_jacobian) {
        differences_ = {pool.take(strip_.band),
                        pool.take(strip_.shape.lines == 2 ? strip_.band : 0)};
    }
    if (is_limited_) {
        const Index states = strip_.physics.positive_measures ? 3 : 1;
        limited_ = {pool.take(strip_.band).base, pool.take(states * strip_.band).base,
                    pool.take(strip_.band).base};
        measures_ = pool.take(strip_.physics.positive_measures ? states * strip_.band : 0).base;
    }
}

template <class T>
AxisStencil<T> LinkFluxes<T>::stencil(const AxisStage<T>& stage, Index row) const {
    const RowShape& shape = strip_.shape;
    const bool along_x = stage.axis == 0;
    AxisStencil<T> at;
    at.count = at.to_middle = along_x ? shape.width : 2 * shape.width;
    at.runs = along_x ? shape.lines : 1;
    at.run_pitch = 2 * shape.width;
    at.pitch = shape.pitch;
    at.fields = shape.fields;
    const auto place = [&](auto& nodes, const RowRing<T>& ring) {
        T* const own = ring.row(row);
        for (Index k = -strip_.reach; k <= strip_.reach; ++k) {
            const Index node = AxisStencil<T>::reach + 2 * k;
            nodes[node] = along_x ? own + k : ring.row(row + k);
            if (node > 0) {
                nodes[node - 1] = nodes[node] + at.to_middle;
            }
        }
    };
    place(at.u, stage.u);
    place(at.flux, stage.flux);
    return at;
}

template <class T>
template <class Visit>
void LinkFluxes<T>::for_each_side(const AxisStage<T>& stage, RowRange rows,
                                  const Visit& visit) const {
    for (const bool is_high : {false, true}) {
        const auto& exterior = stage.data.exteriors[is_high];
        for (Index row = rows.first; stage.meets_side[is_high] && row <= rows.last; ++row) {
            if (stage.axis == 0 || row == (is_high ? strip_.axes[1].cells : 0)) {
                visit(SideNodes<T>(strip_, stage.axis, is_high, row,
                                   exterior ? &*exterior : nullptr, stage.level));
            }
        }
    }
}

template <class T> void LinkFluxes<T>::find_speeds(const AxisStage<T>& stage, RowRange rows) const {
    for (Index row = rows.first; is_limited_ && row <= rows.last; ++row) {
        strip_.simd.box.link_speeds(stencil(stage, row), stage.data.scalar);
    }
}

template <class T>
bool LinkFluxes<T>::meets_open_side(const AxisStage<T>& stage, RowRange rows) const {
    bool is_met = false;
    for_each_side(stage, rows,
                  [&](const SideNodes<T>& side) { is_met = is_met || side.is_open(); });
    return is_met;
}

template <class T> bool LinkFluxes<T>::must_store(const AxisStage<T>& stage, RowRange rows) const {
    return is_limited_ || meets_open_side(stage, rows);
}

// Multiplies by the matrix Q, which the central scheme needs only at an open side.
template <class T> void LinkFluxes<T>::prepare(const AxisStage<T>& stage, RowRange rows) {
    if (!strip_.physics.absolute_jacobian ||
        (dissipation_ == Dissipation::none && !meets_open_side(stage, rows))) {
        return;
    }
    RowRing<T>& products = differences_[static_cast<std::size_t>(stage.axis)];
    products.first = rows.first;
    for (Index row = rows.first; row <= rows.last; ++row) {
        strip_.simd.box.fourth_differences(stencil(stage, row), products.row(row));
    }
    for_each_side(stage, rows, [&](const SideNodes<T>& side) {
        if (side.is_open()) {
            side.put_jump(stage.u, products);
        }
    });
    if (strip_.band > 1) {
        strip_.call(strip_.physics.absolute_jacobian, rows, stage.u, products, nullptr, stage.time,
                    stage.axis);
        return;
    }
    // Where calls are cheap, they leave the middles out.
    const AxisStencil<T> at = stencil(stage, rows.first);
    for (Index first = 0; first < at.runs * at.run_pitch; first += at.run_pitch) {
        strip_.physics.absolute_jacobian(
            {static_cast<std::size_t>(at.count), static_cast<std::size_t>(at.pitch),
             at.u[AxisStencil<T>::reach] + first, products.base + first, nullptr, stage.axis,
             stage.time, strip_.isa});
    }
}

// A measure is only concave where those before it are positive, so it must see their θ.
template <class T> void LinkFluxes<T>::keep_measures(Index count, double time) const {
    const RowShape& shape = strip_.shape;
    bool has_changed = true;
    for (Index n = 0; n < std::ssize(strip_.problem.equation().traits().measure_names); ++n) {
        if (has_changed) {
            strip_.simd.box.limited_states(shape, limited_, count);
            strip_.physics.positive_measures({static_cast<std::size_t>(3 * count),
                                              static_cast<std::size_t>(shape.pitch), limited_.bar,
                                              measures_, nullptr, 0, time, strip_.isa});
        }
        has_changed = strip_.simd.box.keep_positive(
            measures_ + n * shape.pitch, limited_.antidiffusion + shape.fields * shape.pitch,
            count);
    }
}

// A few points at a time, so that the scratch stays in L1. An equation that asks for long batches
// gets the whole band at once.
template <class T>
void LinkFluxes<T>::limit(const AxisStage<T>& stage, RowRange rows, const RowRing<T>& links) const {
    const BoxKernels<T>& simd = strip_.simd.box;
    const RowRing<T>& products = differences_[static_cast<std::size_t>(stage.axis)];
    const bool takes_all = strip_.problem.equation().traits().batch_nodes > 0;
    const auto for_each_run = [&](const auto& visit) {
        Index used = 0;
        for (Index row = rows.first; row <= rows.last; ++row) {
            const AxisStencil<T> at = stencil(stage, row);
            const Index most = takes_all ? at.count : tuning::limited_link_lines * per_line<T>;
            for (Index run = 0; run < at.runs; ++run) {
                for (Index done = 0; done < at.count; done += most) {
                    const PointRun points{run * at.run_pitch + done,
                                          std::min(most, at.count - done)};
                    visit(row, at, points,
                          LimitedLinks<T>{limited_.low + used, limited_.bar + used,
                                          limited_.antidiffusion + used});
                    used += takes_all ? 2 * points.count : 0;
                }
            }
        }
        return used;
    };
    const auto finish = [&](Index row, const AxisStencil<T>& at, PointRun points,
                            const LimitedLinks<T>& own) {
        simd.add_antidiffusion(at, points, own, links.row(row));
    };
    const Index count = for_each_run(
        [&](Index row, const AxisStencil<T>& at, PointRun points, const LimitedLinks<T>& own) {
            simd.bound_links(at, points,
                             dissipation_ == Dissipation::given ? products.row(row) : nullptr,
                             bounds_, own);
            if (!takes_all) {
                keep_measures(2 * points.count, stage.time);
                finish(row, at, points, own);
            }
        });
    if (takes_all) {
        keep_measures(count, stage.time);
        for_each_run(finish);
    }
}

template <class T>
LinkInputs<T> LinkFluxes<T>::inputs(const RowRing<T>& u, const std::array<RowRing<T>, 2>& flux,
                                    Index row) const {
    LinkInputs<T> in{dissipation_, {nullptr, u.row(row), nullptr}, {}, flux[0].row(row), {}};
    for (Index k = 0; strip_.shape.lines == 2 && k < 3; ++k) {
        in.u[k] = u.row(row + k - 1);
        in.y_flux[k] = flux[1].row(row + k - 1);
    }
    for (std::size_t axis = 0;
         dissipation_ == Dissipation::given && std::cmp_less(axis, strip_.shape.lines); ++axis) {
        in.given[axis] = differences_[axis].row(row);
    }
    return in;
}

template <class T>
void LinkFluxes<T>::store(const AxisStage<T>& stage, RowRange rows, const RowRing<T>& links) const {
    const RowRing<T>& products = differences_[static_cast<std::size_t>(stage.axis)];
    if (is_limited_) {
        limit(stage, rows, links);
    }
    for (Index row = rows.first; !is_limited_ && row <= rows.last; ++row) {
        strip_.simd.box.link_fluxes(
            stencil(stage, row), dissipation_,
            dissipation_ == Dissipation::given ? products.row(row) : nullptr, links.row(row));
    }
    for_each_side(stage, rows, [&](const SideNodes<T>& side) {
        side.set_links(stage.u, stage.flux, strip_.physics.absolute_jacobian ? &products : nullptr,
                       links);
    });
}

template class LinkFluxes<double>;
template class LinkFluxes<float>;

} // namespace afsbp::detail
