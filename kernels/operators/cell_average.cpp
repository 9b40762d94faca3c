// Adaptive five-point Gauss-Lobatto quadrature. A closed rule, because an open one is blind to a
// jump near the end of an interval, and because a cell's end values are known anyway.
#include "operators/cell_average.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// Enough to close in on several jumps in one cell, to the last bit of x.
constexpr int max_splits = 256;

// Changes below this fraction of f that do not shrink with the interval are f's own noise, as
// from a function evaluated in float.
constexpr double noise_ceiling = 1e-6;

struct Interval {
    Sample left;
    Sample middle;
    Sample right;
    double mean;
    double simpson_gap; // how far Simpson's rule is from `mean`
    double magnitude;   // the largest |f| seen
};

Interval evaluate(const Function& f, Sample left, Sample right) {
    constexpr double node = 0.65465367070797714380; // sqrt(3/7)
    const double radius = (right.x - left.x) / 2;
    const Sample middle{left.x + radius, f(left.x + radius)};
    const double before = f(middle.x - node * radius);
    const double after = f(middle.x + node * radius);
    // Relative to the middle value, so that a constant comes out exactly.
    const double ends = (left.value - middle.value) + (right.value - middle.value);
    const double inner = (before - middle.value) + (after - middle.value);
    const double correction = ends * (1.0 / 20) + inner * (49.0 / 180);
    return {left,
            middle,
            right,
            middle.value + correction,
            std::abs(correction - ends * (1.0 / 6)),
            std::max({std::abs(left.value), std::abs(right.value), std::abs(middle.value),
                      std::abs(before), std::abs(after)})};
}

// What rounding f and its argument does to a mean over this interval.
double rounding_level(const Interval& part) {
    const double rise = std::abs(part.right.value - part.left.value);
    const double position = std::max(std::abs(part.left.x), std::abs(part.right.x));
    return epsilon * (part.magnitude + rise * (position / (part.right.x - part.left.x)));
}

class Refinement {
public:
    Refinement(const Function& f, const Interval& cell) : f_(f), magnitude_(cell.magnitude) {}

    // `share` is the part of the cell that `whole` covers.
    double mean(const Interval& whole, double share, double earlier_change) {
        if (splits_ == max_splits || whole.middle.x <= whole.left.x ||
            whole.middle.x >= whole.right.x) {
            return whole.mean;
        }
        ++splits_;
        const Interval left = evaluate(f_, whole.left, whole.middle);
        const Interval right = evaluate(f_, whole.middle, whole.right);
        magnitude_ = std::max({magnitude_, left.magnitude, right.magnitude});
        // Rounding may leave the halves unequal.
        const double weight = (right.right.x - right.left.x) / (whole.right.x - whole.left.x);
        const double halves = left.mean + weight * (right.mean - left.mean);
        const double change = std::abs(halves - whole.mean);
        const bool is_noise = change <= noise_ceiling * magnitude_ && change > earlier_change / 4;
        if (!(change * share > epsilon * magnitude_) || is_noise) {
            return halves;
        }
        const double left_mean = mean(left, share / 2, change);
        return left_mean + weight * (mean(right, share / 2, change) - left_mean);
    }

private:
    const Function& f_;
    double magnitude_;
    int splits_ = 0;
};

} // namespace

double cell_average(const Function& f, Sample left, Sample right) {
    const Interval cell = evaluate(f, left, right);
    // A NaN ends here too.
    if (!(cell.simpson_gap > rounding_level(cell))) {
        return cell.mean;
    }
    return Refinement(f, cell).mean(cell, 1, std::numeric_limits<double>::infinity());
}

} // namespace afsbp::detail
