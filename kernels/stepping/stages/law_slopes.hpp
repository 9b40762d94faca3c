// The slopes k = -dx du/dt of a conservation law in a tile. Each stage uses up the kernel's reach
// on either side.
#pragma once

#include "operators/form_weights.hpp"
#include "operators/law_kernel.hpp"
#include "simd/cache.hpp"
#include "stepping/stages/slope_kernel.hpp"

#include <algorithm>
#include <optional>

namespace afsbp::detail {

template <class T> class LawSlopes final : public SlopeKernel<T> {
public:
    // The law's kernel must outlive this. There is a mass only for relaxed steps.
    LawSlopes(const LawKernel<T>& law, double dx, Index stages, const std::optional<Mass>& mass,
              bool surveys_steps)
        : SlopeKernel<T>({.lead = margin(law, stages),
                          // A mass reaches to the right.
                          .trail = margin(law, stages) + (mass ? reach / 2 : 0),
                          .max_width = max_law_width<T>,
                          .length = dx,
                          .surveys_steps = surveys_steps}),
          law_(law), mass_(mass ? form_weights(*mass) : FormWeights{}) {}

    void take(const Stage<T>& stage, Index index, Index stages,
              const TileCells<T>& cells) override {
        // Each stage asks for its share of the next tile, so that memory and arithmetic overlap.
        const Index next_size = std::min(std::ssize(cells.next), 2 * max_law_width<T>);
        for (Index at = index * per_line<T>; at < next_size; at += stages * per_line<T>) {
            prefetch<Cache::l1>(cells.next.data() + at);
        }
        const Index used_up = index * law_.reach();
        law_.take(stage, cells.width, used_up,
                  this->shape.lead + cells.count + this->shape.trail - used_up);
    }

    // The state's sum is Σ u².
    void measure(const StageSlopes<T>& slopes, const TileCells<T>& cells,
                 TrialSums& sums) const override {
        // Where the value at an index of the interleaved state lies in a slope's two arrays.
        const auto place = [&](int index) { return index / 2 + index % 2 * cells.width; };
        for (int distance = 0; distance <= mass_.last; ++distance) {
            for (const int row : {0, 1}) {
                if (const double weight = mass_.weight[distance][row]; weight != 0) {
                    const EnergyTerm<T> term{.nodes = distance == 0 ? EnergyNodes::values
                                                                    : EnergyNodes::differences,
                                             .from = place(row),
                                             .to = place(row + distance)};
                    const ProductSums own = law_.simd.slope_products(slopes, term, cells.count);
                    sums.gain += weight * own.gain;
                    sums.increment += weight * own.increment;
                }
            }
        }
        constexpr FormWeights squares{.weight = {{1, 1}}, .last = 0};
        const T* const u = cells.values.data();
        sums.state += law_.simd.form(squares, {u, u, 2 * cells.count, 2 * cells.count, u, u});
    }

    void survey(const T* points, const TileCells<T>& cells, Reduction& found) const override {
        if (law_.is_limited()) {
            const auto [lowest, highest] =
                law_.simd.limited_extent(law_.bounds(), points, points + cells.width, cells.count);
            found.add_extent(lowest, highest);
        } else {
            found.maximum = max_or_nan(found.maximum, law_.wave_speed(points, cells.count));
        }
    }

private:
    // A limiter's bounds for the next step depend on two more cells.
    static Index margin(const LawKernel<T>& law, Index stages) {
        return law.reach() * stages + (law.is_limited() ? 2 : 0);
    }

    const LawKernel<T>& law_;
    FormWeights mass_;
};

} // namespace afsbp::detail
