#pragma once

#include "runtime/reduce.hpp"
#include "runtime/tuning.hpp"
#include "simd/kernels.hpp"

#include <afsbp/conservation_law.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace afsbp::detail {

// The most cells in a tile of a conservation law. A tile `width` cells wide holds that many points
// and then as many averages; the width is a multiple of a cache line.
template <class T> inline constexpr Index max_law_width = tuning::law_tile_bytes / (2 * sizeof(T));

template <class T> constexpr Index law_width(Index cells) {
    return static_cast<Index>(round_up(static_cast<std::size_t>(cells), per_line<T>));
}

// A conservation law on a tile, with the built-in flux or by way of the user's callback.
template <class T> class LawKernel {
public:
    // The flux must outlive this.
    LawKernel(const Flux& flux, const Execution& execution);
    // Throws for a limiter that does not suit.
    LawKernel(const ConservationLaw& law, const Execution& execution);

    [[nodiscard]] bool is_limited() const { return is_limited_; }
    // The limiter's, in T. They are infinite where there are none.
    [[nodiscard]] const Extent<T>& bounds() const { return bounds_; }
    [[nodiscard]] bool is_bounded() const {
        return std::isfinite(bounds_.lowest) || std::isfinite(bounds_.highest);
    }
    // Whether the limiter must be told of the flux's inflections. They must outlive their use.
    [[nodiscard]] bool needs_inflections() const { return is_limited_ && !flux_.is_burgers(); }
    void set_inflections(std::span<const Inflection> inflections) { inflections_ = inflections; }
    // The flux may be undefined beyond a bound, where rounding can take a value.
    [[nodiscard]] double within_bounds(double value) const {
        return std::clamp<double>(value, bounds_.lowest, bounds_.highest);
    }
    // How many cells a stage uses up on either side.
    [[nodiscard]] Index reach() const { return reach_; }

    // The callback sees y only from cell `begin` to before `end`, and the result is valid for
    // reach() cells less on either side. With a limiter, y needs a line to spare at both ends.
    void take(const Stage<T>& stage, Index width, Index begin, Index end) const;

    // The largest |f'| at up to a tile's finite points; NaN if f' is not finite there.
    [[nodiscard]] double wave_speed(const T* points, Index count) const;

    const Kernels<T>& simd;

private:
    void take_limited(const Stage<T>& stage, Index width, Index begin, Index end) const;

    const Kernels<double>& for_speeds_;
    const Flux& flux_;
    bool upwind_ = true;
    bool is_limited_ = false;
    Index reach_ = 1;
    Extent<T> bounds_{-std::numeric_limits<T>::infinity(), std::numeric_limits<T>::infinity()};
    std::span<const Inflection> inflections_;
};

} // namespace afsbp::detail
