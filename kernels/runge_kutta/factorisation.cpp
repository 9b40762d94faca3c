#include "runge_kutta/factorisation.hpp"

#include <algorithm>
#include <complex>
#include <limits>

namespace afsbp::detail {
namespace {

using Root = std::complex<long double>;
using LongPolynomial = std::vector<long double>;

// Of z^n + c_1 z^(n-1) + … + c_n, by the iteration of Weierstrass, Durand and Kerner.
std::vector<Root> roots_of(const LongPolynomial& c) {
    std::vector<Root> roots;
    for (Root start = 1; roots.size() + 1 < c.size(); start *= Root(0.4L, 0.9L)) {
        roots.push_back(start);
    }
    constexpr int most_sweeps = 200;
    long double change = 1;
    for (int sweep = 0; sweep < most_sweeps && change > 1e-30L; ++sweep) {
        change = 0;
        for (Root& root : roots) {
            Root value = 0;
            Root others = 1;
            for (const long double coefficient : c) {
                value = value * root + coefficient;
            }
            for (const Root& other : roots) {
                others *= &other == &root ? 1 : root - other;
            }
            root -= value / others;
            change = std::max(change, std::norm(value / others / root));
        }
    }
    return roots;
}

// p ← p (1 + first z + second z²), without the terms beyond p's size.
void multiply(LongPolynomial& p, long double first, long double second) {
    for (std::size_t j = p.size() - 1; j > 0; --j) {
        p[j] += first * p[j - 1] + (j > 1 ? second * p[j - 2] : 0);
    }
}

} // namespace

std::optional<Factorisation> factorise(const std::vector<double>& polynomial) {
    if (polynomial.size() < 2 || polynomial[1] == 0) {
        return std::nullopt;
    }
    LongPolynomial quotient;
    for (std::size_t j = 1; j < polynomial.size(); ++j) {
        quotient.push_back(static_cast<long double>(polynomial[j]) / polynomial[1]);
    }
    Factorisation factors{polynomial[1], {}, {}};
    LongPolynomial product(quotient.size());
    product[0] = 1;
    LongPolynomial magnitude = product;
    // These are the reciprocals of the quotient's roots.
    for (const Root root : roots_of(quotient)) {
        const bool is_real = std::abs(root.imag()) <= 1e-12L * std::abs(root);
        if (!is_real && root.imag() < 0) {
            continue;
        }
        const long double first = (is_real ? -1 : -2) * root.real();
        const long double second = is_real ? 0 : std::norm(root);
        // Near the imaginary axis h is huge, and the inner stage could overflow.
        if (!(std::abs(first) > std::abs(root) / 64)) {
            return std::nullopt;
        }
        if (is_real) {
            factors.linear.push_back(static_cast<double>(first));
        } else {
            factors.quadratic.push_back(
                {static_cast<double>(first), static_cast<double>(second / first)});
        }
        multiply(product, first, second);
        multiply(magnitude, std::abs(first), second);
    }
    // Multiple roots are not found accurately, and factors of mixed signs may cancel.
    for (std::size_t j = 0; j < quotient.size(); ++j) {
        const long double size = std::abs(quotient[j]);
        if (!(std::abs(product[j] - quotient[j]) <= std::numeric_limits<double>::epsilon() * size &&
              magnitude[j] <= 8 * size)) {
            return std::nullopt;
        }
    }
    return factors;
}

} // namespace afsbp::detail
