// Adaptive quadrature on many rectangles at once, so that f gets long batches.
#pragma once

#include "projection/rectangle.hpp"

namespace afsbp::detail {

// About the most values of f that a panel takes.
inline constexpr std::int64_t max_panel_values = 2'000'000;

struct PanelMeans {
    double corner = 0;
    Place edges{}; // along the lower and the left one
    long double mean = 0;
    double error = 0; // estimated, where the quadrature gave up
    double magnitude = 0;
};

// `magnitude` is that of f on the domain. A panel's result does not depend on the others.
std::vector<PanelMeans> means_over(std::span<const Rectangle> panels, const Rectangle& domain,
                                   double magnitude, Evaluations& f);

} // namespace afsbp::detail
