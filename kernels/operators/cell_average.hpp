#pragma once

#include <afsbp/projection.hpp>

namespace afsbp::detail {

// A point on a function's graph.
struct Sample {
    double x;
    double value;
};

// The mean of f between two samples: four calls of f in all where the grid resolves it well.
double cell_average(const Function& f, Sample left, Sample right);

} // namespace afsbp::detail
