// An operator's action on the wave (p, a) e^{iθ cell}.
#pragma once

#include <afsbp/spectrum.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <vector>

namespace afsbp::detail {

using Complex = std::complex<double>;

// The largest sum of |entries| in a row, before wrapped taps cancel: the scale of rounding errors.
double row_norm(const Operator& op);

inline Symbol adjoint(const Symbol& s) {
    return {{{std::conj(s[0][0]), std::conj(s[1][0])}, {std::conj(s[0][1]), std::conj(s[1][1])}}};
}

inline Symbol operator*(const Symbol& a, const Symbol& b) {
    return {{{a[0][0] * b[0][0] + a[0][1] * b[1][0], a[0][0] * b[0][1] + a[0][1] * b[1][1]},
             {a[1][0] * b[0][0] + a[1][1] * b[1][0], a[1][0] * b[0][1] + a[1][1] * b[1][1]}}};
}

inline Symbol operator/(const Symbol& s, double divisor) {
    return {{{s[0][0] / divisor, s[0][1] / divisor}, {s[1][0] / divisor, s[1][1] / divisor}}};
}

inline Symbol operator+(const Symbol& a, const Symbol& b) {
    return {{{a[0][0] + b[0][0], a[0][1] + b[0][1]}, {a[1][0] + b[1][0], a[1][1] + b[1][1]}}};
}

inline Symbol operator-(const Symbol& a, const Symbol& b) {
    return {{{a[0][0] - b[0][0], a[0][1] - b[0][1]}, {a[1][0] - b[1][0], a[1][1] - b[1][1]}}};
}

// Of a Hermitian symbol.
inline double top_eigenvalue(const Symbol& h) {
    const double mean = (h[0][0] + h[1][1]).real() / 2;
    return mean + std::sqrt(std::norm(h[0][0] - mean) + std::norm(h[0][1]));
}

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

// The largest value_at(phase) over the waves of all grids: once over all θ, then ever closer around
// the best.
template <class Value> double maximum_over_waves(const Value& value_at) {
    double largest = -std::numeric_limits<double>::infinity();
    double best = 0;
    const auto scan = [&](double from, double to, int samples) {
        for (int n = 0; n <= samples; ++n) {
            const double theta = from + (to - from) * n / samples;
            if (const double value = value_at(Phase(theta)); value > largest) {
                largest = value;
                best = theta;
            }
        }
    };
    constexpr int coarse = 128;
    constexpr int fine = 8;
    scan(0, std::numbers::pi, coarse);
    double radius = std::numbers::pi / coarse;
    for (int zoom = 0; zoom < 10; ++zoom, radius /= fine / 2.0) {
        scan(best - radius, best + radius, fine);
    }
    return largest;
}

// The spectral radius on the finest grids.
double largest_eigenvalue(const FourierSymbol& symbol);

} // namespace afsbp::detail
