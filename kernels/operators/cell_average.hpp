#pragma once

#include <afsbp/projection.hpp>

#include <cstddef>

namespace afsbp::detail {

// A point on a function's graph.
struct Sample {
    double x;
    double value;
};

struct Average {
    double value;
    double error = 0;     // estimated, over the parts where the quadrature gave up
    double magnitude = 0; // of f
};

// Into how many panels each cell is cut before the quadrature adapts: a power of two.
std::size_t panels_per_cell(const Grid& grid);

// The mean of f between two samples: four calls of f a panel where the grid resolves it well.
Average cell_average(const Function& f, Sample left, Sample right, std::size_t panels);

} // namespace afsbp::detail
