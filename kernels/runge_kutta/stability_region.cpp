#include "runge_kutta/order_conditions.hpp"
#include "runge_kutta/polynomial.hpp"

#include <afsbp/stability.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace afsbp {
namespace {

using Complex = std::complex<double>;
using Curve = std::vector<Complex>;

// Moves `roots` onto all solutions of P(z) = value at once (Weierstrass, Durand and Kerner).
void settle(Curve& roots, const std::vector<double>& c, Complex value) {
    double change = 1;
    for (int sweep = 0; sweep < 2000 && change > 1e-10; ++sweep) {
        change = 0;
        for (Complex& z : roots) {
            Complex p = 0;
            for (std::size_t j = c.size(); j-- > 0;) {
                p = p * z + c[j];
            }
            Complex slope = c.back();
            for (const Complex& other : roots) {
                slope *= &other == &z ? 1 : z - other;
            }
            const Complex step = (p - value) / slope;
            z -= step;
            change = std::max(change, std::abs(step) / (1 + std::abs(z)));
        }
    }
}

// The paths of the roots of P(z) = e^{iφ} over one turn of φ. Each ends where one of them began.
std::vector<Curve> boundary_arcs(const std::vector<double>& c) {
    constexpr int samples = 256;
    Curve roots;
    for (std::size_t j = 1; j < c.size(); ++j) {
        // Any start will do that has no symmetry.
        roots.push_back(std::polar(static_cast<double>(j), static_cast<double>(j)));
    }
    std::vector<Curve> arcs(roots.size());
    for (int sample = 0; sample <= samples; ++sample) {
        // Between whole steps, since P = ±1 is where curves touch and roots are double.
        settle(roots, c, std::polar(1.0, 2 * std::numbers::pi * (sample + 0.5) / samples));
        for (std::size_t j = 0; j < roots.size(); ++j) {
            arcs[j].push_back(roots[j]);
        }
    }
    return arcs;
}

} // namespace

std::vector<double> stability_polynomial(const Tableau& tableau) {
    return detail::step_polynomial(detail::consistent(tableau));
}

std::vector<std::vector<std::complex<double>>> stability_boundary(const Tableau& tableau) {
    std::vector<Curve> arcs = boundary_arcs(afsbp::stability_polynomial(tableau));
    std::vector<Curve> curves;
    // The last arc grows by the one that begins at its end, until that is the arc itself.
    while (!arcs.empty()) {
        Curve& curve = arcs.back();
        const auto next = std::min_element(
            arcs.begin(), arcs.end(), [end = curve.back()](const Curve& a, const Curve& b) {
                return std::norm(a.front() - end) < std::norm(b.front() - end);
            });
        if (&*next == &curve) {
            curve.back() = curve.front();
            curves.push_back(std::move(curve));
        } else {
            curve.insert(curve.end(), next->begin() + 1, next->end());
        }
        arcs.erase(next);
    }
    return curves;
}

} // namespace afsbp
