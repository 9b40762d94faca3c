// Where a flux turns between convex and concave.
#pragma once

#include "simd/kernels.hpp"

#include <afsbp/conservation_law.hpp>

#include <array>
#include <span>

namespace afsbp::detail {

// Finds the extrema of f' without allocating, and searches again only when the range has moved.
class InflectionFinder {
public:
    // Those between two values, as far as samples like wave_speeds' show them; some may come twice.
    // Values at which f' is not finite are passed over. The result depends on the arguments alone,
    // and holds until the next call.
    std::span<const Inflection> between(const Flux& flux, double low, double high);

    // Needed before a call with another flux.
    void forget() { searched_ = {}; }

private:
    std::array<double, 2> searched_{};
    // As many as the samples can tell apart. Clearing them would show on a small grid.
    std::array<Inflection, 256> found_;
    std::size_t count_ = 0;
};

} // namespace afsbp::detail
