#include "operators/stencil_algebra.hpp"
#include "runtime/checks.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/periodic.hpp"
#include "runtime/team.hpp"
#include "runtime/tuning.hpp"

#include <afsbp/operators.hpp>
#include <afsbp/projection.hpp>

#include <cstdint>

namespace afsbp {
namespace {

using namespace detail;

template <class T> constexpr Index per_line = line_bytes / sizeof(T);

template <class T> T narrow(const char* name, double value) {
    if (!(std::abs(value) <= std::numeric_limits<T>::max())) {
        reject(name, " is ", value, ", which overflows the state's type");
    }
    return static_cast<T>(value);
}

template <class T> StencilWeights<T> weights_for(const Operator& op, double alpha, double beta) {
    constexpr const char* name = "alpha times an entry of the operator";
    const double factor = alpha * op.scale();
    StencilWeights<T> weights{};
    weights.beta = narrow<T>("beta", beta);
    for (const int row : {0, 1}) {
        weights.centre[row] = narrow<T>(name, factor * row_sum(op.stencil(), row));
        for (int offset = -reach; offset <= reach; ++offset) {
            if (const double tap = entry(op.stencil(), row, offset); tap != 0) {
                weights.tap[reach + offset][row] = narrow<T>(name, factor * tap);
                weights.first = std::min(weights.first, offset);
                weights.last = std::max(weights.last, offset);
            }
        }
    }
    return weights;
}

// The whole cache lines of `out` whose stencils do not wrap around.
template <class T> Range interior_of(std::span<T> out) {
    const auto address = reinterpret_cast<std::uintptr_t>(out.data()) + reach * sizeof(T);
    const std::size_t begin = reach + (round_up(address, line_bytes) - address) / sizeof(T);
    if (begin + reach > out.size()) {
        return {0, 0};
    }
    constexpr auto line = static_cast<std::size_t>(per_line<T>);
    return {begin, begin + (out.size() - reach - begin) / line * line};
}

// The few values at either end go through the same kernel by way of small buffers, so that a
// result does not depend on the alignment of the spans.
template <class T>
void run_edge(const Kernels<T>& simd, const StencilWeights<T>& weights, std::span<const T> u,
              std::span<const T> w, std::span<T> out, Range edge) {
    constexpr Index capacity = 2 * per_line<T>;
    static_assert(capacity >= per_line<T> + 2 * reach - 1);
    const auto first = static_cast<Index>(edge.begin);
    const auto count = static_cast<Index>(edge.size());
    T window[capacity + 2 * reach] = {};
    alignas(line_bytes) T result[capacity] = {};
    copy_periodic(u, first - reach, count + 2 * reach, window);
    if (weights.beta != 0) {
        std::copy_n(w.data() + first, count, result);
    }
    simd.stencil(weights, window + reach, result, result, capacity, static_cast<int>(first & 1),
                 false);
    std::copy_n(result, count, out.data() + first);
}

template <class T>
void run_stage(const Operator& op, std::span<const T> u, std::span<const T> w, std::span<T> out,
               double alpha, double beta, const Execution& execution) {
    const Grid& grid = op.grid();
    require_size("u", u.size(), grid);
    require_size("out", out.size(), grid);
    require_size("w", w.size(), grid);
    require_finite("alpha", alpha);
    require_finite("beta", beta);
    if (overlap<T>(u, out)) {
        reject("out overlaps u, at a distance of ", out.data() - u.data(), " values");
    }
    if (w.data() != out.data() && overlap<T>(w, out)) {
        reject("out overlaps w, at a distance of ", out.data() - w.data(), " values");
    }
    const Kernels<T>& simd = kernels<T>(execution);
    StencilWeights<T> weights = weights_for<T>(op, alpha, beta);
    if (op.mean_weight() != 0) {
        const double mean = integral(grid, u, execution) / grid.length();
        weights.offset[1] = static_cast<T>(alpha * op.mean_weight() * mean);
    }

    // An output that is read as well is in the cache already.
    const bool streaming =
        out.size_bytes() > tuning::streaming_bytes && (weights.beta == 0 || w.data() != out.data());
    const Range interior = interior_of(out);
    const int threads = team_size(execution, grid.cells(), tuning::threaded_pass_cells);
    run_team(threads, execution, [&](const Team& team) {
        constexpr auto line = static_cast<std::size_t>(per_line<T>);
        const Range lines = team.share(interior.size() / line);
        const std::size_t first = interior.begin + lines.begin * line;
        if (team.leads()) {
            run_edge(simd, weights, u, w, out, {0, interior.begin});
        }
        simd.stencil(weights, u.data() + first, w.data() + first, out.data() + first,
                     static_cast<Index>(lines.size() * line), static_cast<int>(first & 1),
                     streaming);
        if (team.rank == team.size - 1) {
            run_edge(simd, weights, u, w, out, {interior.end, out.size()});
        }
    });
}

} // namespace

void apply(const Operator& op, std::span<const double> u, std::span<double> out, double alpha,
           double beta, const Execution& execution) {
    run_stage<double>(op, u, out, out, alpha, beta, execution);
}

void apply(const Operator& op, std::span<const float> u, std::span<float> out, double alpha,
           double beta, const Execution& execution) {
    run_stage<float>(op, u, out, out, alpha, beta, execution);
}

void stage(const Operator& op, std::span<const double> u, std::span<const double> w,
           std::span<double> out, double alpha, double beta, const Execution& execution) {
    run_stage(op, u, w, out, alpha, beta, execution);
}

void stage(const Operator& op, std::span<const float> u, std::span<const float> w,
           std::span<float> out, double alpha, double beta, const Execution& execution) {
    run_stage(op, u, w, out, alpha, beta, execution);
}

} // namespace afsbp
