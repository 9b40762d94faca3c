// The integral of the function that a state stands for.
#include "domain/mesh_checks.hpp"
#include "domain/size_checks.hpp"
#include "domain/slab_view.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/reduce.hpp"

namespace afsbp {
namespace {

using namespace detail;

template <class T>
double integral_on_grid(const Subdomain& part, std::span<const T> u, const Execution& execution) {
    require_size("u", u.size(), part);
    const Kernels<T>& simd = kernels<T>(execution);
    const int threads = team_size(execution, part.cells(), tuning::threaded_pass_cells);
    const auto sum =
        sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
            return simd.sum_of_averages(&u[2 * block.begin], static_cast<Index>(2 * block.size()));
        });
    return static_cast<double>(part.grid().dx() * sum);
}

template <class T>
double integral_on_mesh(const Submesh& part, std::span<const T> u, const Execution& execution) {
    require_mesh_size("u", u.size(), part);
    if (part.mesh().is_uniform()) {
        return integral(Subdomain(part.mesh().grid(), part.first(), part.cells()),
                        u.first(2 * part.cells()), execution);
    }
    const double* const edges = part.mesh().stored_edges().data() + part.first();
    const int threads = team_size(execution, part.cells(), tuning::threaded_pass_cells);
    return static_cast<double>(
        sum_over_blocks<long double>(part.cells(), threads, execution, [&](Range block) {
            // Several chains, so that no addition waits for the one before.
            double sums[4] = {};
            const auto term = [&](std::size_t cell) {
                return (edges[cell + 1] - edges[cell]) * u[2 * cell + 1];
            };
            std::size_t cell = block.begin;
            for (; cell + 4 <= block.end; cell += 4) {
                for (std::size_t n = 0; n < 4; ++n) {
                    sums[n] += term(cell + n);
                }
            }
            for (; cell < block.end; ++cell) {
                sums[0] += term(cell);
            }
            return (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }));
}

template <class T>
double integral_on_slab(const Slab& slab, std::span<const T> u, const Execution& execution) {
    require_size("u", u.size(), slab);
    const Kernels<T>& simd = kernels<T>(execution);
    const Grid& x = slab.grid().x();
    const int threads = team_size(execution, slab.cells(), tuning::threaded_pass_cells);
    const auto total =
        sum_over_blocks<long double>(slab.cells(), threads, execution, [&](Range block) {
            double sum = 0;
            for_each_run(block, x.cells(), x.cells(), [&](std::size_t row, Range run) {
                sum += simd.sum_of_averages(&u[(2 * row + 1) * x.size() + 2 * run.begin],
                                            static_cast<Index>(2 * run.size()));
            });
            return sum;
        });
    return static_cast<double>(total * x.dx() * slab.grid().y().dx());
}

} // namespace

double integral(const Grid& grid, std::span<const double> u, const Execution& execution) {
    return integral_on_grid(Subdomain(grid), u, execution);
}

double integral(const Grid& grid, std::span<const float> u, const Execution& execution) {
    return integral_on_grid(Subdomain(grid), u, execution);
}

double integral(const Subdomain& part, std::span<const double> u, const Execution& execution) {
    return integral_on_grid(part, u, execution);
}

double integral(const Subdomain& part, std::span<const float> u, const Execution& execution) {
    return integral_on_grid(part, u, execution);
}

double integral(const Submesh& mesh, std::span<const double> u, const Execution& execution) {
    return integral_on_mesh(mesh, u, execution);
}

double integral(const Submesh& mesh, std::span<const float> u, const Execution& execution) {
    return integral_on_mesh(mesh, u, execution);
}

double integral(const Slab& slab, std::span<const double> u, const Execution& execution) {
    return integral_on_slab(slab, u, execution);
}

double integral(const Slab& slab, std::span<const float> u, const Execution& execution) {
    return integral_on_slab(slab, u, execution);
}

} // namespace afsbp
