// The two schemes' own kernels, with K = dx D or dx D-. They sweep with the flow: D+ is the mirror
// image of -D-, and D that of -D.
#pragma once

#include "stepping/linear/tile_kernels.hpp"

#include <afsbp/tableau.hpp>

#include <memory>
#include <vector>

namespace afsbp::detail {

// Takes the stages of Horner's form in registers.
template <class T> class HornerKernel final : public StepKernel<T> {
public:
    HornerKernel(const SchemeKernels<T>& scheme, const std::vector<double>& polynomial)
        : StepKernel<T>(shape_for(scheme, static_cast<int>(polynomial.size()) - 1)),
          scheme_(scheme) {
        // The innermost stage comes first. Its factor is the ratio of two coefficients, so that
        // every stage adds the first slope as it is, in one fused operation.
        double scale = polynomial.back();
        for (std::size_t power = polynomial.size() - 1; power-- > 0; ++step_.stages) {
            const double next_scale = polynomial[power] != 0 ? polynomial[power] : scale;
            ratio_[step_.stages] = -scale / next_scale;
            step_.skips_slope[step_.stages] = polynomial[power] == 0;
            scale = next_scale;
        }
    }

    void set_step(double cfl, double gamma) override {
        for (int j = 0; j < step_.stages; ++j) {
            const double scale = j == step_.stages - 1 ? gamma * cfl : cfl;
            step_.factor[j] = static_cast<T>(scale * ratio_[j]);
        }
    }

    bool take(T* rows, Index count, int repeats, const TransposeRange<T>& fused_range,
              PrefetchRange to_prefetch) const override {
        return scheme_.step(rows, count, step_, repeats, fused_range, to_prefetch);
    }

private:
    static typename StepKernel<T>::Shape shape_for(const SchemeKernels<T>& scheme, int degree) {
        const Halo halo{scheme.behind * degree, scheme.ahead * degree};
        return {halo, max_fused_stages / degree, halo.ahead};
    }

    const SchemeKernels<T>& scheme_;
    double ratio_[max_stages] = {};
    HornerStep<T> step_{};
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
