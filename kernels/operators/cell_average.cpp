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
constexpr int max_splits = 512;

// Changes below this fraction of f that twice in a row do not shrink with the interval are f's own
// noise, as from a function evaluated in float.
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

// An interval's two halves, and how much they changed its mean.
struct Split {
    Interval left;
    Interval right;
    double weight; // of the right half: rounding may leave the two unequal
    double change;

    [[nodiscard]] double blend(double left_mean, double right_mean) const {
        return left_mean + weight * (right_mean - left_mean);
    }
    [[nodiscard]] double mean() const { return blend(left.mean, right.mean); }
};

class Refinement {
public:
    explicit Refinement(const Function& f) : f_(f) {}

    Split split(const Interval& whole) {
        if (splits_ == max_splits || whole.middle.x <= whole.left.x ||
            whole.middle.x >= whole.right.x) {
            return {whole, whole, 0, 0};
        }
        ++splits_;
        Split halves{evaluate(f_, whole.left, whole.middle),
                     evaluate(f_, whole.middle, whole.right),
                     (whole.right.x - whole.middle.x) / (whole.right.x - whole.left.x), 0};
        halves.change = std::abs(halves.mean() - whole.mean);
        magnitude_ = std::max({magnitude_, halves.left.magnitude, halves.right.magnitude});
        return halves;
    }

    // `share` is the part of the cell that the two halves cover.
    double mean(const Split& halves, double share, bool stalled_before) {
        if (!(halves.change * share > epsilon * magnitude_)) {
            return halves.mean();
        }
        const Split left = split(halves.left);
        const Split right = split(halves.right);
        // A jump or a kink lies in one half only, and a smooth function stalls only by accident.
        const bool stalled = std::min(left.change, right.change) > halves.change / 16 &&
                             std::max(left.change, right.change) <= noise_ceiling * magnitude_;
        if (stalled && stalled_before) {
            return halves.blend(left.mean(), right.mean());
        }
        const double left_mean = mean(left, share / 2, stalled);
        return halves.blend(left_mean, mean(right, share / 2, stalled));
    }

private:
    const Function& f_;
    double magnitude_ = 0;
    int splits_ = 0;
};

} // namespace

double cell_average(const Function& f, Sample left, Sample right) {
    const Interval cell = evaluate(f, left, right);
    // A NaN ends here too.
    if (!(cell.simpson_gap > rounding_level(cell))) {
        return cell.mean;
    }
    Refinement refinement(f);
    return refinement.mean(refinement.split(cell), 1, false);
}

} // namespace afsbp::detail
