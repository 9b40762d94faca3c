#include "operators/law_kernel.hpp"

#include "runtime/dispatch.hpp"

#include <algorithm>
#include <limits>
#include <type_traits>

namespace afsbp::detail {
namespace {

template <class T>
void call_flux(const Flux& flux, const T* points, Index count, double* f, double* speed) {
    const auto size = static_cast<std::size_t>(count);
    if constexpr (std::is_same_v<T, double>) {
        flux({points, size}, {f, size}, {speed, size});
    } else {
        double widened[max_law_width<T>];
        std::copy_n(points, count, widened);
        flux({widened, size}, {f, size}, {speed, size});
    }
}

} // namespace

template <class T>
LawKernel<T>::LawKernel(const Flux& flux, Scheme scheme, const Execution& execution)
    : simd(kernels<T>(execution)), for_speeds_(kernels<double>(execution)), flux_(flux),
      upwind_(scheme == Scheme::upwind) {}

template <class T>
void LawKernel<T>::take(const LawStage<T>& stage, Index width, Index begin, Index end) const {
    if (flux_.is_burgers()) {
        simd.law(upwind_, nullptr, stage, width);
        return;
    }
    alignas(line_bytes) double speed[2 * max_law_width<T> + per_line<double>];
    double* const f = speed + width;
    call_flux(flux_, stage.y + begin, end - begin, f + begin, speed + begin);
    // The cells outside stand still.
    std::fill(speed, speed + begin, 0.0);
    std::fill(speed + end - 1, speed + width, 0.0);
    std::fill(f, f + begin, f[begin]);
    std::fill(f + end, f + width + per_line<double>, f[end - 1]);
    simd.law(upwind_, speed, stage, width);
}

template <class T> double LawKernel<T>::wave_speed(const T* points, Index count) const {
    if (flux_.is_burgers()) {
        return simd.largest_magnitude(points, count);
    }
    double f[max_law_width<T>];
    double speed[max_law_width<T>];
    call_flux(flux_, points, count, f, speed);
    return for_speeds_.all_finite(speed, count) ? for_speeds_.largest_magnitude(speed, count)
                                                : std::numeric_limits<double>::quiet_NaN();
}

template class LawKernel<double>;
template class LawKernel<float>;

} // namespace afsbp::detail
