// The sums over a state: energy, inner product and integral.
#include "domain/halo_view.hpp"
#include "domain/size_checks.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/reduce.hpp"
#include "scheme/stencil_algebra.hpp"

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
double form_over(const Kernels<T>& simd, const FormWeights& weights, const HaloView<T>& u,
                 const HaloView<T>& v, Range cells) {
    const auto begin = static_cast<Index>(2 * cells.begin);
    const auto end = static_cast<Index>(2 * cells.end);
    const Index last_ones = std::clamp(std::ssize(u.own()) - form_margin, begin, end);
    double sum =
        simd.form(weights, u.own().data() + begin, v.own().data() + begin, last_ones - begin);
    if (const Index rest = end - last_ones; rest > 0) {
        T u_window[2 * form_margin];
        T v_window[2 * form_margin];
        u.copy(last_ones, rest + form_margin, u_window);
        v.copy(last_ones, rest + form_margin, v_window);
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
double inner_on(const Subdomain& part, const Mass& mass, const HaloView<T>& u, const HaloView<T>& v,
                const Execution& execution) {
    const std::size_t cells = part.cells();
    require_size("u", u.own().size(), part);
    require_size("v", v.own().size(), part);
    const Kernels<T>& simd = kernels<T>(execution);
    const FormWeights weights = weights_for(mass.stencil());
    const int threads = team_size(execution, cells, tuning::threaded_pass_cells);
    const auto sums = sum_over_blocks<FormSums>(cells, threads, execution, [&](Range block) {
        FormSums found{form_over(simd, weights, u, v, block), 0, 0};
        if (mass.mean_weight() != 0) {
            found.u_averages = averages_over(simd, u.own(), block);
            found.v_averages = u.own().data() == v.own().data()
                                   ? found.u_averages
                                   : averages_over(simd, v.own(), block);
        }
        return found;
    });
    const long double u_mean = sums.u_averages / static_cast<long double>(mass.grid().cells());
    return static_cast<double>(mass.scale() * sums.form +
                               mass.mean_weight() * u_mean * sums.v_averages);
}

template <class T>
double inner_product(const Mass& mass, std::span<const T> u, std::span<const T> v,
                     const Execution& execution) {
    return inner_on(Subdomain(mass.grid()), mass, HaloView<T>(u), HaloView<T>(v), execution);
}

template <class T>
double inner_product(const Mass& mass, const Ghosted<T>& u, const Ghosted<T>& v,
                     const Execution& execution) {
    require_local(mass);
    const GhostWidth width{.right = ghost_width(mass).right};
    const Subdomain part = require_ghosted("u", u, mass.grid(), width);
    require_ghosted("v", v, mass.grid(), width);
    return inner_on(part, mass, HaloView<T>(u), HaloView<T>(v), execution);
}

template <class T>
double integral_of(const Subdomain& part, std::span<const T> u, const Execution& execution) {
    require_size("u", u.size(), part);
    const Kernels<T>& simd = kernels<T>(execution);
    const int threads = team_size(execution, part.cells(), tuning::threaded_pass_cells);
    const auto sum =
        sum_over_blocks<long double>(part.cells(), threads, execution,
                                     [&](Range block) { return averages_over(simd, u, block); });
    return static_cast<double>(part.grid().dx() * sum);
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
    return integral_of(Subdomain(grid), u, execution);
}

double integral(const Grid& grid, std::span<const float> u, const Execution& execution) {
    return integral_of(Subdomain(grid), u, execution);
}

double energy(const Mass& mass, const Ghosted<double>& u, const Execution& execution) {
    return inner_product(mass, u, u, execution);
}

double energy(const Mass& mass, const Ghosted<float>& u, const Execution& execution) {
    return inner_product(mass, u, u, execution);
}

double inner(const Mass& mass, const Ghosted<double>& u, const Ghosted<double>& v,
             const Execution& execution) {
    return inner_product(mass, u, v, execution);
}

double inner(const Mass& mass, const Ghosted<float>& u, const Ghosted<float>& v,
             const Execution& execution) {
    return inner_product(mass, u, v, execution);
}

double integral(const Subdomain& part, std::span<const double> u, const Execution& execution) {
    return integral_of(part, u, execution);
}

double integral(const Subdomain& part, std::span<const float> u, const Execution& execution) {
    return integral_of(part, u, execution);
}

} // namespace afsbp
