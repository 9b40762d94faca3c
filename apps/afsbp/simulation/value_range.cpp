#include "simulation/value_range.hpp"

#include "support/console.hpp"
#include "support/process_group.hpp"
#include "support/signals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::cli {

ValueRange range_of(Values u, const Limiter& limiter) {
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    const auto widen = [&](auto values) {
        for (const double value : values) {
            low = std::min(low, value);
            high = std::max(high, value);
        }
    };
    std::visit(widen, u);
    low = -processes().max(-low);
    high = processes().max(high);
    return {std::clamp(low, limiter.lower, limiter.upper),
            std::clamp(high, limiter.lower, limiter.upper)};
}

void warn_of_overshoot(const Limiter& limiter, ValueRange first, ValueRange last, double epsilon) {
    const auto [low, high] = first;
    const double below = std::isfinite(limiter.lower) ? 0 : low - last.low;
    const double above = std::isfinite(limiter.upper) ? 0 : last.high - high;
    const double rounding = 64 * epsilon * std::max(-low, high);
    if (const double excess = std::max(below, above); excess > 0.01 * (high - low) + rounding) {
        warn(fmt::format("the result reaches {:.6g}, which is {:.1f}% beyond the initial range "
                         "[{:.6g}, {:.6g}]; --bounds LO HI keeps all values within a range",
                         below > above ? last.low : last.high, 100 * excess / (high - low), low,
                         high));
    }
}

void advise_bounds(const std::exception_ptr& failure, const Limiter& limiter, ValueRange first) {
    try {
        std::rethrow_exception(failure);
    } catch (const StepError&) {
        if (!std::isfinite(limiter.lower) || !std::isfinite(limiter.upper)) {
            warn(fmt::format("values may have left the initial range [{:.6g}, {:.6g}]; --bounds LO "
                             "HI keeps them within a range",
                             first.low, first.high));
        }
    } catch (const Interrupted&) {
        return;
    }
}

} // namespace afsbp::cli
