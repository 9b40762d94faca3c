#include "stepping/linear/stencil_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace afsbp::detail {
namespace {

// A row of a tile begins with its average, and a stencil with its point.
constexpr int row_of(int place_in_tile_row) {
    return 1 - place_in_tile_row;
}

// C Δ + diag(centre): the form in which the kernels apply a matrix.
struct DifferenceForm {
    explicit DifferenceForm(const Banded& matrix)
        : weights(matrix.on_differences()),
          centre(Banded::diagonal(matrix.row_sum(0), matrix.row_sum(1))) {}

    // With row sums that are exactly what they are meant to be, so that they stay so in powers.
    [[nodiscard]] Banded matrix() const { return weights * Banded::forward_difference() + centre; }

    Banded weights;
    Banded centre;
};

// With room for a matrix whose entries lie from offset `first` to `last`.
template <class T> Convolution<T> empty_convolution(int first, int last) {
    last += first == last ? 2 : 0;
    // An odd end has room for one more tap in its row.
    if ((last - first) % 2 != 0) {
        first -= first % 2 != 0 ? 1 : 0;
        last += last % 2;
    }
    return {first, last - first, (1 - first) / 2, (last + 1) / 2, {}, {}};
}

// Sets x to Σ_j factor^(j+1) terms[j].
template <class T>
void set_weights(Convolution<T>& x, const std::vector<DifferenceForm>& terms, double factor) {
    const auto sum = [&](Banded DifferenceForm::*member, int place, int offset) {
        long double total = 0;
        // NOLINTNEXTLINE(modernize-loop-convert): Clang 14 does not compile views::reverse
        for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
            total = factor * (total + ((*term).*member).at(row_of(place), offset));
        }
        // Some CPUs are very slow on subnormal numbers.
        return std::abs(total) < std::numeric_limits<T>::min() ? T{0} : static_cast<T>(total);
    };
    for (const int place : {0, 1}) {
        x.centre[place] = sum(&DifferenceForm::centre, place, 0);
        for (int tap = 0; tap < x.taps; ++tap) {
            x.weight[tap][place] = sum(&DifferenceForm::weights, place, x.first + tap);
        }
    }
}

template <class T> class ConvolutionKernel final : public StepKernel<T> {
public:
    ConvolutionKernel(const Kernels<T>& simd, const Convolution<T>& x,
                      std::vector<DifferenceForm> terms)
        : StepKernel<T>({.halo = {x.behind, x.ahead}, .lag = 0}), simd_(simd), increment_(x),
          terms_(std::move(terms)) {}

    void set_step(double cfl, double gamma) override {
        if (std::exchange(cfl_, cfl) != cfl) {
            set_weights(increment_, terms_, -cfl);
        }
        gamma_ = static_cast<T>(gamma);
    }

    bool take(T* rows, Index count, const TransposeRange<T>& fused_range,
              PrefetchRange to_prefetch) const override {
        return simd_.convolve(rows, count, increment_, gamma_, fused_range, to_prefetch);
    }

private:
    const Kernels<T>& simd_;
    Convolution<T> increment_;
    // c_j K^j, from j = 1.
    std::vector<DifferenceForm> terms_;
    double cfl_ = 0;
    T gamma_ = 1;
};

// <K^j u, K^k u>_M as forms[gram_index(j, k) - 1] in x = filter u.
struct GramForms {
    GramForms(Banded k, Banded mass, int stages) : filter(k) {
        // A mass that is zero on constants is O(dx²) on smooth data, and a sum of autocorrelations
        // would cancel its digits. So take differences first, for as long as K commutes with that.
        const Banded delta = Banded::forward_difference();
        while (mass.last() > 0 && mass.row_sum(0) == 0 && mass.row_sum(1) == 0 &&
               k.row_sum(0) == k.row_sum(1)) {
            const DifferenceForm form(k);
            filter = delta * filter;
            k = delta * form.weights + form.centre;
            mass = mass.on_differences().transposed().on_differences();
        }
        std::vector<Banded> powers{Banded::diagonal(1, 1)};
        for (int later = 0; later < stages; ++later) {
            const Banded weighted = mass * powers.back();
            for (const Banded& earlier : powers) {
                forms.push_back(earlier.transposed() * weighted);
                lags = std::max({lags, 1 - forms.back().first(), 1 + forms.back().last()});
            }
            powers.push_back(k * powers.back());
        }
    }

    Banded filter;
    std::vector<Banded> forms;
    int lags = 1;
};

template <class T> class AutocorrelationGram final : public GramKernel<T> {
public:
    AutocorrelationGram(const Kernels<T>& simd, const Convolution<T>& x, const GramForms& gram)
        : GramKernel<T>(x.behind + x.ahead + ((gram.lags - 1) / lag_group + 1) * lag_group / 2),
          simd_(simd), x_(x), lags_(gram.lags) {
        set_weights(x_, {DifferenceForm(gram.filter)}, 1);
        for (const Banded& form : gram.forms) {
            std::vector<double>& weights = weights_.emplace_back();
            for (int lag = 0; lag < lags_; ++lag) {
                for (const int row : {row_of(0), row_of(1)}) {
                    const long double mirror_image = lag > 0 ? form.at(row - lag, lag) : 0;
                    weights.push_back(static_cast<double>(form.at(row, -lag) + mirror_image));
                }
            }
        }
    }

    void sum(const TransposedTile<T>& tile, double* sums,
             PrefetchRange to_prefetch) const override {
        double found[1 + 2 * max_taps];
        simd_.autocorrelate(tile.row(0), tile.rows(), tile.owned_rows(), x_, lags_, found,
                            to_prefetch);
        // The norms are off by some ε Σ x², and the rule for γ takes ε² times this sum for
        // rounding. That counts only where x lies in the nullspace of the mass.
        sums[0] = found[0] + (found[1] + found[2]) / (16 * std::numeric_limits<T>::epsilon());
        for (const std::vector<double>& weights : weights_) {
            *++sums = std::inner_product(weights.begin(), weights.end(), found + 1, 0.0);
        }
    }

private:
    const Kernels<T>& simd_;
    Convolution<T> x_;
    int lags_;
    // Of the autocorrelations, for each entry of the Gram matrix.
    std::vector<std::vector<double>> weights_;
};

} // namespace

template <class T>
std::unique_ptr<StepKernel<T>> convolution_kernel(const Kernels<T>& simd, const Banded& k,
                                                  const std::vector<double>& polynomial) {
    const Banded exact = DifferenceForm(k).matrix();
    Banded power = Banded::diagonal(1, 1);
    std::vector<DifferenceForm> terms;
    int first = 0;
    int last = 0;
    for (std::size_t j = 1; j < polynomial.size(); ++j) {
        power = exact * power;
        terms.emplace_back(polynomial[j] * power);
        first = std::min(first, power.first());
        last = std::max(last, power.last());
    }
    return std::make_unique<ConvolutionKernel<T>>(simd, empty_convolution<T>(first, last),
                                                  std::move(terms));
}

template <class T>
std::unique_ptr<GramKernel<T>> autocorrelation_gram(const Kernels<T>& simd, const Banded& k,
                                                    const Banded& mass, int stages) {
    const GramForms gram(DifferenceForm(k).matrix(), mass, stages);
    return std::make_unique<AutocorrelationGram<T>>(
        simd, empty_convolution<T>(gram.filter.first(), gram.filter.last()), gram);
}

template std::unique_ptr<StepKernel<double>>
convolution_kernel(const Kernels<double>&, const Banded&, const std::vector<double>&);
template std::unique_ptr<StepKernel<float>> convolution_kernel(const Kernels<float>&, const Banded&,
                                                               const std::vector<double>&);
template std::unique_ptr<GramKernel<double>>
autocorrelation_gram(const Kernels<double>&, const Banded&, const Banded&, int);
template std::unique_ptr<GramKernel<float>> autocorrelation_gram(const Kernels<float>&,
                                                                 const Banded&, const Banded&, int);

} // namespace afsbp::detail
