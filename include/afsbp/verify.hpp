// The statements of Barsukow et al., arXiv:2507.11068, measured on this library's kernels.
#pragma once

#include <afsbp/execution.hpp>
#include <afsbp/export.h>
#include <afsbp/grid.hpp>
#include <afsbp/operators.hpp>

#include <functional>
#include <string>
#include <vector>

namespace afsbp {

struct Check {
    /// An identifier, such as "upwind-adjoint".
    std::string name;
    /// Where the paper states it, such as "Lemma 3.7", or "beyond" if it does not.
    std::string source;
    std::string statement;
    /// Relative to the norms of the operators and states. A wrong count or sign gives 1 or more,
    /// and a check that could not be evaluated NaN.
    double residual = 0;
    double tolerance = 0;

    [[nodiscard]] bool passed() const noexcept { return residual <= tolerance; }
};

/// Checks every statement on a grid of any size, in O(cells) time and the memory of five states.
/// If `alter` is given, each derivative and mass is replaced by what that returns for it, which
/// shows the statements that survive a change.
[[nodiscard]] AFSBP_API std::vector<Check>
verify(const Grid& grid, const Execution& execution = {},
       const std::function<Operator(const Operator&)>& alter = {});

} // namespace afsbp
