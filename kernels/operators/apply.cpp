#include "domain/size_checks.hpp"
#include "operators/map_lines.hpp"
#include "operators/stencil_weights.hpp"
#include "runtime/dispatch.hpp"

#include <afsbp/operators.hpp>
#include <afsbp/subdomain.hpp>

namespace afsbp {
namespace {

using namespace detail;

template <class T>
[[gnu::always_inline]] inline void require_arrays(const Subdomain& part, std::span<const T> u,
                                                  std::span<const T> w, std::span<T> out) {
    require_size("u", u.size(), part);
    require_size("out", out.size(), part);
    require_size("w", w.size(), part);
    require_apart<T>("u", u, out);
    if (w.data() != out.data()) {
        require_apart<T>("w", w, out);
    }
}

template <class T>
[[gnu::noinline]] void stage_on(const Subdomain& part, const Operator& op, const HaloView<T>& u,
                                std::span<const T> w, std::span<T> out, double alpha, double beta,
                                const Execution& execution) {
    require_arrays(part, u.own(), w, out);
    const Kernels<T>& simd = kernels<T>(execution);
    StencilWeights<T> weights;
    set_weights(weights, op, alpha, beta);
    if (op.mean_weight() != 0) {
        const double mean = integral(part, u.own(), execution) / op.grid().length();
        weights.offset[1] = static_cast<T>(alpha * op.mean_weight() * mean);
    }

    map_lines<T>(u, weights.beta != 0 ? w : std::span<const T>(), out, execution,
                 [&](const Lines<T>& lines) { simd.stencil(weights, lines); });
}

// A small grid takes one call of the kernel, which wraps round the ends itself.
template <class T>
[[gnu::flatten]] void run_stage(const Operator& op, std::span<const T> u, std::span<const T> w,
                                std::span<T> out, double alpha, double beta,
                                const Execution& execution) {
    const Subdomain whole(op.grid());
    if (whole.cells() > tuning::small_grid_cells || whole.size() < Lines<T>::shortest_period ||
        op.mean_weight() != 0) {
        stage_on(whole, op, HaloView<T>(u), w, out, alpha, beta, execution);
        return;
    }
    require_arrays(whole, u, w, out);
    StencilWeights<T> weights;
    set_weights(weights, op, alpha, beta);
    const Kernels<T>& simd = kernels<T>(execution);
    run_alone(execution, [&] {
        simd.stencil(weights, {.u = u.data(),
                               .w = weights.beta != 0 ? w.data() : nullptr,
                               .out = out.data(),
                               .count = std::ssize(u),
                               .is_period = true});
    });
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
