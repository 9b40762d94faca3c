// An operator's action on the wave (p, a) e^{iθ cell}.
#pragma once

#include <afsbp/spectrum.hpp>

#include <array>
#include <complex>
#include <vector>

namespace afsbp::detail {

using Complex = std::complex<double>;

// The largest sum of |entries| in a row, before wrapped taps cancel: the scale of rounding errors.
double row_norm(const Operator& op);

// The powers of τ = e^{iθ}.
class Phase {
public:
    // A stencil reaches two cells, and a determinant multiplies two entries.
    static constexpr int max_power = 4;

    explicit Phase(double angle);

    [[nodiscard]] Complex power(int exponent) const {
        const Complex value = powers_[static_cast<std::size_t>(std::abs(exponent))];
        return exponent < 0 ? std::conj(value) : value;
    }

    double theta;
    // τ - 1, with all its digits for long waves too.
    Complex step;

private:
    std::array<Complex, max_power + 1> powers_;
};

// A sum of terms c τ^k, kept as (τ - 1)^m q(τ). The upwind mass has the eigenvalue θ²/24, which on
// 1e8 cells is below the rounding of its entries; as a product it keeps its digits and its sign.
class Laurent {
public:
    struct Term {
        int power;
        long double coefficient;
    };

    Laurent() = default;
    explicit Laurent(const std::vector<Term>& terms);

    // Exactly zero where the rounding of the terms could account for the value.
    Complex operator()(const Phase& phase) const;

private:
    std::vector<std::pair<int, double>> quotient_;
    int zeros_at_one_ = 0;
    double noise_ = 0;
};

class FourierSymbol {
public:
    explicit FourierSymbol(const Operator& op);

    [[nodiscard]] Symbol matrix(const Phase& phase) const;
    [[nodiscard]] bool is_singular(const Phase& phase) const {
        return at(phase).determinant(phase) == 0.0;
    }
    // Both in the order of afsbp::modes. Real for a symmetric operator.
    [[nodiscard]] std::array<Complex, 2> eigenvalues(const Phase& phase) const;
    [[nodiscard]] std::array<Mode, 2> modes(const Phase& phase) const;

private:
    struct Polynomials {
        std::array<std::array<Laurent, 2>, 2> entries;
        Laurent determinant;
    };
    // An eigenvalue, and how far it lies from the mean of the two.
    struct Root {
        Complex value;
        Complex offset;
    };

    [[nodiscard]] Polynomials polynomials(const Operator& op, double mean_weight) const;
    [[nodiscard]] const Polynomials& at(const Phase& phase) const {
        return phase.theta == 0 ? constants_ : waves_;
    }
    [[nodiscard]] Symbol unscaled(const Phase& phase) const;
    [[nodiscard]] std::array<Root, 2> roots(const Symbol& s, const Phase& phase) const;

    // A power of two that the entries are divided by, so that no dx makes their products overflow.
    double unit_;
    double dx_;
    bool symmetric_;
    Polynomials waves_;
    // Only θ = 0 has a mean, and feels the mean weight.
    Polynomials constants_;
};

} // namespace afsbp::detail
