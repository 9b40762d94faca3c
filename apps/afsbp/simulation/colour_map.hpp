#pragma once

#include "plots/figure.hpp"

#include <afsbp/grid_2d.hpp>

#include <span>

namespace afsbp::cli {

/// Collective: the picture of a state in two dimensions, from each rank's slab.
template <Real T> [[nodiscard]] ColourMap colour_map(const Slab& slab, std::span<const T> u);

} // namespace afsbp::cli
