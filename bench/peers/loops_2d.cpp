// The tensor variant in plain OpenMP loops, with a pass a stage, and with the least traffic that
// this allows: each of a cell's four values has an array of its own, and the step is in Horner's
// form, which keeps no slopes.
#include "peers/peers.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

namespace afsbp::bench {
namespace {

// dx D at a point, from the two values on each side of it.
template <Scheme Kind>
double point_row(double left_point, double left, double point, double right, double right_point) {
    return Kind == Scheme::central ? left_point - right_point + 3 * (right - left)
                                   : 2 * left_point - 6 * left + 4 * point;
}

template <Scheme Kind> class Loops2D {
public:
    Loops2D(const Advection2D& problem, const Task<double>& task)
        : task_(task), columns_(static_cast<std::ptrdiff_t>(problem.grid.x().cells())),
          rows_(static_cast<std::ptrdiff_t>(problem.grid.y().cells())),
          pitch_(columns_ + 2 * margin), polynomial_(stability_polynomial(rdpk35())), u_(fields()),
          y_(fields()), z_(fields()) {}

    void load() {
        for_each_value([&](double& own, std::size_t i) { own = task_.u[i]; });
        for (std::ptrdiff_t j = 0; j < rows_; ++j) {
            wrap(u_, j);
        }
    }

    void store() {
        for_each_value([&](double own, std::size_t i) { task_.out[i] = own; });
    }

    void step() {
        const std::size_t degree = polynomial_.size() - 1;
        for (std::size_t power = degree; power > 0; --power) {
            stage(power == degree ? u_ : y_,
                  -Plane::cfl * polynomial_[power] / polynomial_[power - 1], power == 1 ? u_ : z_);
            std::swap(y_, z_);
        }
    }

private:
    // Corners, lower edges, left edges and averages. Rows are aligned, and have a ghost cell on
    // each side.
    using Fields = std::array<Vector<double>, 4>;
    static constexpr std::ptrdiff_t margin = 8;

    // Arrays that all began at the start of a page would compete for the same sets of the cache.
    static constexpr std::ptrdiff_t stagger = 136;

    [[nodiscard]] Fields fields() const {
        const auto array = [&] {
            return Vector<double>(static_cast<std::size_t>(rows_ * pitch_ + 4 * stagger),
                                  task_.execution);
        };
        return {array(), array(), array(), array()};
    }

    [[nodiscard]] double* row(Fields& fields, std::ptrdiff_t kind, std::ptrdiff_t j) const {
        return fields[static_cast<std::size_t>(kind)].data() + (j + rows_) % rows_ * pitch_ +
               margin + kind * stagger;
    }

    void wrap(Fields& fields, std::ptrdiff_t j) const {
        for (std::ptrdiff_t kind = 0; kind < 4; ++kind) {
            double* const values = row(fields, kind, j);
            values[-1] = values[columns_ - 1];
            values[columns_] = values[0];
        }
    }

    template <class Visit> void for_each_value(const Visit& visit) {
#pragma omp parallel for num_threads(task_.execution.threads)
        for (std::ptrdiff_t line = 0; line < 2 * rows_; ++line) {
            double* const own[] = {row(u_, line % 2 * 2, line / 2),
                                   row(u_, line % 2 * 2 + 1, line / 2)};
            for (std::ptrdiff_t i = 0; i < 2 * columns_; ++i) {
                visit(own[i % 2][i / 2], static_cast<std::size_t>(2 * line * columns_ + i));
            }
        }
    }

    // out = u + factor (Dx + Dy) y, with each direction's share of the CFL number.
    void stage(Fields& y, double factor, Fields& out) {
        const std::ptrdiff_t columns = columns_;
#pragma omp parallel for num_threads(task_.execution.threads)
        for (std::ptrdiff_t j = 0; j < rows_; ++j) {
            const double in_x = factor * Plane::x_share;
            const double in_y = factor * (1 - Plane::x_share);
            // Two loops of two results, since one of four would run out of registers.
            for (const std::ptrdiff_t line : {0, 2}) {
                const double* const p = row(y, line, j);
                const double* const a = row(y, line + 1, j);
                const double* const old_p = row(u_, line, j);
                const double* const old_a = row(u_, line + 1, j);
                double* const new_p = row(out, line, j);
                double* const new_a = row(out, line + 1, j);
                const auto update = [&](const auto& across) {
                    const auto across_p = across(0);
                    const auto across_a = across(1);
#pragma omp simd
                    for (std::ptrdiff_t i = 0; i < columns; ++i) {
                        new_p[i] =
                            old_p[i] +
                            in_x * point_row<Kind>(p[i - 1], a[i - 1], p[i], a[i], p[i + 1]) +
                            in_y * across_p(i);
                        new_a[i] = old_a[i] + in_x * (p[i + 1] - p[i]) + in_y * across_a(i);
                    }
                };
                if (line == 0) {
                    update([&](std::ptrdiff_t kind) {
                        return [lower = row(y, kind, j - 1), below = row(y, kind + 2, j - 1),
                                own = row(y, kind, j), above = row(y, kind + 2, j),
                                upper = row(y, kind, j + 1)](std::ptrdiff_t i) {
                            return point_row<Kind>(lower[i], below[i], own[i], above[i], upper[i]);
                        };
                    });
                } else {
                    update([&](std::ptrdiff_t kind) {
                        return [lower = row(y, kind, j), upper = row(y, kind, j + 1)](
                                   std::ptrdiff_t i) { return upper[i] - lower[i]; };
                    });
                }
            }
            wrap(out, j);
        }
    }

    Task<double> task_;
    std::ptrdiff_t columns_;
    std::ptrdiff_t rows_;
    std::ptrdiff_t pitch_;
    std::vector<double> polynomial_;
    Fields u_;
    Fields y_;
    Fields z_;
};

template <Scheme Kind> Workload loops_2d_for(const Advection2D& problem, const Task<double>& task) {
    const auto loops = std::make_shared<Loops2D<Kind>>(problem, task);
    return {.run = [loops] { loops->step(); },
            .load = [loops] { loops->load(); },
            .store = [loops] { loops->store(); }};
}

} // namespace

Workload loops_2d_workload(const Job& job, const Task<double>& task) {
    if (job.name != "plane/step_upwind" && job.name != "plane/step_central") {
        throw std::invalid_argument("the loops in two dimensions lack the job " + job.name);
    }
    const Advection2D problem = std::get<Plane>(job.kind).problem(task.u.size());
    return problem.scheme == Scheme::central ? loops_2d_for<Scheme::central>(problem, task)
                                             : loops_2d_for<Scheme::upwind>(problem, task);
}

} // namespace afsbp::bench
