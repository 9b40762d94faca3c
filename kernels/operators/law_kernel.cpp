#include "operators/law_kernel.hpp"

#include "runtime/checks.hpp"
#include "runtime/dispatch.hpp"

#include <afsbp/subdomain.hpp>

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

// A bound beyond the range of T is none.
template <class T> T bound_in(double bound) {
    return std::abs(bound) > std::numeric_limits<T>::max()
               ? std::copysign(std::numeric_limits<T>::infinity(), bound > 0 ? T{1} : T{-1})
               : static_cast<T>(bound);
}

} // namespace

template <class T>
LawKernel<T>::LawKernel(const Flux& flux, const Execution& execution)
    : simd(kernels<T>(execution)), for_speeds_(kernels<double>(execution)), flux_(flux) {}

template <class T>
LawKernel<T>::LawKernel(const ConservationLaw& law, const Execution& execution)
    : LawKernel(law.flux, execution) {
    upwind_ = law.scheme == Scheme::upwind;
    reach_ = static_cast<Index>(ghost_width(law).left);
    if (!law.limiter) {
        return;
    }
    if (!upwind_) {
        reject("a limiter needs the upwind scheme, not the central one");
    }
    if (!(law.limiter->lower < law.limiter->upper)) {
        reject("the lower bound ", law.limiter->lower, " must be less than the upper bound ",
               law.limiter->upper);
    }
    is_limited_ = true;
    bounds_ = {bound_in<T>(law.limiter->lower), bound_in<T>(law.limiter->upper)};
}

template <class T>
void LawKernel<T>::take_limited(const Stage<T>& stage, Index width, Index begin, Index end) const {
    constexpr Index line = per_line<T>;
    constexpr int arrays = 8;
    alignas(line_bytes) T memory[arrays * (max_law_width<T> + line) + line];
    const auto array = [&](int n) { return memory + line + n * (width + line); };
    for (int n = 0; n < arrays; ++n) {
        array(n)[-1] = array(n)[width] = 0;
    }
    const LimitedCells<T> cells{bounds_,  is_bounded(), array(0), array(1), array(2),
                                array(3), array(4),     array(5), array(6), array(7)};
    simd.limit_cells(stage.y, width, cells);
    if (flux_.is_burgers()) {
        simd.limited_burgers_stage(stage, width, cells);
        return;
    }
    alignas(line_bytes) double tables[2][3 * max_law_width<T> + per_line<double>];
    double* const f = tables[0] + per_line<double>;
    double* const speed = tables[1] + per_line<double>;
    // The cells outside stand still.
    Index filled = -1;
    const auto fill_up_to = [&](Index place) {
        std::fill(f + filled, f + place, 0.0);
        std::fill(speed + filled, speed + place, 0.0);
    };
    const auto tabulate = [&](const T* values, Index place, Index count) {
        fill_up_to(place);
        filled = place + count;
        // The flux may be undefined beyond a bound, where rounding can take a value.
        T inside[max_law_width<T>];
        if (cells.is_bounded) {
            std::transform(values, values + count, inside, [bounds = bounds_](T value) {
                return std::min(std::max(value, bounds.lowest), bounds.highest);
            });
        }
        call_flux(flux_, cells.is_bounded ? inside : values, count, f + place, speed + place);
    };
    tabulate(stage.y + begin, begin, end - begin);
    tabulate(stage.y + width + begin, width + begin, end - begin);
    tabulate(cells.middle + begin + 2, 2 * width + begin + 2, end - begin - 4);
    fill_up_to(3 * width);
    simd.limited_tabulated_stage({f, speed, inflections_.data(), std::ssize(inflections_)}, stage,
                                 width, cells);
}

template <class T>
void LawKernel<T>::take(const Stage<T>& stage, Index width, Index begin, Index end) const {
    if (is_limited_) {
        take_limited(stage, width, begin, end);
        return;
    }
    if (flux_.is_burgers()) {
        simd.burgers_stage(upwind_, stage, width);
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
    simd.tabulated_stage(upwind_, speed, stage, width);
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
