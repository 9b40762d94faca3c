// What the stepper of a linear problem does to a transposed tile, with z = -cfl K.
#pragma once

#include "blocking/transposed_tile.hpp"
#include "simd/kernels.hpp"

#include <memory>

namespace afsbp::detail {

// u ← u + γ (P(z) - 1) u.
template <class T> class StepKernel {
public:
    struct Shape {
        // The rows that one step uses up.
        Halo halo;
        // How many rows before the first it touches.
        Index lag;
    };

    explicit StepKernel(const Shape& own_shape) : shape(own_shape) {}
    virtual ~StepKernel() = default;

    virtual void set_step(double cfl, double gamma) = 0;
    // As SchemeKernels::step.
    virtual bool take(T* rows, Index count, const TransposeRange<T>& fused_range,
                      PrefetchRange to_prefetch) const = 0;

    const Shape shape;
};

// Σ u², and the Gram matrix <K^j u, K^k u> in a mass at gram_index(j, k).
template <class T> class GramKernel {
public:
    explicit GramKernel(Index rows) : rows_before(rows) {}
    virtual ~GramKernel() = default;

    virtual void sum(const TransposedTile<T>& tile, double* sums,
                     PrefetchRange to_prefetch) const = 0;

    // What it reads of the halo, which is nothing ahead.
    const Index rows_before;
};

template <class T> struct TileKernels {
    std::unique_ptr<StepKernel<T>> step;
    // Only for relaxed steps.
    std::unique_ptr<GramKernel<T>> gram;
    double cfl_per_time;
    bool backwards;

    // For a pass of this many steps. One more on each side, as rows straddle cells.
    [[nodiscard]] Halo halo(int steps, bool measures) const {
        return {steps * step->shape.halo.behind + (measures ? gram->rows_before : 0) + 1,
                steps * step->shape.halo.ahead + 1};
    }
};

} // namespace afsbp::detail
