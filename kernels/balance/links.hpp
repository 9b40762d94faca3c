// From a stage's nodes and their fluxes to the fluxes on the links, along either axis.
#pragma once

#include "balance/pass.hpp"
#include "balance/sides.hpp"

namespace afsbp::detail {

// One stage along one axis.
template <class T> struct AxisStage {
    int axis;
    std::size_t level;
    double time;
    // Whether the stage's nodes include those of the low side, and of the high one.
    std::array<bool, 2> meets_side;
    const AxisData<T>& data;
    const RowRing<T>& u;
    const RowRing<T>& flux;
};

template <class T> class LinkFluxes {
public:
    explicit LinkFluxes(const BoxStrip<T>& strip);

    void take_scratch(RowPool<T>& pool);

    // For the limiter, on the links before these rows' nodes. The ghost nodes must be there.
    void find_speeds(const AxisStage<T>& stage, RowRange rows) const;
    // The next three take at most a band of rows. Links must be stored for the limiter, and for an
    // open side. Else the update can compute them from the inputs, once both axes are prepared.
    [[nodiscard]] bool must_store(const AxisStage<T>& stage, RowRange rows) const;
    void prepare(const AxisStage<T>& stage, RowRange rows);
    void store(const AxisStage<T>& stage, RowRange rows, const RowRing<T>& links) const;
    [[nodiscard]] LinkInputs<T> inputs(const RowRing<T>& u, const std::array<RowRing<T>, 2>& flux,
                                       Index row) const;

private:
    [[nodiscard]] AxisStencil<T> stencil(const AxisStage<T>& stage, Index row) const;
    template <class Visit>
    void for_each_side(const AxisStage<T>& stage, RowRange rows, const Visit& visit) const;
    [[nodiscard]] bool meets_open_side(const AxisStage<T>& stage, RowRange rows) const;
    void keep_measures(Index count, double time) const;
    void limit(const AxisStage<T>& stage, RowRange rows, const RowRing<T>& links) const;

    const BoxStrip<T>& strip_;
    bool is_limited_;
    Dissipation dissipation_;
    LinkBounds<T> bounds_;
    // Scratch, which begins anew with each band.
    std::array<RowRing<T>, 2> differences_;
    LimitedLinks<T> limited_{};
    T* measures_ = nullptr;
};

} // namespace afsbp::detail
