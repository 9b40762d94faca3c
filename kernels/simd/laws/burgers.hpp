// Burgers' right-hand side straight on interleaved data. It takes more operations than a tile of
// the general law, but spreads its stores evenly, which is what counts at the memory limit.
#pragma once

#include "scheme/coefficients.hpp"
#include "simd/apply/stencil.hpp"

namespace afsbp::detail {
namespace {

// The weight of u[i+k+1] - u[i+k] in a row whose taps add up to zero.
consteval double difference_weight(const Stencil::Row& row, int k) {
    double sum = 0;
    for (int offset = k + 1; offset <= reach; ++offset) {
        sum += coefficients::tap(row, offset);
    }
    return sum;
}

// factor (dx D u), for a derivative whose taps lie from First to Last.
template <class T, const Stencil& Taps, int First, int Last> class Derivative {
public:
    Derivative(T factor, int parity) {
        unroll<Last - First>([&](auto k) {
            constexpr T point = difference_weight(Taps.point, First + k);
            constexpr T average = difference_weight(Taps.average, First + k);
            weight_[k] = Batch<T>(factor) * alternating({point, average}, parity);
        });
    }

    template <class Differences> Batch<T> operator()(const Differences& differences) const {
        Batch<T> sum = weight_[0] * from<First>(differences);
        unroll<Last - First - 1>(
            [&](auto k) { sum = mul_add(weight_[k + 1], from<First + k + 1>(differences), sum); });
        return sum;
    }

private:
    Batch<T> weight_[Last - First];
};

// out = factor speed (dx D u), with D chosen by the sign of the speed. This holds for averages too,
// with the mean of the cell's two points as their speed. Reads u once and writes out once.
template <class T, bool Upwind>
[[gnu::flatten]] void burgers_loop(T factor, const Lines<T>& lines) {
    const Derivative<T, coefficients::central, -2, 2> central(factor, lines.parity);
    const Derivative<T, coefficients::minus, -2, 1> minus(factor, lines.parity);
    const Derivative<T, coefficients::plus, -1, 2> plus(factor, lines.parity);
    const Batch<T> half_on_averages = alternating({T{0}, T{0.5}}, lines.parity);

    map_differences<-2, 2>(lines, [=, u = lines.u](Index i, const auto& differences) {
        const Batch<T> speed =
            mul_add(half_on_averages, from<0>(differences) - from<-1>(differences), load(u + i));
        return speed * (Upwind ? select(speed > Batch<T>(0), minus(differences), plus(differences))
                               : central(differences));
    });
}

template <class T> void burgers(bool upwind, T factor, const Lines<T>& lines) {
    (upwind ? burgers_loop<T, true> : burgers_loop<T, false>)(factor, lines);
}

} // namespace
} // namespace afsbp::detail
