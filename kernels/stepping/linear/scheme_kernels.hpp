// The two schemes' own kernels, with K = dx D or dx D-. They sweep with the flow: D+ is the mirror
// image of -D-, and D that of -D.
#pragma once

#include "runge_kutta/factorisation.hpp"
#include "stepping/linear/tile_kernels.hpp"

#include <vector>

namespace afsbp::detail {

template <class T> class FactoredKernel final : public StepKernel<T> {
public:
    FactoredKernel(const SchemeKernels<T>& scheme, const Factorisation& factors)
        : StepKernel<T>(shape_for(scheme, factors)), scheme_(scheme), per_cfl_{factors.scale} {
        per_cfl_.insert(per_cfl_.end(), factors.linear.begin(), factors.linear.end());
        for (const auto& [g, h] : factors.quadratic) {
            per_cfl_.insert(per_cfl_.end(), {h, g});
        }
        step_.stages = static_cast<int>(per_cfl_.size());
        step_.linear_factors = static_cast<int>(factors.linear.size());
    }

    void set_step(double cfl, double gamma) override {
        for (std::size_t j = 0; j < per_cfl_.size(); ++j) {
            step_.factor[j] = static_cast<T>(-(j == 0 ? gamma * cfl : cfl) * per_cfl_[j]);
        }
    }

    bool take(T* rows, Index count, const TransposeRange<T>& fused_range,
              PrefetchRange to_prefetch) const override {
        return scheme_.step(rows, count, step_, fused_range, to_prefetch);
    }

private:
    static typename StepKernel<T>::Shape shape_for(const SchemeKernels<T>& scheme,
                                                   const Factorisation& factors) {
        const Index degree = 1 + std::ssize(factors.linear) + 2 * std::ssize(factors.quadratic);
        return {{scheme.behind * degree, scheme.ahead * degree}, scheme.ahead * degree};
    }

    const SchemeKernels<T>& scheme_;
    std::vector<double> per_cfl_;
    FactoredStep<T> step_{};
};

// In the scheme's own mass, where summation by parts leaves two sums of squares for each power.
template <class T> class SchemeGram final : public GramKernel<T> {
public:
    SchemeGram(const SchemeKernels<T>& scheme, int stages)
        : GramKernel<T>((scheme.behind + scheme.ahead) * (stages + 1)), scheme_(scheme),
          stages_(stages) {}

    void sum(const TransposedTile<T>& tile, double* sums,
             PrefetchRange to_prefetch) const override {
        scheme_.gram(tile.row(0), tile.rows(), tile.owned_rows(), stages_, sums, to_prefetch);
    }

private:
    const SchemeKernels<T>& scheme_;
    int stages_;
};

} // namespace afsbp::detail
