#include "analysis/checks/operators_under_test.hpp"

#include <limits>
#include <stdexcept>

namespace afsbp {
namespace {

using namespace detail;

// A residual is relative to the norms of its operators. An entry of A u rounds 16 times by ε/2 at
// most, on terms that taking differences can double; an identity has up to four such products.
constexpr double tolerance = 64 * std::numeric_limits<double>::epsilon();

double measure(const Statement& statement, const OperatorsUnderTest& subject) {
    try {
        return std::abs(statement.residual(subject));
    } catch (const std::invalid_argument&) {
        // An altered mass is not symmetric, or an operator overflows.
        return std::numeric_limits<double>::quiet_NaN();
    }
}

} // namespace

std::vector<Check> verify(const Grid& grid, const Execution& execution,
                          const std::function<Operator(const Operator&)>& alter) {
    const OperatorsUnderTest subject(grid, resolve(execution), alter);
    std::vector<Check> checks;
    for (const auto statements :
         {central_statements, upwind_statements, fourier_statements, radau_statements,
          mesh_statements, plane_statements, system_statements}) {
        for (const Statement& statement : statements()) {
            checks.push_back({statement.name, statement.source, statement.text,
                              measure(statement, subject), tolerance});
        }
    }
    return checks;
}

} // namespace afsbp
