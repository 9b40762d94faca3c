#include "operators/law_kernel.hpp"

#include "runtime/dispatch.hpp"

#include <algorithm>
#include <limits>

namespace afsbp::detail {
namespace {

template <class T> struct FluxValues {
    double f[max_law_width<T>];
    double speed[max_law_width<T>];

    FluxValues(const Flux& flux, const T* points, Index count) {
        const auto size = static_cast<std::size_t>(count);
        if constexpr (std::is_same_v<T, double>) {
            flux({points, size}, {f, size}, {speed, size});
        } else {
            double widened[max_law_width<T>];
            std::copy_n(points, count, widened);
            flux({widened, size}, {f, size}, {speed, size});
        }
    }
};

} // namespace

template <class T>
LawKernel<T>::LawKernel(const Flux& flux, Scheme scheme, const Execution& execution)
    : simd(kernels<T>(execution)), flux_(flux), upwind_(scheme == Scheme::upwind) {}

template <class T>
void LawKernel<T>::take(const LawStage<T>& stage, Index width, Index begin, Index end) const {
    if (!flux_.is_burgers()) {
        const FluxValues<T> values(flux_, stage.y + begin, end - begin);
        T* const k = stage.k;
        std::fill(k, k + begin, T{0});
        std::fill(k + end - 1, k + width + begin, T{0});
        std::fill(k + width + end - 1, k + 2 * width, T{0});
        for (Index i = 0; i + 1 < end - begin; ++i) {
            k[begin + i] = static_cast<T>(values.speed[i]);
            k[width + begin + i] = static_cast<T>(values.f[i + 1] - values.f[i]);
        }
    }
    simd.law(upwind_, flux_.is_burgers(), stage, width);
}

template <class T> double LawKernel<T>::wave_speed(const T* points, Index count) const {
    if (flux_.is_burgers()) {
        return simd.largest_magnitude(points, count);
    }
    const FluxValues<T> values(flux_, points, count);
    double largest = 0;
    for (Index i = 0; i < count; ++i) {
        largest = max_or_nan(largest, std::abs(values.speed[i]));
    }
    return std::isfinite(largest) ? largest : std::numeric_limits<double>::quiet_NaN();
}

template class LawKernel<double>;
template class LawKernel<float>;

} // namespace afsbp::detail
