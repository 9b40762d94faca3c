// The sums over a state: energy and inner product.
#include "domain/halo_view.hpp"
#include "domain/size_checks.hpp"
#include "operators/form_weights.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/reduce.hpp"

#include <afsbp/operators.hpp>

#include <algorithm>
#include <bit>

namespace afsbp {
namespace {

using namespace detail;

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

// As long as leaves every chunk a block. A mean weight reads each block again, from the cache.
std::size_t form_block_for(const Mass& mass, std::size_t cells) {
    const std::size_t longest =
        mass.mean_weight() != 0 ? tuning::sum_block_cells : tuning::form_block_cells;
    return std::clamp(std::bit_floor(cells / tuning::sum_chunks), tuning::sum_block_cells, longest);
}

template <class T>
[[gnu::noinline]] double inner_on(const Subdomain& part, const Mass& mass, const HaloView<T>& u,
                                  const HaloView<T>& v, const Execution& execution) {
    const std::size_t cells = part.cells();
    require_size("u", u.own().size(), part);
    require_size("v", v.own().size(), part);
    const Kernels<T>& simd = kernels<T>(execution);
    if (cells == 0) {
        return run_alone(execution, [] { return 0.0; });
    }
    const FormWeights weights = form_weights(mass);
    const Index size = std::ssize(u.own());
    T u_beyond[reach];
    T v_beyond[reach];
    u.copy(size, reach, u_beyond);
    v.copy(size, reach, v_beyond);
    const bool ends_alike = std::equal(u_beyond, u_beyond + reach, v_beyond);
    const int threads = team_size(execution, cells, tuning::threaded_pass_cells);
    const auto in_block = [&](Range block) {
        const auto first = static_cast<Index>(2 * block.begin);
        const FormRange<T> range{u.own().data() + first,
                                 v.own().data() + first,
                                 static_cast<Index>(2 * block.size()),
                                 size - first,
                                 u_beyond,
                                 ends_alike ? u_beyond : v_beyond};
        FormSums found{simd.form(weights, range), 0, 0};
        if (mass.mean_weight() != 0) {
            found.u_averages = averages_over(simd, u.own(), block);
            found.v_averages = u.own().data() == v.own().data()
                                   ? found.u_averages
                                   : averages_over(simd, v.own(), block);
        }
        return found;
    };
    const auto sums =
        sum_over_blocks<FormSums>(cells, threads, execution, in_block, form_block_for(mass, cells));
    const long double u_mean = sums.u_averages / static_cast<long double>(mass.grid().cells());
    return static_cast<double>(mass.scale() * sums.form +
                               mass.mean_weight() * u_mean * sums.v_averages);
}

template <class T>
double inner_product(const Mass& mass, std::span<const T> u, std::span<const T> v,
                     const Execution& execution) {
    const Subdomain whole(mass.grid());
    if (whole.cells() > tuning::form_block_cells || whole.size() < reach ||
        mass.mean_weight() != 0) {
        return inner_on(whole, mass, HaloView<T>(u), HaloView<T>(v), execution);
    }
    // A single block, which needs nothing but the kernel.
    require_size("u", u.size(), whole);
    require_size("v", v.size(), whole);
    const Kernels<T>& simd = kernels<T>(execution);
    return run_alone(execution, [&] {
        const Index size = std::ssize(u);
        return mass.scale() *
               simd.form(form_weights(mass), {u.data(), v.data(), size, size, u.data(), v.data()});
    });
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

} // namespace afsbp
