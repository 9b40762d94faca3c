#include "operators/flux.hpp"

#include "runtime/checks.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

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

constexpr int most_magnifications = 4;
constexpr double least_width = 1e-280; // of a range that can be divided without underflow

struct ValueRange {
    double low;
    double high;
};

// f and f' at equally spaced values.
struct FluxSamples {
    static constexpr int parts = 256;

    FluxSamples(const Flux& flux, ValueRange range) {
        for (int i = 0; i <= parts; ++i) {
            u[i] = std::lerp(range.low, range.high, static_cast<double>(i) / parts);
        }
        flux(u, f, speed);
        for (const double value : speed) {
            largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
        }
    }

    // A smaller change of f' may be the error of a numerical derivative.
    [[nodiscard]] double noise() const { return 1e-7 * largest; }

    // A peak of f' between two samples shows in their secant.
    [[nodiscard]] std::optional<ValueRange> hidden_peak() const {
        int steepest = 1;
        for (int i = 2; i <= parts; ++i) {
            steepest =
                std::abs(f[i] - f[i - 1]) > std::abs(f[steepest] - f[steepest - 1]) ? i : steepest;
        }
        const double secant = (f[steepest] - f[steepest - 1]) / (u[parts] - u[0]) * parts;
        if (std::abs(secant - speed[steepest - 1]) + std::abs(secant - speed[steepest]) >
            0.1 * largest) {
            return ValueRange{u[std::max(steepest - 2, 0)], u[std::min(steepest + 1, parts)]};
        }
        return std::nullopt;
    }

    double u[parts + 1];
    double f[parts + 1];
    double speed[parts + 1];
    double largest = 0; // of the finite |f'|
};

WaveSpeeds sampled_speeds(const Flux& flux, ValueRange range, int magnifications) {
    const FluxSamples samples(flux, range);
    if (!std::ranges::all_of(samples.speed, [](double value) { return std::isfinite(value); })) {
        return {std::numeric_limits<double>::quiet_NaN(), false};
    }
    double least = samples.speed[0];
    double most = samples.speed[0];
    double rise = 0;
    double fall = 0;
    for (const double speed : samples.speed) {
        least = std::min(least, speed);
        most = std::max(most, speed);
        rise = std::max(rise, speed - least);
        fall = std::max(fall, most - speed);
    }
    const WaveSpeeds found{samples.largest, std::min(rise, fall) <= samples.noise()};
    const std::optional<ValueRange> peak = samples.hidden_peak();
    if (magnifications == 0 || !peak) {
        return found;
    }
    const WaveSpeeds closer = sampled_speeds(flux, *peak, magnifications - 1);
    return {std::max(closer.largest, found.largest),
            found.is_convex_or_concave && closer.is_convex_or_concave};
}

// The maximum of sign f' beside a sample. It looks only at multiples of ever smaller powers of 16,
// so that the result does not depend on where the samples lay.
Inflection refined_inflection(const Flux& flux, const FluxSamples& samples, int at, double sign) {
    constexpr int side = 16;
    const double low = samples.u[std::max(at - 1, 0)];
    const double high = samples.u[at + 1];
    double step = std::exp2(4 * std::floor(std::logb(std::max((high - low) / 2, least_width)) / 4));
    Inflection best{std::round(samples.u[at] / step) * step, 0};
    // A smooth extremum is flat to rounding over 1e-8 of its place, unless that is 0.
    for (int level = 0; level < 10 && (level == 0 || step > 1e-9 * std::abs(best.u)); ++level) {
        double u[2 * side + 1];
        double f[2 * side + 1];
        double speed[2 * side + 1];
        for (int i = 0; i <= 2 * side; ++i) {
            u[i] = std::clamp(best.u + (i - side) * step, low, high);
        }
        flux(u, f, speed);
        int top = side;
        for (int i = 0; i <= 2 * side; ++i) {
            const bool is_better =
                !std::isfinite(speed[top]) || sign * speed[i] > sign * speed[top];
            top = is_better && std::isfinite(speed[i]) ? i : top;
        }
        best = {u[top], std::abs(speed[top])};
        step /= side;
    }
    return best;
}

// Calls visit(sample, sign) at each maximum of sign f' that stands out of the noise on both sides.
template <class Visit> void for_each_turn(const FluxSamples& samples, const Visit& visit) {
    for (const double sign : {1.0, -1.0}) {
        double valley = std::numeric_limits<double>::infinity();
        bool has_risen = false;
        int top = 0;
        for (int i = 0; i <= FluxSamples::parts; ++i) {
            const double height = sign * samples.speed[i];
            if (!std::isfinite(height)) {
                continue;
            }
            if (!has_risen) {
                valley = std::min(valley, height);
                has_risen = height > valley + samples.noise();
                top = i;
            } else if (height > sign * samples.speed[top]) {
                top = i;
            } else if (height < sign * samples.speed[top] - samples.noise()) {
                visit(top, sign);
                has_risen = false;
                valley = height;
            }
        }
    }
}

} // namespace

std::span<const Inflection> detail::InflectionFinder::between(const Flux& flux, double low,
                                                              double high) {
    if (flux.is_burgers() || !(high - low > least_width) || !std::isfinite(high - low)) {
        return {};
    }
    // Rounded inwards by less than a thousandth, a state's range stays the same for many steps.
    const double unit = std::exp2(std::logb(high - low) - 10);
    const std::array rounded{std::ceil(low / unit) * unit, std::floor(high / unit) * unit};
    if (rounded != searched_) {
        forget(); // the flux may throw
        count_ = 0;
        std::optional<ValueRange> range = ValueRange{rounded[0], rounded[1]};
        for (int level = 0; range && level <= most_magnifications; ++level) {
            const FluxSamples samples(flux, *range);
            for_each_turn(samples, [&](int at, double sign) {
                if (count_ < found_.size()) {
                    found_[count_++] = refined_inflection(flux, samples, at, sign);
                }
            });
            range = samples.hidden_peak();
        }
        searched_ = rounded;
    }
    return std::span(found_).first(count_);
}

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
    return sampled_speeds(flux, {low, high}, most_magnifications);
}

} // namespace afsbp
