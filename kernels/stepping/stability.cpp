// The stability limit: the least, over the eigenvalues λ of dx D on the infinite grid, of the CFL
// number at which -cfl λ first leaves the method's stability region.
#include "operators/symbol.hpp"
#include "runtime/checks.hpp"
#include "stepping/polynomial.hpp"

#include <afsbp/integrator.hpp>

#include <numbers>

namespace afsbp {
namespace {

using namespace detail;
using Polynomial = std::vector<double>;

// The first power of y in |P(iy)|² - 1 whose coefficient is positive, if the leading one is;
// else 0. Long waves grow like that power, far too slowly for a search to see.
std::size_t long_wave_growth_order(const Polynomial& c) {
    for (std::size_t order = 2; order < 2 * c.size(); order += 2) {
        double sum = 0;
        double magnitude = 0;
        for (std::size_t j = 0; j < c.size() && j <= order; ++j) {
            const double term = order - j < c.size() ? c[j] * c[order - j] : 0;
            sum += (j + order / 2) % 2 == 0 ? term : -term;
            magnitude += std::abs(term);
        }
        if (std::abs(sum) > order_tolerance * magnitude) {
            return sum > 0 ? order : 0;
        }
    }
    return 0;
}

bool grows(const Polynomial& c, std::complex<double> z) {
    std::complex<double> increment = 0;
    double magnitude = 0;
    const double radius = std::sqrt(std::norm(z));
    for (std::size_t j = c.size() - 1; j > 0; --j) {
        increment = (increment + c[j]) * z;
        magnitude = (magnitude + std::abs(c[j])) * radius;
    }
    // |1 + increment|² - 1, against the rounding of the eigenvalue and of this sum.
    return 2 * increment.real() + std::norm(increment) > 1e-14 * (1 + magnitude);
}

// Marches out along the ray, since a stability region need not be convex, then bisects.
double limit_along(const Polynomial& c, std::complex<double> eigenvalue, double bound) {
    constexpr int marches = 64;
    double stable = 0;
    double unstable = bound / marches;
    for (int march = 1; !grows(c, -unstable * eigenvalue); ++march) {
        if (march == marches) {
            return bound;
        }
        stable = unstable;
        unstable = bound * (march + 1) / marches;
    }
    for (int halving = 0; halving < 48; ++halving) {
        const double middle = (stable + unstable) / 2;
        (grows(c, -middle * eigenvalue) ? unstable : stable) = middle;
    }
    return stable;
}

} // namespace

double cfl_limit(const Tableau& tableau, Scheme scheme) {
    const Polynomial c = stability_polynomial(tableau);
    // The central scheme damps no wave, and the upwind one damps long waves like θ⁴.
    const std::size_t growth_order = long_wave_growth_order(c);
    if (growth_order != 0 && (scheme == Scheme::central || growth_order < 4)) {
        return 0;
    }
    const Grid unit_cell{0.0, 1.0, 1};
    const FourierSymbol derivative(scheme == Scheme::central ? derivative_central(unit_cell)
                                                             : derivative_minus(unit_cell));

    // No explicit method of s stages is stable beyond |z| = 2 s², and both spectra reach past 2.
    auto limit = static_cast<double>(c.size() * c.size());
    double worst = 0;
    const auto scan = [&](double from, double to, int samples) {
        for (int n = 0; n <= samples; ++n) {
            const double theta = from + (to - from) * n / samples;
            for (const auto eigenvalue : derivative.eigenvalues(Phase(theta))) {
                if (const double found = limit_along(c, eigenvalue, limit); found < limit) {
                    limit = found;
                    worst = theta;
                }
            }
        }
    };
    // Once over all wave numbers, then ever closer around the worst.
    constexpr int coarse = 128;
    constexpr int fine = 8;
    scan(0, std::numbers::pi, coarse);
    double radius = std::numbers::pi / coarse;
    for (int zoom = 0; zoom < 10; ++zoom, radius /= fine / 2.0) {
        scan(worst - radius, worst + radius, fine);
    }
    return limit;
}

double default_cfl(const Tableau& tableau, Scheme scheme) {
    const double limit = cfl_limit(tableau, scheme);
    if (limit == 0) {
        reject("this method is unstable with this scheme at every CFL number, so there is no "
               "default: give a CFL number or dt");
    }
    return std::min(0.5, 0.9 * limit);
}

} // namespace afsbp
