#include "runtime/checks.hpp"

#include <afsbp/conservation_law.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp {
namespace {

using namespace detail;

struct Estimate {
    double value;
    double error; // relative to the slopes nearby
};

// Richardson's extrapolation of three central differences, to sixth order.
Estimate derivative_with(const Function& f, double u, double h) {
    double slope[3];
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    for (int n = 0; n < 3; ++n) {
        const double right = u + (1 << n) * h;
        const double left = u - (1 << n) * h;
        const double f_right = f(right);
        const double f_left = f(left);
        slope[n] = (f_right - f_left) / (right - left);
        lowest = std::min({lowest, f_left, f_right});
        highest = std::max({highest, f_left, f_right});
    }
    const double fine = slope[0] + (slope[0] - slope[1]) / 3;
    const double coarse = slope[1] + (slope[1] - slope[2]) / 3;
    const double correction = (fine - coarse) / 15;
    return {fine + correction,
            correction == 0 ? 0 : std::abs(correction) / ((highest - lowest) / (8 * h))};
}

// The scale of f is unknown, so the step shrinks until the estimate settles or rounding takes over.
double differentiate(const Function& f, double u) {
    Estimate best{std::numeric_limits<double>::quiet_NaN(), 1};
    double h = 0.00371 * std::max(std::abs(u), 1.0); // no round number, which f's period might be
    for (int attempt = 0; attempt < 20 && u + h != u; ++attempt, h /= 8) {
        const Estimate estimate = derivative_with(f, u, h);
        if (estimate.error < best.error) {
            best = estimate;
        } else if (best.error < 1e-6) {
            break;
        }
        if (best.error < 1e-10) {
            break;
        }
    }
    return best.value;
}

WaveSpeeds sampled_speeds(const Flux& flux, double low, double high, int magnifications) {
    constexpr int parts = 256;
    double u[parts + 1];
    double f[parts + 1];
    double speed[parts + 1];
    for (int i = 0; i <= parts; ++i) {
        u[i] = std::lerp(low, high, static_cast<double>(i) / parts);
    }
    flux(u, f, speed);
    if (!std::ranges::all_of(speed, [](double value) { return std::isfinite(value); })) {
        return {std::numeric_limits<double>::quiet_NaN(), false};
    }
    double least = speed[0];
    double most = speed[0];
    double rise = 0;
    double fall = 0;
    int steepest = 1;
    for (int i = 1; i <= parts; ++i) {
        least = std::min(least, speed[i]);
        most = std::max(most, speed[i]);
        rise = std::max(rise, speed[i] - least);
        fall = std::max(fall, most - speed[i]);
        steepest =
            std::abs(f[i] - f[i - 1]) > std::abs(f[steepest] - f[steepest - 1]) ? i : steepest;
    }
    const double largest = std::max(-least, most);
    // Less than this may be the error of a numerical f'.
    const WaveSpeeds found{largest, std::min(rise, fall) <= 1e-7 * largest};

    // A peak of f' between two samples shows in their secant.
    const double secant = (f[steepest] - f[steepest - 1]) / (high - low) * parts;
    if (magnifications == 0 ||
        !(std::abs(secant - speed[steepest - 1]) + std::abs(secant - speed[steepest]) >
          0.1 * largest)) {
        return found;
    }
    const WaveSpeeds closer = sampled_speeds(flux, u[std::max(steepest - 2, 0)],
                                             u[std::min(steepest + 1, parts)], magnifications - 1);
    return {std::max(closer.largest, largest),
            found.is_convex_or_concave && closer.is_convex_or_concave};
}

} // namespace

Flux::Flux(Callback callback) : callback_(std::move(callback)) {
    if (!callback_) {
        reject("the flux's callback is empty");
    }
}

Flux Flux::pointwise(const Function& f, const Function& derivative) {
    if (!f) {
        reject("the flux's function is empty");
    }
    const Function numerical = [f](double u) { return differentiate(f, u); };
    return Flux([f, derivative = derivative ? derivative : numerical](
                    std::span<const double> u, std::span<double> values, std::span<double> speeds) {
        std::transform(u.begin(), u.end(), values.begin(), std::cref(f));
        std::transform(u.begin(), u.end(), speeds.begin(), std::cref(derivative));
    });
}

Flux Flux::burgers() {
    Flux flux = pointwise([](double u) { return u * u / 2; }, [](double u) { return u; });
    flux.is_burgers_ = true;
    return flux;
}

void Flux::operator()(std::span<const double> u, std::span<double> f,
                      std::span<double> derivative) const {
    if (f.size() != u.size() || derivative.size() != u.size()) {
        reject("u has ", u.size(), " values, but f has ", f.size(), " and its derivative ",
               derivative.size());
    }
    callback_(u, f, derivative);
}

WaveSpeeds wave_speeds(const Flux& flux, double low, double high) {
    if (!(low <= high) || !std::isfinite(low) || !std::isfinite(high)) {
        reject("[", low, ", ", high, "] is no finite interval of values");
    }
    if (flux.is_burgers()) {
        return {std::max(-low, high), true};
    }
    return sampled_speeds(flux, low, high, 4);
}

} // namespace afsbp
