#include "stepping/stages/transport_kernel.hpp"

#include "operators/mesh/passes.hpp"
#include "runtime/tuning.hpp"

#include <algorithm>
#include <utility>

namespace afsbp::detail {
namespace {

template <class T>
TileShape transport_shape(std::size_t stages, std::vector<double> polynomial, bool has_trials) {
    constexpr Index max_width = tuning::transport_tile_bytes / (2 * sizeof(T));
    static_assert(max_width <= CoefficientTable<T>::span);
    return {// So wide that the coefficients are aligned as the tile is.
            .lead = static_cast<Index>(round_up(stages, per_line<T> / 2)),
            // A cell for each stage, and the next point.
            .trail = static_cast<Index>(stages) + 1,
            // A trial's slopes take room in the cache.
            .max_width = has_trials ? max_width / 2 : max_width,
            .polynomial = std::move(polynomial)};
}

// Does for one value what a stage's kernel does with its slope k.
template <class T> void finish_stage_at(const Stage<T>& stage, Index at, T k) {
    T sum = stage.factor * k;
    for (int j = 0; j < stage.earlier.terms; ++j) {
        sum += stage.earlier.factor[j] * stage.earlier.term[j][at];
    }
    if (!stage.is_last) {
        stage.k[at] = k;
    }
    stage.out[at] = stage.earlier.base != nullptr ? stage.earlier.base[at] + sum : sum;
}

} // namespace

template <class T>
TransportKernel<T>::TransportKernel(const Transport& problem, const Subdomain& part,
                                    const Tableau& tableau, std::vector<double> polynomial,
                                    bool has_trials, const Kernels<T>& simd)
    : SlopeKernel<T>(transport_shape<T>(tableau.stages(), std::move(polynomial), has_trials)),
      table_(SpeedField::of(problem).table<T>({part.first(), part.first() + part.cells()})),
      simd_(simd), spreading_slopes_(std::min(table_.spreading.size(),
                                              static_cast<std::size_t>(this->shape.max_width))) {
    state_.stages = 1;
    state_.b[0] = 1;
}

template <class T> void TransportKernel<T>::begin(const TileCells<T>& cells) {
    origin_ = cells.first - this->shape.lead;
    coefficients_ = table_.from(origin_);
    state_.slope[0] = cells.split + this->shape.lead;
    // The outermost points lack a neighbour, and no result depends on their slopes.
    spreading_ = table_.spreading_at(origin_ + 1, origin_ + cells.width - 1);
    const TransportCoefficients<T> next = table_.from(cells.first + cells.count);
    const T* const values = cells.next.data();
    next_arrays_ = {values,        values + std::min(cells.count, std::ssize(cells.next)),
                    next.speed,    next.inverse_width,
                    next.inner[0], next.inner[1]};
}

template <class T>
void TransportKernel<T>::take(const Stage<T>& stage, Index index, Index stages,
                              const TileCells<T>& cells) {
    // The kernel may overwrite y.
    for (std::size_t n = 0; n < spreading_.size(); ++n) {
        const T* const cell = stage.y + (spreading_[n].cell - origin_);
        spreading_slopes_[n] = spreading_[n].slope(cell[0], cell[cells.width], cell[1]);
    }
    // The stages share out the next tile's arrays, so that memory and arithmetic overlap.
    const auto array = [&](Index n) {
        return n < std::ssize(next_arrays_) ? next_arrays_[static_cast<std::size_t>(n)]
                                            : cells.split;
    };
    simd_.transport_stage(coefficients_, stage, cells.width, {array(index), array(index + stages)});
    for (std::size_t n = 0; n < spreading_.size(); ++n) {
        finish_stage_at(stage, spreading_[n].edge - origin_, spreading_slopes_[n]);
    }
}

template <class T>
void TransportKernel<T>::measure(const StageSlopes<T>& slopes, const TileCells<T>& cells,
                                 TrialSums& sums) const {
    const EnergyTerm<T> energy = transport_term(table_.from(cells.first), cells.width);
    const ProductSums products = simd_.slope_products(slopes, energy, cells.count);
    sums.add({products.gain, products.increment,
              simd_.slope_products(state_, energy, cells.count).increment});
}

template class TransportKernel<double>;
template class TransportKernel<float>;

} // namespace afsbp::detail
