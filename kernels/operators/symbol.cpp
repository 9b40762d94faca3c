#include "operators/symbol.hpp"

#include "runtime/checks.hpp"
#include "scheme/stencil_algebra.hpp"

#include <algorithm>

namespace afsbp::detail {
namespace {

using Terms = std::vector<Laurent::Term>;

// A term is the product of two entries that were each rounded a few times, and so is a power of τ.
constexpr double term_rounding = 16 * std::numeric_limits<double>::epsilon();

// A sum, and the sum of the magnitudes that went into it.
struct Tracked {
    long double value = 0;
    long double magnitude = 0;

    void add(const Tracked& other) {
        value += other.value;
        magnitude += other.magnitude;
    }
    [[nodiscard]] bool is_noise() const { return std::abs(value) <= term_rounding * magnitude; }
};

void append_products(Terms& terms, int sign, const Terms& left, const Terms& right) {
    for (const Laurent::Term& a : left) {
        for (const Laurent::Term& b : right) {
            terms.push_back({a.power + b.power, sign * a.coefficient * b.coefficient});
        }
    }
}

double unit_of(const Operator& op) {
    const double norm = row_norm(op);
    require_finite("the norm of the operator", norm);
    return norm == 0 ? 1 : std::ldexp(1.0, std::ilogb(norm));
}

// With length 1, and its larger component real and positive: so a real symbol has real vectors.
std::array<Complex, 2> normalised(Complex point, Complex average) {
    const Complex pivot = std::norm(point) >= std::norm(average) ? point : average;
    const Complex factor = std::conj(pivot) / std::sqrt(std::norm(pivot)) /
                           std::sqrt(std::norm(point) + std::norm(average));
    return {factor * point, factor * average};
}

} // namespace

double row_norm(const Operator& op) {
    std::array<double, 2> sums{0, std::abs(op.mean_weight())};
    for (int offset = -reach; offset <= reach; ++offset) {
        sums[0] += std::abs(op.scale() * entry(op.stencil(), 0, offset));
        sums[1] += std::abs(op.scale() * entry(op.stencil(), 1, offset));
    }
    return std::max(sums[0], sums[1]);
}

Phase::Phase(double angle) : theta(angle) {
    const Complex half = std::polar(1.0, theta / 2);
    step = Complex(0, 2 * half.imag()) * half;
    const Complex tau = half * half;
    const Complex square = tau * tau;
    powers_ = {1, tau, square, square * tau, square * square};
}

Laurent::Laurent(const std::vector<Term>& terms) {
    // From the highest power down, so that the running sums are the quotient by τ - 1.
    int highest = -Phase::max_power;
    for (const Term& term : terms) {
        highest = std::max(highest, term.power);
    }
    std::vector<Tracked> coefficients;
    for (const Term& term : terms) {
        const auto index = static_cast<std::size_t>(highest - term.power);
        coefficients.resize(std::max(coefficients.size(), index + 1));
        coefficients[index].add({term.coefficient, std::abs(term.coefficient)});
    }
    while (!coefficients.empty()) {
        std::vector<Tracked> sums = coefficients;
        for (std::size_t i = 1; i < sums.size(); ++i) {
            sums[i].add(sums[i - 1]);
        }
        if (!sums.back().is_noise()) {
            break;
        }
        coefficients.assign(sums.begin(), sums.end() - 1);
        ++zeros_at_one_;
    }
    int power = highest - zeros_at_one_;
    for (const Tracked& coefficient : coefficients) {
        quotient_.emplace_back(power--, static_cast<double>(coefficient.value));
        noise_ += term_rounding * static_cast<double>(coefficient.magnitude);
    }
}

Complex Laurent::operator()(const Phase& phase) const {
    Complex value = 0;
    for (const auto& [power, coefficient] : quotient_) {
        value += coefficient * phase.power(power);
    }
    if (std::max(std::abs(value.real()), std::abs(value.imag())) <= noise_) {
        return 0;
    }
    for (int i = 0; i < zeros_at_one_; ++i) {
        value *= phase.step;
    }
    return value;
}

FourierSymbol::FourierSymbol(const Operator& op)
    : unit_(unit_of(op)), dx_(op.grid().dx()), symmetric_(transpose(op).stencil() == op.stencil()),
      waves_(polynomials(op, 0)), constants_(polynomials(op, op.mean_weight())) {}

FourierSymbol::Polynomials FourierSymbol::polynomials(const Operator& op,
                                                      double mean_weight) const {
    Terms terms[2][2];
    for (const int row : {0, 1}) {
        for (int offset = -reach; offset <= reach; ++offset) {
            const int column = (row + offset) & 1;
            if (const long double tap = entry(op.stencil(), row, offset); tap != 0) {
                terms[row][column].push_back(
                    {(row + offset - column) / 2, tap * op.scale() / unit_});
            }
        }
    }
    terms[1][1].push_back({0, mean_weight / unit_});
    Terms determinant;
    append_products(determinant, 1, terms[0][0], terms[1][1]);
    append_products(determinant, -1, terms[0][1], terms[1][0]);
    return {{{{Laurent(terms[0][0]), Laurent(terms[0][1])},
              {Laurent(terms[1][0]), Laurent(terms[1][1])}}},
            Laurent(determinant)};
}

Symbol FourierSymbol::unscaled(const Phase& phase) const {
    const auto& entries = at(phase).entries;
    return {{{entries[0][0](phase), entries[0][1](phase)},
             {entries[1][0](phase), entries[1][1](phase)}}};
}

Symbol FourierSymbol::matrix(const Phase& phase) const {
    const Symbol s = unscaled(phase);
    return {{{unit_ * s[0][0], unit_ * s[0][1]}, {unit_ * s[1][0], unit_ * s[1][1]}}};
}

std::array<FourierSymbol::Root, 2> FourierSymbol::roots(const Symbol& s, const Phase& phase) const {
    const Complex mean = (s[0][0] + s[1][1]) / 2.0;
    const Complex half_gap = (s[0][0] - s[1][1]) / 2.0;
    const Complex determinant = at(phase).determinant(phase);
    // The smaller root comes from the determinant: the other sign of the offset would cancel.
    if (symmetric_) {
        const double offset =
            std::copysign(std::sqrt(std::norm(half_gap.real()) + std::norm(s[0][1])), mean.real());
        const double larger = mean.real() + offset;
        return {{{larger == 0 ? 0 : determinant.real() / larger, -offset}, {larger, offset}}};
    }
    Complex offset = std::sqrt(half_gap * half_gap + s[0][1] * s[1][0]);
    offset *= (mean * std::conj(offset)).real() < 0 ? -1 : 1;
    const Root larger{mean + offset, offset};
    const Root smaller{larger.value == 0.0 ? 0 : determinant / larger.value, -offset};
    const Complex exact(0, phase.theta / (dx_ * unit_));
    if (std::norm(larger.value - exact) < std::norm(smaller.value - exact)) {
        return {larger, smaller};
    }
    return {smaller, larger};
}

std::array<Complex, 2> FourierSymbol::eigenvalues(const Phase& phase) const {
    const auto [first, second] = roots(unscaled(phase), phase);
    return {unit_ * first.value, unit_ * second.value};
}

std::array<Mode, 2> FourierSymbol::modes(const Phase& phase) const {
    const Symbol s = unscaled(phase);
    const Complex half_gap = (s[0][0] - s[1][1]) / 2.0;
    const auto mode = [&](const Root& root, const std::array<Complex, 2>& if_scalar) {
        // Either row of s - λ gives the eigenvector; the longer one is the more accurate.
        const Complex first_row = root.offset - half_gap;
        const Complex second_row = root.offset + half_gap;
        const double first = std::norm(s[0][1]) + std::norm(first_row);
        const double second = std::norm(s[1][0]) + std::norm(second_row);
        const auto [point, average] = first + second == 0 ? if_scalar
                                      : first >= second   ? normalised(s[0][1], first_row)
                                                          : normalised(second_row, s[1][0]);
        return Mode{phase.theta, unit_ * root.value, point, average};
    };
    const auto [first, second] = roots(s, phase);
    const double diagonal = std::sqrt(0.5);
    return {mode(first, {diagonal, diagonal}), mode(second, {diagonal, -diagonal})};
}

double largest_eigenvalue(const FourierSymbol& symbol) {
    return maximum_over_waves([&](const Phase& phase) {
        const auto [first, second] = symbol.eigenvalues(phase);
        return std::max(std::abs(first), std::abs(second));
    });
}

} // namespace afsbp::detail
