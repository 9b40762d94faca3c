#include "balance/links.hpp"

namespace afsbp::detail {

template <class T>
LinkFluxes<T>::LinkFluxes(const BoxStrip<T>& strip)
    : strip_(strip), is_limited_(strip.problem.limiter().has_value()),
      dissipation_(strip.problem.scheme() == Scheme::central ? Dissipation::none
                   : strip.physics.absolute_jacobian         ? Dissipation::given
                                                             : Dissipation::by_speed) {
    const std::vector<std::size_t>& watched = strip.problem.equation().traits().watched;
    for (const std::size_t field : watched) {
        watched_ |= std::uint64_t{1} << field;
    }
    watched_ = watched.empty() ? ~watched_ : watched_;
}

template <class T> void LinkFluxes<T>::take_scratch(RowPool<T>& pool) {
    if (strip_.physics.absolute_jacobian) {
        differences_ = {pool.take(strip_.band),
                        pool.take(strip_.shape.lines == 2 ? strip_.band : 0)};
    }
    if (is_limited_) {
        const Index states = strip_.physics.positive_measures ? 3 : 1;
        unlimited_ = pool.take(strip_.band);
        antidiffusion_ = pool.take(strip_.band);
        states_ = pool.take(states * strip_.band);
        measures_ = pool.take(strip_.physics.positive_measures ? states * strip_.band : 0);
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

template <class T>
void LinkFluxes<T>::limit(const AxisStage<T>& stage, RowRange rows, const RowRing<T>& links) const {
    const BoxKernels<T>& simd = strip_.simd.box;
    const RowShape& shape = strip_.shape;
    const EquationTraits& traits = strip_.problem.equation().traits();
    const auto from = [&](Index row) {
        return LimitedLinks<T>{unlimited_.row(row), states_.row(row), antidiffusion_.row(row)};
    };
    for (Index row = rows.first; row <= rows.last; ++row) {
        simd.bound_links(stencil(stage, row), from(row), watched_, !traits.watched.empty(),
                         strip_.lower, strip_.upper);
    }
    // A measure is only concave where those before it are positive, so it must see their θ.
    const Index row_count = rows.last + 1 - rows.first;
    const Index count = row_count * strip_.row_size();
    bool has_changed = true;
    for (Index measure = 0; measure < std::ssize(traits.measure_names); ++measure) {
        if (has_changed) {
            simd.limited_states(shape, from(rows.first), count);
            strip_.call(strip_.physics.positive_measures,
                        {rows.first, rows.first + 3 * row_count - 1}, states_, measures_, nullptr,
                        stage.time);
        }
        has_changed = simd.keep_positive(measures_.base + measure * shape.pitch,
                                         antidiffusion_.base + shape.fields * shape.pitch, count);
    }
    for (Index row = rows.first; row <= rows.last; ++row) {
        simd.add_antidiffusion(shape, from(row), links.row(row), strip_.row_size());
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
void LinkFluxes<T>::store(const AxisStage<T>& stage, RowRange rows, const RowRing<T>& links) {
    for (RowRing<T>* const scratch : {&unlimited_, &antidiffusion_, &states_, &measures_}) {
        scratch->first = rows.first;
    }
    const RowRing<T>& products = differences_[static_cast<std::size_t>(stage.axis)];
    const bool has_matrix = static_cast<bool>(strip_.physics.absolute_jacobian);
    for (Index row = rows.first; row <= rows.last; ++row) {
        strip_.simd.box.link_fluxes(stencil(stage, row), dissipation_,
                                    dissipation_ == Dissipation::given ? products.row(row)
                                                                       : nullptr,
                                    (is_limited_ ? unlimited_ : links).row(row));
    }
    if (is_limited_) {
        limit(stage, rows, links);
    }
    for_each_side(stage, rows, [&](const SideNodes<T>& side) {
        side.set_links(stage.u, stage.flux, has_matrix ? &products : nullptr,
                       is_limited_ ? &unlimited_ : nullptr, links);
    });
}

template class LinkFluxes<double>;
template class LinkFluxes<float>;

} // namespace afsbp::detail
