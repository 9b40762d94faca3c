// The stability limit: the least, over an operator's eigenvalues λ on the infinite grid, of the dt
// at which dt λ first leaves the method's stability region.
#include "runge_kutta/step_limit.hpp"

#include "operators/symbol.hpp"
#include "runge_kutta/order_conditions.hpp"
#include "runge_kutta/polynomial.hpp"
#include "runtime/checks.hpp"

#include <afsbp/integrator.hpp>

#include <algorithm>
#include <limits>

namespace afsbp {
namespace {

using namespace detail;
using Polynomial = std::vector<double>;

constexpr double stability_slack = 1e-14;

// With 1/j! for each coefficient that is this as printed. Long waves feel the smallest defect.
Polynomial intended_polynomial(const Tableau& tableau) {
    Polynomial c = step_polynomial(consistent(tableau));
    double exact = 1;
    for (std::size_t j = 1; j < c.size(); ++j) {
        exact /= static_cast<double>(j);
        if (!meets_condition(tableau, static_cast<int>(j), c[j], exact)) {
            break;
        }
        c[j] = exact;
    }
    return c;
}

// Whether |P(z)|² - 1 is more than `slack` times the size of its terms.
bool grows(const Polynomial& c, std::complex<double> z, double slack) {
    std::complex<double> increment = 0;
    double magnitude = 0;
    const double radius = std::sqrt(std::norm(z));
    for (std::size_t j = c.size() - 1; j > 0; --j) {
        increment = (increment + c[j]) * z;
        magnitude = (magnitude + std::abs(c[j])) * radius;
    }
    return 2 * increment.real() + std::norm(increment) > slack * (1 + magnitude);
}

// Marches out along the ray, since a stability region need not be convex, then bisects.
double limit_along(const Polynomial& c, std::complex<double> eigenvalue, double bound,
                   double slack) {
    constexpr int marches = 64;
    double stable = 0;
    double unstable = bound / marches;
    for (int march = 1; !grows(c, unstable * eigenvalue, slack); ++march) {
        if (march == marches) {
            return bound;
        }
        stable = unstable;
        unstable = bound * (march + 1) / marches;
    }
    for (int halving = 0; halving < 48; ++halving) {
        const double middle = (stable + unstable) / 2;
        (grows(c, middle * eigenvalue, slack) ? unstable : stable) = middle;
    }
    return stable;
}

// In units of 1 / radius.
double limit_over_waves(const Polynomial& c, const FourierSymbol& symbol, double radius,
                        double slack) {
    // No explicit method of s stages is stable beyond |z| = 2 s².
    auto limit = static_cast<double>(2 * c.size() * c.size());
    return -maximum_over_waves([&](const Phase& phase) {
        for (const auto eigenvalue : symbol.eigenvalues(phase)) {
            limit = limit_along(c, eigenvalue / radius, limit, slack);
        }
        return -limit;
    });
}

} // namespace

double detail::step_limit_over(const Tableau& tableau,
                               std::span<const std::complex<double>> eigenvalues) {
    const Polynomial c = intended_polynomial(tableau);
    double radius = 0;
    for (const auto eigenvalue : eigenvalues) {
        radius = std::max(radius, std::abs(eigenvalue));
    }
    auto limit = static_cast<double>(2 * c.size() * c.size());
    for (const auto eigenvalue : eigenvalues) {
        limit = limit_along(c, eigenvalue / radius, limit, stability_slack);
    }
    return limit / radius;
}

double step_limit(const Tableau& tableau, const Operator& op) {
    const FourierSymbol symbol(op);
    const double radius = largest_eigenvalue(symbol);
    if (radius == 0) {
        return std::numeric_limits<double>::infinity();
    }
    const double growth_rate = maximum_over_waves([&](const Phase& phase) {
        const auto [first, second] = symbol.eigenvalues(phase);
        return std::max(first.real(), second.real());
    });
    if (growth_rate > 10 * stability_slack * radius) {
        return 0;
    }
    const Polynomial c = intended_polynomial(tableau);
    const double limit = limit_over_waves(c, symbol, radius, stability_slack);
    // Where every step lets some wave grow, the search only finds where that growth sinks below the
    // slack. A true limit hardly moves with it.
    return limit_over_waves(c, symbol, radius, 1000 * stability_slack) <= 1.1 * limit
               ? limit / radius
               : 0;
}

double cfl_limit(const Tableau& tableau, Scheme scheme) {
    return step_limit(tableau, jacobian({{0.0, 1.0, 1}, 1, scheme}));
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
