#pragma once

#include "runtime/reduce.hpp"
#include "runtime/tuning.hpp"
#include "simd/kernels.hpp"

#include <afsbp/conservation_law.hpp>

#include <cmath>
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
    LawKernel(const Flux& flux, Scheme scheme, const Execution& execution);

    // The callback sees y only from cell `begin` to before `end`, and the result is valid for one
    // cell less on either side.
    void take(const LawStage<T>& stage, Index width, Index begin, Index end) const;

    // The largest |f'| at up to a tile's finite points; NaN if f' is not finite there.
    [[nodiscard]] double wave_speed(const T* points, Index count) const;

    const Kernels<T>& simd;

private:
    const Kernels<double>& for_speeds_;
    const Flux& flux_;
    bool upwind_;
};

} // namespace afsbp::detail
