#include "domain/size_checks.hpp"
#include "operators/map_lines.hpp"
#include "runtime/dispatch.hpp"
#include "scheme/stencil_algebra.hpp"

#include <afsbp/operators.hpp>
#include <afsbp/subdomain.hpp>

namespace afsbp {
namespace {

using namespace detail;

// Summation by parts turns the taps into weights on the differences of neighbours.
template <class T> StencilWeights<T> weights_for(const Operator& op, double alpha, double beta) {
    const double factor = alpha * op.scale();
    const auto narrow = [&](double value) {
        return narrow_to<T>("alpha times an entry of the operator", factor * value);
    };
    StencilWeights<T> weights{};
    weights.beta = narrow_to<T>("beta", beta);
    for (const int row : {0, 1}) {
        weights.centre[row] = narrow(row_sum(op.stencil(), row));
        double behind = 0;
        double ahead = 0;
        for (int distance = reach; distance > 0; --distance) {
            behind -= entry(op.stencil(), row, -distance);
            ahead += entry(op.stencil(), row, distance);
            if (behind != 0) {
                weights.difference[reach - distance][row] = narrow(behind);
                weights.first = std::min(weights.first, -distance);
            }
            if (ahead != 0) {
                weights.difference[reach + distance - 1][row] = narrow(ahead);
                weights.last = std::max(weights.last, distance);
            }
        }
    }
    return weights;
}

template <class T>
void stage_on(const Subdomain& part, const Operator& op, const HaloView<T>& u, std::span<const T> w,
              std::span<T> out, double alpha, double beta, const Execution& execution) {
    require_size("u", u.own().size(), part);
    require_size("out", out.size(), part);
    require_size("w", w.size(), part);
    require_finite("alpha", alpha);
    require_finite("beta", beta);
    require_apart<T>("u", u.own(), out);
    if (w.data() != out.data()) {
        require_apart<T>("w", w, out);
    }
    const Kernels<T>& simd = kernels<T>(execution);
    StencilWeights<T> weights = weights_for<T>(op, alpha, beta);
    if (op.mean_weight() != 0) {
        const double mean = integral(part, u.own(), execution) / op.grid().length();
        weights.offset[1] = static_cast<T>(alpha * op.mean_weight() * mean);
    }

    map_lines<T>(u, weights.beta != 0 ? w : std::span<const T>(), out, execution,
                 [&](const Lines<T>& lines) { simd.stencil(weights, lines); });
}

template <class T>
void run_stage(const Operator& op, std::span<const T> u, std::span<const T> w, std::span<T> out,
               double alpha, double beta, const Execution& execution) {
    stage_on(Subdomain(op.grid()), op, HaloView<T>(u), w, out, alpha, beta, execution);
}

template <class T>
void run_stage(const Operator& op, const Ghosted<T>& u, std::span<const T> w, std::span<T> out,
               double alpha, double beta, const Execution& execution) {
    require_local(op);
    const Subdomain part = require_ghosted("u", u, op.grid(), ghost_width(op));
    require_ghosts_apart(u, out);
    stage_on(part, op, HaloView<T>(u), w, out, alpha, beta, execution);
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

void apply(const Operator& op, const Ghosted<double>& u, std::span<double> out, double alpha,
           double beta, const Execution& execution) {
    run_stage<double>(op, u, out, out, alpha, beta, execution);
}

void apply(const Operator& op, const Ghosted<float>& u, std::span<float> out, double alpha,
           double beta, const Execution& execution) {
    run_stage<float>(op, u, out, out, alpha, beta, execution);
}

void stage(const Operator& op, const Ghosted<double>& u, std::span<const double> w,
           std::span<double> out, double alpha, double beta, const Execution& execution) {
    run_stage(op, u, w, out, alpha, beta, execution);
}

void stage(const Operator& op, const Ghosted<float>& u, std::span<const float> w,
           std::span<float> out, double alpha, double beta, const Execution& execution) {
    run_stage(op, u, w, out, alpha, beta, execution);
}

} // namespace afsbp
