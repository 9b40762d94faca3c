#include "projection/projector.hpp"

#include "projection/cell_average.hpp"
#include "runtime/reduce.hpp"
#include "scheme/coefficients.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace afsbp {
namespace detail {
namespace {

thread_local QuadratureReport latest_report;

} // namespace

// One call's evaluation of f, which its threads share.
class Projector {
public:
    Projector(const Region& region, const UserFunction& f, CellValue kind, std::size_t state_size,
              const Execution& execution)
        : region_(region), f_(f), kind_(kind) {
        region.require_state(state_size);
        threads = team_size(execution, region.cells(), tuning::threaded_function_cells);
        if (region.y && kind == CellValue::average) {
            magnitude_ = magnitude_on(region.slab().grid(), f);
        }
    }

    void visit(Range cells, const RunVisitor& visitor) {
        const QuadratureReport own =
            region_.y ? visit_plane(region_.slab(), f_, kind_, magnitude_, cells, visitor)
                      : visit_line(region_.x, f_, kind_, cells, visitor);
        const std::scoped_lock lock(mutex_);
        merge(report, own);
    }

    int threads;
    // Valid once the threads have ended.
    QuadratureReport report;

private:
    const Region& region_;
    const UserFunction& f_;
    CellValue kind_;
    double magnitude_ = 0;
    std::mutex mutex_;
};

namespace {

std::size_t start_in_state(const Region& region, const Run& run) {
    return run.line * region.x.size() + 2 * run.first_cell;
}

// Σ term(line, cell of the mesh, error of its first value, error of its second). The cells of a
// grid are all of one size, which multiplies the sum; on a mesh the terms bring their own widths.
template <class T, class Term>
long double sum_of_errors(const Region& region, std::span<const T> u, const UserFunction& f,
                          const Execution& execution, const Term& term) {
    Projector projector(region, f, CellValue::average, u.size(), execution);
    const auto block_sum = [&](Range block) {
        long double block_total = 0;
        projector.visit(block, [&](const Run& run) {
            const T* const own = &u[start_in_state(region, run)];
            long double sum = block_total;
            for (std::size_t i = 0; i < run.values.size(); i += 2) {
                sum += term(run.line, region.x.first() + run.first_cell + i / 2,
                            own[i] - run.values[i], own[i + 1] - run.values[i + 1]);
            }
            block_total = sum;
        });
        return block_total;
    };
    const auto total =
        sum_over_blocks<long double>(region.cells(), projector.threads, execution, block_sum);
    latest_report = projector.report;
    return total * (region.is_mesh ? 1 : region.x.mesh().grid().dx()) *
           (region.y ? region.y->grid().dx() : 1);
}

} // namespace

template <class T>
void fill_state(const Region& region, const UserFunction& f, CellValue kind, std::span<T> u,
                const Execution& execution) {
    Projector projector(region, f, kind, u.size(), execution);
    run_team(projector.threads, execution, [&](const Team& team) {
        projector.visit(team.share(region.cells()), [&](const Run& run) {
            std::ranges::transform(run.values, &u[start_in_state(region, run)],
                                   [](double value) { return static_cast<T>(value); });
        });
    });
    if (region.x.has_end_point()) {
        u.back() = static_cast<T>(f.at(region.x.mesh().x_max()));
    }
    if (kind == CellValue::average) {
        latest_report = projector.report;
    }
}

template <class T>
double distance_l1(const Region& region, std::span<const T> u, const UserFunction& f,
                   const Execution& execution) {
    const auto term = [&](std::size_t line, std::size_t cell, long double, long double average) {
        const bool holds_cell_averages = !region.y || line % 2 == 1;
        const double width = region.is_mesh ? region.x.mesh().width(cell) : 1;
        return holds_cell_averages ? width * std::abs(average) : 0;
    };
    return static_cast<double>(sum_of_errors(region, u, f, execution, term));
}

template <class T>
double distance_l2(const Region& region, std::span<const T> u, const UserFunction& f,
                   const Execution& execution) {
    static constexpr double mass[] = {coefficients::tap(coefficients::mass_diagonal.point, 0),
                                      coefficients::tap(coefficients::mass_diagonal.average, 0)};
    const Mesh& mesh = region.x.mesh();
    const double last_width = mesh.width(mesh.cells() - 1);
    const auto term = [&](std::size_t line, std::size_t cell, long double point,
                          long double average) {
        if (!region.is_mesh) {
            return (region.y ? mass[line % 2] : 1) *
                   (mass[0] * point * point + mass[1] * average * average);
        }
        // A point has half of its mass from the cell on either side.
        const double width = mesh.width(cell);
        const double before = cell > 0 ? mesh.width(cell - 1) : mesh.is_open() ? 0 : last_width;
        return mass[0] / 2 * (before + width) * (point * point) +
               mass[1] * width * (average * average);
    };
    long double total = sum_of_errors(region, u, f, execution, term);
    if (region.x.has_end_point()) {
        const long double point = u.back() - f.at(mesh.x_max());
        total += mass[0] / 2 * last_width * (point * point);
    }
    return static_cast<double>(std::sqrt(total));
}

template void fill_state(const Region&, const UserFunction&, CellValue, std::span<double>,
                         const Execution&);
template void fill_state(const Region&, const UserFunction&, CellValue, std::span<float>,
                         const Execution&);
template double distance_l1(const Region&, std::span<const double>, const UserFunction&,
                            const Execution&);
template double distance_l1(const Region&, std::span<const float>, const UserFunction&,
                            const Execution&);
template double distance_l2(const Region&, std::span<const double>, const UserFunction&,
                            const Execution&);
template double distance_l2(const Region&, std::span<const float>, const UserFunction&,
                            const Execution&);

} // namespace detail

QuadratureReport last_quadrature() noexcept {
    return detail::latest_report;
}

} // namespace afsbp
