#include "operators/advection_2d.hpp"

#include "domain/size_checks.hpp"
#include "domain/slab_view.hpp"
#include "operators/map_lines.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/reduce.hpp"
#include "scheme/stencil_algebra.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp {

std::array<double, 2> detail::cell_rates(const Advection2D& problem) {
    require_finite("the speed in x", problem.velocity[0]);
    require_finite("the speed in y", problem.velocity[1]);
    const std::array rates{problem.velocity[0] / problem.grid.x().dx(),
                           problem.velocity[1] / problem.grid.y().dx()};
    require_finite("|speed in x| / dx + |speed in y| / dy",
                   std::abs(rates[0]) + std::abs(rates[1]));
    return rates;
}

Stencil detail::derivative_along(const Advection2D& problem, std::size_t axis, int parity) {
    Stencil stencil = problem.scheme == Scheme::central ? coefficients::central
                      : problem.velocity[axis] < 0      ? coefficients::plus
                                                        : coefficients::minus;
    if (problem.variant == Variant::classic && parity == 0) {
        for (int k = 1 - reach; k < reach; ++k) {
            entry(stencil, 1, k) =
                (entry(stencil, 0, k + 1) + 4 * entry(stencil, 1, k) + entry(stencil, 0, k - 1)) /
                6;
        }
    }
    return stencil;
}

namespace {

using namespace detail;

// Two rows of stencils, for even and odd columns, as `factor` times weights on differences, as
// CrossStencil has them. Returns the offset of the first value that they read.
template <class T>
int set_differences(const Stencil& rows, double factor, bool is_antisymmetric, int& taps,
                    T (&weight)[max_cross_taps][2]) {
    const auto is_used = [&](int k) { return entry(rows, 0, k) != 0 || entry(rows, 1, k) != 0; };
    int first = -reach;
    int last = reach;
    while (!is_used(first)) {
        ++first;
    }
    while (!is_used(last)) {
        --last;
    }
    taps = last - first;
    for (const int parity : {0, 1}) {
        double sum = 0;
        for (int k = 0; k < taps; ++k) {
            sum = (is_antisymmetric ? 0 : sum) - entry(rows, parity, first + k);
            weight[k][parity] = narrow_to<T>("a speed over the cell's width", factor * sum);
        }
    }
    return first;
}

// The right-hand side on the lines of one parity.
template <class T> class LineSlopes {
public:
    LineSlopes(const Advection2D& problem, int parity, const Kernels<T>& simd) : simd_(simd.plane) {
        const auto [x_rate, y_rate] = cell_rates(problem);
        const auto y_row = [&](int column) {
            const Stencil stencil = derivative_along(problem, 1, column);
            return parity == 0 ? stencil.point : stencil.average;
        };
        stencil_.is_antisymmetric = problem.scheme == Scheme::central;
        x_first_ = set_differences(derivative_along(problem, 0, parity), -x_rate,
                                   stencil_.is_antisymmetric, stencil_.x_taps, stencil_.x_weight);
        y_first_ = set_differences({y_row(0), y_row(1)}, -y_rate, stencil_.is_antisymmetric,
                                   stencil_.y_taps, stencil_.y_weight);
    }

    // Values near the ends of the line go through the same kernel by way of small buffers.
    void write(const SlabView<T>& u, Index line, Index begin, Index end, T* out,
               bool streaming) const {
        CrossSegment<T> whole{u.line(line), {}, out + line * u.width(), u.width()};
        for (int k = 0; k <= stencil_.y_taps; ++k) {
            whole.lines[k] = u.line(line + y_first_ + k);
        }
        Index first = std::max(begin, margin);
        Index last = std::min(end, u.width() - margin);
        if (last - first < margin) {
            first = last = begin;
        }
        write_buffered(whole, begin, first);
        if (first < last) {
            CrossSegment<T> part{
                whole.along + first + x_first_, {}, whole.out + first, last - first};
            if (streaming && last - first >= 32 * per_line<T>) {
                part.upcoming = u.line(std::min(line + lines_ahead, u.lines() - 1)) + first;
            }
            for (int k = 0; k <= stencil_.y_taps; ++k) {
                part.lines[k] = whole.lines[k] + first;
            }
            simd_.cross(stencil_, part);
        }
        write_buffered(whole, last, end);
    }

private:
    static constexpr Index margin = per_line<T>;
    // Beyond the reach of every stencil.
    static constexpr Index lines_ahead = 4;

    void write_buffered(const CrossSegment<T>& whole, Index begin, Index end) const {
        const HaloView<T> line({whole.along, static_cast<std::size_t>(whole.count)});
        for (; begin < end; begin += margin) {
            const Index count = std::min(margin, end - begin);
            T along[margin + max_cross_taps];
            T lines[max_cross_taps + 1][margin];
            alignas(line_bytes) T result[margin];
            CrossSegment<T> part{along, {}, result, margin};
            line.copy(begin + x_first_, margin + stencil_.x_taps, along);
            for (int k = 0; k <= stencil_.y_taps; ++k) {
                part.lines[k] = whole.lines[k] + begin;
                if (count < margin) {
                    std::fill(std::copy_n(part.lines[k], count, lines[k]), std::end(lines[k]),
                              T{0});
                    part.lines[k] = lines[k];
                }
            }
            simd_.cross(stencil_, part);
            std::copy_n(result, count, whole.out + begin);
        }
    }

    const Kernels2D<T>& simd_;
    CrossStencil<T> stencil_{};
    int x_first_;
    int y_first_;
};

// Long lines are cut into segments, so that the lines which are read again are still in the cache.
// Threads share the rows out, and on a flat grid the segments.
template <class T>
void slopes_of(const Advection2D& problem, const SlabView<T>& u, std::span<T> out,
               const Execution& execution) {
    const Kernels<T>& simd = kernels<T>(execution);
    const LineSlopes<T> slopes[] = {{problem, 0, simd}, {problem, 1, simd}};
    const bool streaming = out.size_bytes() > tuning::streaming_bytes;
    const std::size_t columns = problem.grid.x().cells();
    const auto rows = static_cast<std::size_t>(u.lines() / 2);
    constexpr std::size_t segment_cells = tuning::row_segment_bytes / (2 * sizeof(T));
    const std::size_t segments = divide_up(columns, segment_cells);
    const int threads = team_size(execution, out.size() / 2, tuning::threaded_pass_cells);
    run_team(threads, execution, [&](const Team& team) {
        const Range my_segments = segments > rows ? team.share(segments) : Range{0, segments};
        const Range my_rows = segments > rows ? Range{0, rows} : team.share(rows);
        for (std::size_t segment = my_segments.begin; segment < my_segments.end; ++segment) {
            const auto begin = static_cast<Index>(2 * segment * segment_cells);
            const Index end = std::min(begin + static_cast<Index>(2 * segment_cells), u.width());
            for (std::size_t line = 2 * my_rows.begin; line < 2 * my_rows.end; ++line) {
                slopes[line % 2].write(u, static_cast<Index>(line), begin, end, out.data(),
                                       streaming);
            }
        }
        finish_streaming();
    });
}

// A cell's mass takes the point values on its downwind sides if it is Radau's, and else those that
// are stored with the cell.
template <class T>
double form_of(const Advection2D& problem, const SlabView<T>& u, const SlabView<T>& v,
               const Execution& execution) {
    const Kernels2D<T>& simd = kernels<T>(execution).plane;
    const bool is_radau = problem.scheme == Scheme::upwind;
    const bool takes_right = is_radau && problem.velocity[0] >= 0;
    const Index to_points = is_radau && problem.velocity[1] >= 0 ? 1 : -1;
    const std::size_t columns = problem.grid.x().cells();
    const auto run_sum = [&](std::size_t row, Range run) {
        const Index line = 2 * static_cast<Index>(row) + 1;
        const auto first = static_cast<Index>(2 * run.begin) + (takes_right ? 1 : 0);
        const bool wraps = takes_right && run.end == columns;
        const T* const averages = u.line(line);
        const T* const points = u.line(line + to_points);
        const double sum = simd.form({{averages + first, points + first},
                                      {v.line(line) + first, v.line(line + to_points) + first},
                                      static_cast<Index>(run.size()) - (wraps ? 1 : 0),
                                      !takes_right,
                                      is_radau});
        if (!wraps) {
            return sum;
        }
        const T last[] = {averages[u.width() - 1], averages[0], points[u.width() - 1], points[0]};
        return sum + simd.form({{last, last + 2}, {last, last + 2}, 1, false, true});
    };
    const std::size_t cells = columns * static_cast<std::size_t>(u.lines() / 2);
    const int threads = team_size(execution, 2 * cells, tuning::threaded_pass_cells);
    const auto total = sum_over_blocks<long double>(cells, threads, execution, [&](Range block) {
        double sum = 0;
        for_each_run(block, columns, columns,
                     [&](std::size_t row, Range run) { sum += run_sum(row, run); });
        return sum;
    });
    constexpr double average_mass = coefficients::tap(coefficients::mass_diagonal.average, 0);
    return static_cast<double>(total * problem.grid.x().dx() * problem.grid.y().dx() *
                               (is_radau ? 1 : average_mass * average_mass));
}

template <class T> SlabView<T> checked_view(const Advection2D& problem, std::span<const T> u) {
    cell_rates(problem);
    require_size("u", u.size(), problem.grid);
    return {problem.grid.x(), u};
}

template <class T> SlabView<T> checked_view(const Advection2D& problem, const Ghosted<T>& u) {
    cell_rates(problem);
    const std::size_t row_size = 2 * problem.grid.x().size();
    const auto require_rows = [&](const char* name, std::span<const T> values, std::size_t least) {
        if (values.size() % row_size != 0 || values.size() < least * row_size) {
            reject(name, " has ", values.size(), " values, but needs ", row_size,
                   " for each of at least ", least, " rows of cells");
        }
    };
    require_rows("u", u.own, 0);
    require_rows("the halo below u", u.left, u.own.empty() ? 0 : ghost_width(problem).left);
    require_rows("the halo above u", u.right, u.own.empty() ? 0 : ghost_width(problem).right);
    return {problem.grid.x(), u};
}

template <class T>
void checked_slopes(const Advection2D& problem, const SlabView<T>& view, const Ghosted<T>& u,
                    std::span<T> out, const Execution& execution) {
    if (out.size() != u.own.size()) {
        reject("out has ", out.size(), " values, but u has ", u.own.size());
    }
    require_apart<T>("u", u.own, out);
    require_ghosts_apart(u, out);
    slopes_of(problem, view, out, execution);
}

template <class State>
double energy_2d(const Advection2D& problem, const State& u, const Execution& execution) {
    const auto view = checked_view(problem, u);
    return form_of(problem, view, view, execution);
}

template <class T>
double diagonal_form(const Slab& slab, std::span<const T> u, std::span<const T> v,
                     const Execution& execution) {
    require_size("u", u.size(), slab);
    require_size("v", v.size(), slab);
    const Grid& x = slab.grid().x();
    return form_of<T>({slab.grid(), {}, Scheme::central}, {x, u}, {x, v}, execution);
}

} // namespace

double cfl_per_time(const Advection2D& problem) {
    const auto [x_rate, y_rate] = cell_rates(problem);
    return std::abs(x_rate) + std::abs(y_rate);
}

GhostWidth ghost_width(const Advection2D& problem) noexcept {
    return {1, problem.variant == Variant::classic ? 2U : 1U};
}

void right_hand_side(const Advection2D& problem, std::span<const double> u, std::span<double> out,
                     const Execution& execution) {
    checked_slopes(problem, checked_view(problem, u), {{}, u, {}}, out, execution);
}

void right_hand_side(const Advection2D& problem, std::span<const float> u, std::span<float> out,
                     const Execution& execution) {
    checked_slopes(problem, checked_view(problem, u), {{}, u, {}}, out, execution);
}

void right_hand_side(const Advection2D& problem, const Ghosted<double>& u, std::span<double> out,
                     const Execution& execution) {
    checked_slopes(problem, checked_view(problem, u), u, out, execution);
}

void right_hand_side(const Advection2D& problem, const Ghosted<float>& u, std::span<float> out,
                     const Execution& execution) {
    checked_slopes(problem, checked_view(problem, u), u, out, execution);
}

double energy(const Advection2D& problem, std::span<const double> u, const Execution& execution) {
    return energy_2d(problem, u, execution);
}

double energy(const Advection2D& problem, std::span<const float> u, const Execution& execution) {
    return energy_2d(problem, u, execution);
}

double energy(const Advection2D& problem, const Ghosted<double>& u, const Execution& execution) {
    return energy_2d(problem, u, execution);
}

double energy(const Advection2D& problem, const Ghosted<float>& u, const Execution& execution) {
    return energy_2d(problem, u, execution);
}

double inner(const Slab& slab, std::span<const double> u, std::span<const double> v,
             const Execution& execution) {
    return diagonal_form(slab, u, v, execution);
}

double inner(const Slab& slab, std::span<const float> u, std::span<const float> v,
             const Execution& execution) {
    return diagonal_form(slab, u, v, execution);
}

} // namespace afsbp
