// The sums over a state: energy, inner product and integral.
#include "operators/stencil_algebra.hpp"
#include "runtime/checks.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/periodic.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/operators.hpp>
#include <afsbp/projection.hpp>

namespace afsbp {
namespace {

using namespace detail;

FormWeights weights_for(const Stencil& stencil) {
    FormWeights weights{};
    for (const int row : {0, 1}) {
        weights.weight[0][row] = row_sum(stencil, row);
        for (int distance = 1; distance <= reach; ++distance) {
            if (const double tap = entry(stencil, row, distance); tap != 0) {
                weights.weight[distance][row] = -tap;
                weights.last = std::max(weights.last, distance);
            }
        }
    }
    return weights;
}

template <class T>
double form_over(const Kernels<T>& simd, const FormWeights& weights, std::span<const T> u,
                 std::span<const T> v, Range cells) {
    const auto begin = static_cast<Index>(2 * cells.begin);
    const auto end = static_cast<Index>(2 * cells.end);
    const Index wraps_from = std::clamp(std::ssize(u) - form_margin, begin, end);
    double sum = simd.form(weights, u.data() + begin, v.data() + begin, wraps_from - begin);
    if (const Index rest = end - wraps_from; rest > 0) {
        T u_window[2 * form_margin];
        T v_window[2 * form_margin];
        copy_periodic(u, wraps_from, rest + form_margin, u_window);
        copy_periodic(v, wraps_from, rest + form_margin, v_window);
        sum += simd.form(weights, u_window, v_window, rest);
    }
    return sum;
}

template <class T> double averages_over(const Kernels<T>& simd, std::span<const T> u, Range cells) {
    return simd.sum_of_averages(u.data() + 2 * cells.begin, static_cast<Index>(2 * cells.size()));
}

// The stencil's part of uᵀ M v, and the sums of the averages that a mean weight needs.
struct FormSums {
    long double form;
    long double u_averages;
    long double v_averages;

    FormSums& operator+=(const FormSums& other) {
        form += other.form;
        u_averages += other.u_averages;
        v_averages += other.v_averages;
        return *this;
    }
};

template <class T>
double inner_product(const Mass& mass, std::span<const T> u, std::span<const T> v,
                     const Execution& execution) {
    const std::size_t cells = mass.grid().cells();
    require_size("u", u.size(), mass.grid());
    require_size("v", v.size(), mass.grid());
    const Kernels<T>& simd = kernels<T>(execution);
    const FormWeights weights = weights_for(mass.stencil());
    const int threads = team_size(execution, cells, tuning::threaded_pass_cells);
    const auto sums = sum_over_blocks<FormSums>(cells, threads, execution, [&](Range block) {
        FormSums part{form_over(simd, weights, u, v, block), 0, 0};
        if (mass.mean_weight() != 0) {
            part.u_averages = averages_over(simd, u, block);
            part.v_averages =
                u.data() == v.data() ? part.u_averages : averages_over(simd, v, block);
        }
        return part;
    });
    const long double u_mean = sums.u_averages / static_cast<long double>(cells);
    return static_cast<double>(mass.scale() * sums.form +
                               mass.mean_weight() * u_mean * sums.v_averages);
}

template <class T>
double integral_of(const Grid& grid, std::span<const T> u, const Execution& execution) {
    require_size("u", u.size(), grid);
    const Kernels<T>& simd = kernels<T>(execution);
    const int threads = team_size(execution, grid.cells(), tuning::threaded_pass_cells);
    const auto sum =
        sum_over_blocks<long double>(grid.cells(), threads, execution,
                                     [&](Range block) { return averages_over(simd, u, block); });
    return static_cast<double>(grid.dx() * sum);
}

} // namespace

double energy(const Mass& mass, std::span<const double> u, const Execution& execution) {
    return inner_product(mass, u, u, execution);
}

double energy(const Mass& mass, std::span<const float> u, const Execution& execution) {
    return inner_product(mass, u, u, execution);
}

double inner(const Mass& mass, std::span<const double> u, std::span<const double> v,
             const Execution& execution) {
    return inner_product(mass, u, v, execution);
}

double inner(const Mass& mass, std::span<const float> u, std::span<const float> v,
             const Execution& execution) {
    return inner_product(mass, u, v, execution);
}

double integral(const Grid& grid, std::span<const double> u, const Execution& execution) {
    return integral_of(grid, u, execution);
}

double integral(const Grid& grid, std::span<const float> u, const Execution& execution) {
    return integral_of(grid, u, execution);
}

} // namespace afsbp
