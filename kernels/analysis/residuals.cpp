#include "analysis/waves.hpp"
#include "runtime/checks.hpp"

#include <afsbp/sbp.hpp>

#include <algorithm>

namespace afsbp {
namespace {

using namespace detail;

struct Defects {
    Worst adjoint;
    Worst growth;

    void operator+=(const Defects& other) {
        adjoint += other.adjoint;
        growth += other.growth;
    }
};

} // namespace

UpwindResiduals upwind_residuals(const Mass& mass, const Operator& plus, const Operator& minus,
                                 const Execution& execution) {
    for (const Grid& grid : {plus.grid(), minus.grid()}) {
        if (grid != mass.grid()) {
            reject("the mass and the derivative are on different grids: ", mass.grid().cells(),
                   " cells from ", mass.grid().x_min(), " to ", mass.grid().x_max(), ", and ",
                   grid.cells(), " from ", grid.x_min(), " to ", grid.x_max());
        }
    }
    const FourierSymbol mass_symbol(mass);
    const FourierSymbol plus_symbol(plus);
    const FourierSymbol minus_symbol(minus);
    const double mass_norm = row_norm(mass);
    const double derivative_norm = std::max(row_norm(plus), row_norm(minus));
    if (mass_norm == 0 || derivative_norm == 0) {
        return {};
    }
    const auto visit = [&](Defects& defects, const Phase& phase, std::size_t) {
        const Symbol m = mass_symbol.matrix(phase) / mass_norm;
        const Symbol m_plus = m * (plus_symbol.matrix(phase) / derivative_norm);
        const Symbol m_minus = m * (minus_symbol.matrix(phase) / derivative_norm);
        defects.adjoint.add(m_plus + adjoint(m_minus));

        const double top = top_eigenvalue((m_plus - m_minus + adjoint(m_plus - m_minus)) / 2);
        defects.growth.add(top < 0 ? 0 : top);
    };
    const auto defects = sum_over_waves<Defects>(mass.grid(), execution, visit);
    return {defects.adjoint.value(), defects.growth.value()};
}

double sbp_residual(const Mass& mass, const Operator& derivative, const Execution& execution) {
    return upwind_residuals(mass, derivative, derivative, execution).adjoint;
}

} // namespace afsbp
