#include "operators/energy_law.hpp"

#include "operators/symbol.hpp"
#include "runtime/checks.hpp"
#include "scheme/banded.hpp"
#include "scheme/stencil_algebra.hpp"

#include <limits>

namespace afsbp::detail {
namespace {

// Rounded entries, in sums whose terms are up to six times as large.
constexpr double mass_tolerance = 64 * std::numeric_limits<double>::epsilon();

} // namespace

EnergyLaw require_energy_law(std::string_view subject, const Operator& op, const Mass& mass) {
    const auto refuse = [&](const auto&... reason) {
        reject(subject, " has no energy law in this mass: ", reason...);
    };
    const double mass_norm = row_norm(mass);
    if (mass_norm == 0) {
        refuse("it is zero");
    }
    const FourierSymbol m(mass);
    const double negative = maximum_over_waves(
        [&](const Phase& phase) { return top_eigenvalue(m.matrix(phase) / -mass_norm); });
    if (!(negative <= mass_tolerance)) {
        refuse("it is not positive semidefinite, but has an eigenvalue of ",
               to_text(-negative * mass_norm / mass.grid().dx(), 3), " dx");
    }

    const double op_norm = row_norm(op);
    if (op_norm == 0) {
        return EnergyLaw::conserved;
    }
    const FourierSymbol a(op);
    const auto fastest = [&](double sign) {
        return maximum_over_waves([&](const Phase& phase) {
            const Symbol product = (m.matrix(phase) / mass_norm) * (a.matrix(phase) / op_norm);
            return top_eigenvalue((product + adjoint(product)) / sign);
        });
    };
    if (const double growth = fastest(1); !(growth <= mass_tolerance)) {
        refuse("its energy can grow, since M A + A^T M has a positive eigenvalue, ",
               to_text(growth, 3), " times the norms of M and A");
    }
    return fastest(-1) <= mass_tolerance ? EnergyLaw::conserved : EnergyLaw::dissipated;
}

bool gives_sbp(const Mass& mass, Scheme scheme) {
    const bool central = scheme == Scheme::central;
    const Banded m(mass.stencil());
    const Banded plus(central ? coefficients::central : coefficients::plus);
    const Banded minus(central ? coefficients::central : coefficients::minus);
    return (m * plus + minus.transposed() * m).largest_entry() <=
           mass_tolerance * m.largest_entry();
}

bool are_proportional(const Stencil& a, const Stencil& b) {
    const double size = largest_entry(a);
    return (Banded(a) + Banded(b, -size / largest_entry(b))).largest_entry() <
           mass_tolerance * size;
}

bool conserves_integral(const Operator& op) {
    const Banded column_sums = (Banded::diagonal(0, 1) * Banded(op.stencil())).transposed();
    return op.mean_weight() == 0 && column_sums.row_sum(0) == 0 && column_sums.row_sum(1) == 0;
}

} // namespace afsbp::detail
