// Adaptive five-point Gauss-Lobatto quadrature. A closed rule, because an open one is blind to a
// jump near the end of an interval, and because a cell's end values are known anyway.
#include "operators/cell_average.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <queue>

namespace afsbp::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// The domain has at least this many panels. The rule's nodes are less than a third of a panel
// apart, so they meet every feature that is 1/3000 of the domain wide.
constexpr std::size_t min_panels = 1000;

// For each panel. Enough to close in on five jumps to the last bit of x, or on a dozen kinks.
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

// The spacing of doubles there, as a fraction of the interval.
double resolution(const Interval& part) {
    const double position = std::max(std::abs(part.left.x), std::abs(part.right.x));
    return epsilon * (position / (part.right.x - part.left.x));
}

// What rounding f and its argument does to a mean over this interval.
double rounding_level(const Interval& part, double magnitude) {
    const double rise = std::abs(part.right.value - part.left.value);
    return epsilon * magnitude + rise * resolution(part);
}

bool is_divisible(const Interval& part) {
    return part.left.x < part.middle.x && part.middle.x < part.right.x;
}

// A mean from those on both sides of `middle`, which rounding may leave unequal in width.
double blend(double left, double middle, double right, double left_mean, double right_mean) {
    return left_mean + (right - middle) / (right - left) * (right_mean - left_mean);
}

// An interval's two halves, and how much they changed its mean.
struct Split {
    Interval left;
    Interval right;
    double mean;
    double change;
    bool stalled = false; // the change did not shrink from that of the interval's parent

    [[nodiscard]] double width() const { return right.right.x - left.left.x; }
    [[nodiscard]] double magnitude() const { return std::max(left.magnitude, right.magnitude); }
};

Split bisect(const Function& f, const Interval& whole) {
    const Interval left = evaluate(f, whole.left, whole.middle);
    const Interval right = evaluate(f, whole.middle, whole.right);
    const double mean = blend(whole.left.x, whole.middle.x, whole.right.x, left.mean, right.mean);
    return {left, right, mean, std::abs(mean - whole.mean)};
}

// Globally adaptive, as QUADPACK's QAG: the interval with the largest error is bisected next, so a
// budget that runs out has been spent evenly.
class Refinement {
public:
    Refinement(const Function& f, const Interval& panel, double magnitude)
        : f_(f), panel_(panel), magnitude_(magnitude) {}

    Average run() {
        add(bisect(f_, panel_));
        for (int splits = 1; !open_.empty(); splits += 2) {
            const Split worst = open_.top().halves;
            open_.pop();
            if (splits >= max_splits || !refine(worst)) {
                accept(worst);
                error_ += share(worst) * worst.change;
            }
        }
        // No quadrature places a jump better than to the last bits of x.
        const bool at_rounding = error_ <= 8 * resolution(panel_) * magnitude_;
        return {static_cast<double>(integral_ / width_), at_rounding ? 0 : error_, magnitude_};
    }

private:
    struct Open {
        double error;
        Split halves;

        bool operator<(const Open& other) const { return error < other.error; }
    };

    [[nodiscard]] double share(const Split& halves) const {
        return halves.width() / (panel_.right.x - panel_.left.x);
    }

    void accept(const Split& halves) {
        integral_ += static_cast<long double>(halves.width()) * halves.mean;
        width_ += halves.width();
    }

    void add(const Split& halves) {
        // Weighted, or the values beside a pole would excuse any error.
        magnitude_ = std::max(magnitude_, share(halves) * halves.magnitude());
        // A NaN is accepted, and so reaches the result.
        if (const double error = share(halves) * halves.change; error > epsilon * magnitude_) {
            open_.push({error, halves});
        } else {
            accept(halves);
        }
    }

    // Replaces an interval by its halves, unless x has no more digits or a node falls on a pole.
    bool refine(const Split& halves) {
        if (!is_divisible(halves.left) || !is_divisible(halves.right)) {
            return false;
        }
        Split left = bisect(f_, halves.left);
        Split right = bisect(f_, halves.right);
        if (std::isinf(left.magnitude()) || std::isinf(right.magnitude())) {
            return false;
        }
        // A jump or a kink lies in one half only, and a smooth function stalls only by accident.
        left.stalled = right.stalled =
            std::min(left.change, right.change) > halves.change / 16 &&
            std::max(left.change, right.change) <= noise_ceiling * magnitude_;
        if (left.stalled && halves.stalled) {
            accept(left);
            accept(right);
        } else {
            add(left);
            add(right);
        }
        return true;
    }

    const Function& f_;
    const Interval& panel_;
    std::priority_queue<Open> open_;
    long double integral_ = 0;
    long double width_ = 0;
    double error_ = 0;
    double magnitude_;
};

// `scale` is the largest |f| known elsewhere in the cell. A tail far below it needs no digits of
// its own.
Average panel_average(const Function& f, Sample left, Sample right, double scale) {
    const Interval panel = evaluate(f, left, right);
    const double magnitude = std::max(panel.magnitude, scale);
    // A NaN ends here too.
    if (!(panel.simpson_gap > rounding_level(panel, magnitude)) || !is_divisible(panel)) {
        return {panel.mean, 0, magnitude};
    }
    return Refinement(f, panel, magnitude).run();
}

Average composite_average(const Function& f, Sample left, Sample right, std::size_t panels,
                          double scale) {
    const double x = left.x + (right.x - left.x) / 2;
    if (panels == 1 || x <= left.x || x >= right.x) {
        return panel_average(f, left, right, scale);
    }
    const Sample middle{x, f(x)};
    scale = std::max({scale, std::abs(left.value), std::abs(middle.value), std::abs(right.value)});
    const Average first = composite_average(f, left, middle, panels / 2, scale);
    const Average second = composite_average(f, middle, right, panels / 2, scale);
    return {blend(left.x, x, right.x, first.value, second.value), (first.error + second.error) / 2,
            std::max(first.magnitude, second.magnitude)};
}

} // namespace

std::size_t panels_per_cell(const Grid& grid) {
    return std::bit_ceil((min_panels + grid.cells() - 1) / grid.cells());
}

Average cell_average(const Function& f, Sample left, Sample right, std::size_t panels) {
    return composite_average(f, left, right, panels, 0);
}

} // namespace afsbp::detail
