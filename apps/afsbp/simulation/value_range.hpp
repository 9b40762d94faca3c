// The range of a scalar state, and what a limited run says when it leaves it.
#pragma once

#include "support/values.hpp"

#include <afsbp/conservation_law.hpp>

#include <exception>

namespace afsbp::cli {

struct ValueRange {
    double low;
    double high;
};

/// Collective. A value may lie beyond a bound by rounding, where the flux need not be defined, so
/// the range is cut back to the bounds.
[[nodiscard]] ValueRange range_of(Values u, const Limiter& limiter = {});

/// `epsilon` is that of the state's type. A side on which the user has set a bound is left alone.
void warn_of_overshoot(const Limiter& limiter, ValueRange first, ValueRange last, double epsilon);

/// For a run that began within `first`, and has failed.
void advise_bounds(const std::exception_ptr& failure, const Limiter& limiter, ValueRange first);

} // namespace afsbp::cli
