// The slopes of transport in a tile. The coefficients close the scheme at an open end.
#pragma once

#include "operators/mesh/speed_field.hpp"
#include "stepping/stages/slope_kernel.hpp"

#include <array>
#include <vector>

namespace afsbp::detail {

template <class T> class TransportKernel final : public SlopeKernel<T> {
public:
    // For a rank's part of the mesh. The problem must outlive this. `polynomial` is as in
    // TileShape.
    TransportKernel(const Transport& problem, const Subdomain& part, const Tableau& tableau,
                    std::vector<double> polynomial, bool has_trials, const Kernels<T>& simd);

    void begin(const TileCells<T>& cells) override;
    void take(const Stage<T>& stage, Index index, Index stages, const TileCells<T>& cells) override;
    void measure(const StageSlopes<T>& slopes, const TileCells<T>& cells,
                 TrialSums& sums) const override;

private:
    const CoefficientTable<T>& table_;
    const Kernels<T>& simd_;
    // The state as one slope, whose increment is the energy.
    StageSlopes<T> state_{};
    // Of the present tile. Its arrays begin with the mesh's cell `origin_`.
    Index origin_ = 0;
    TransportCoefficients<T> coefficients_{};
    std::array<const T*, 6> next_arrays_{};
    std::span<const SpreadingPoint<T>> spreading_;
    std::vector<T> spreading_slopes_;
};

} // namespace afsbp::detail
