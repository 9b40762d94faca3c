// The exact solution of advection in two dimensions.
#include "runtime/checks.hpp"

#include <afsbp/advection_2d.hpp>
#include <afsbp/integrator.hpp>

#include <algorithm>

namespace afsbp {

// The solutions in one dimension that start from f(x) = x are the feet of the characteristics.
Function2D exact_solution(const Advection2D& problem, const Function2D& initial, double time) {
    detail::require_function(initial);
    const BatchFunction identity = [](std::span<const double> x, std::span<double> f) {
        std::ranges::copy(x, f.begin());
    };
    // NOLINTBEGIN(clang-analyzer-cplusplus.NewDeleteLeaks): it loses track of std::function
    return
        [initial,
         x_feet = exact_solution(Advection{problem.grid.x(), problem.velocity[0]}, identity, time),
         y_feet = exact_solution(Advection{problem.grid.y(), problem.velocity[1]}, identity, time)](
            std::span<const double> x, std::span<const double> y, std::span<double> f) {
            constexpr std::size_t most = 1024;
            double feet[2][most];
            for (std::size_t first = 0; first < f.size(); first += most) {
                const std::size_t count = std::min(most, f.size() - first);
                x_feet(x.subspan(first, count), {feet[0], count});
                y_feet(y.subspan(first, count), {feet[1], count});
                initial({feet[0], count}, {feet[1], count}, f.subspan(first, count));
            }
        };
    // NOLINTEND(clang-analyzer-cplusplus.NewDeleteLeaks)
}

} // namespace afsbp
