// Adaptive five-point Gauss-Lobatto quadrature. A closed rule, because an open one is blind to a
// jump near the end of an interval, and because a cell's end values are known anyway.
#include "projection/cell_average.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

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

// Applies the rule to intervals of which only the ends are known.
void evaluate(const BatchFunction& f, std::span<Interval> parts, std::vector<double>& scratch) {
    const std::size_t count = 3 * parts.size();
    scratch.resize(std::max(scratch.size(), 2 * count));
    double* x = scratch.data();
    for (const Interval& part : parts) {
        const double radius = (part.right.x - part.left.x) / 2;
        const double middle = part.left.x + radius;
        *x++ = middle - lobatto_node * radius;
        *x++ = middle;
        *x++ = middle + lobatto_node * radius;
    }
    f({scratch.data(), count}, {x, count});
    x = scratch.data();
    for (Interval& part : parts) {
        const double before = x[count];
        const double middle = x[count + 1];
        const double after = x[count + 2];
        const LobattoRule rule = lobatto(part.left.value, before, middle, after, part.right.value);
        part.middle = {x[1], middle};
        part.mean = rule.mean;
        part.simpson_gap = rule.simpson_gap;
        const double at_ends = std::max(std::abs(part.left.value), std::abs(part.right.value));
        const double at_nodes = std::max(std::abs(before), std::abs(after));
        const double inside = std::max(at_nodes, std::abs(middle));
        part.magnitude = std::max(at_ends, inside);
        x += 3;
    }
}

// The spacing of doubles there, as a fraction of the interval.
double resolution(const Interval& part) {
    const double position = std::max(std::abs(part.left.x), std::abs(part.right.x));
    return epsilon * (position / (part.right.x - part.left.x));
}

// Whether the rule's error may exceed what rounding f and its argument does. Not so for a NaN.
bool is_rough(const Interval& part, double magnitude) {
    const double excess = part.simpson_gap - epsilon * magnitude;
    return excess > 0 && excess > std::abs(part.right.value - part.left.value) * resolution(part);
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

Split split_of(const Interval& whole, const Interval& left, const Interval& right) {
    const double mean = blend(whole.left.x, whole.middle.x, whole.right.x, left.mean, right.mean);
    return {left, right, mean, std::abs(mean - whole.mean)};
}

// Globally adaptive, as QUADPACK's QAG: the interval with the largest error is bisected next, so a
// budget that runs out has been spent evenly.
class Refinement {
public:
    Refinement(const BatchFunction& f, std::vector<double>& scratch, const Interval& panel,
               double magnitude)
        : f_(f), scratch_(scratch), panel_(panel), magnitude_(magnitude) {}

    Average run(const Split& first) {
        add(first);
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
        Interval quarters[] = {{halves.left.left, halves.left.middle},
                               {halves.left.middle, halves.left.right},
                               {halves.right.left, halves.right.middle},
                               {halves.right.middle, halves.right.right}};
        evaluate(f_, quarters, scratch_);
        Split left = split_of(halves.left, quarters[0], quarters[1]);
        Split right = split_of(halves.right, quarters[2], quarters[3]);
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

    const BatchFunction& f_;
    std::vector<double>& scratch_;
    const Interval& panel_;
    std::priority_queue<Open> open_;
    long double integral_ = 0;
    long double width_ = 0;
    double error_ = 0;
    double magnitude_;
};

} // namespace

std::size_t panels_per_cell(const Grid& grid) {
    return std::bit_ceil((min_panels + grid.cells() - 1) / grid.cells());
}

std::span<const Average> CellAverages::between(std::span<const double> edges,
                                               std::span<const double> values) {
    cut_into_panels(edges, values);
    evaluate(f_, intervals_, scratch_);
    refine_rough_panels();
    join_panels();
    return {averages_.data(), edges.size() - 1};
}

// By halving all cells, as often as it takes.
void CellAverages::cut_into_panels(std::span<const double> edges, std::span<const double> values) {
    const std::size_t cells = edges.size() - 1;
    intervals_.resize(cells * panels_);
    for (std::size_t cell = 0; cell < cells; ++cell) {
        intervals_[cell * panels_].left = {edges[cell], values[cell]};
        intervals_[cell * panels_].right = {edges[cell + 1], values[cell + 1]};
    }
    for (std::size_t stride = panels_; stride > 1; stride /= 2) {
        const std::size_t count = intervals_.size() / stride;
        scratch_.resize(std::max(scratch_.size(), 2 * count));
        for (std::size_t n = 0; n < count; ++n) {
            const Interval& whole = intervals_[n * stride];
            scratch_[n] = whole.left.x + (whole.right.x - whole.left.x) / 2;
        }
        f_({scratch_.data(), count}, {scratch_.data() + count, count});
        for (std::size_t n = 0; n < count; ++n) {
            Interval& whole = intervals_[n * stride];
            const Sample middle{scratch_[n], scratch_[count + n]};
            intervals_[n * stride + stride / 2] = {middle, std::exchange(whole.right, middle)};
        }
    }
}

void CellAverages::refine_rough_panels() {
    averages_.resize(intervals_.size());
    rough_.clear();
    halves_.clear();
    for (std::size_t first = 0; first < intervals_.size(); first += panels_) {
        // A tail far below the rest of its cell needs no digits of its own.
        double scale = 0;
        for (std::size_t n = first; panels_ > 1 && n < first + panels_; ++n) {
            scale = std::max(
                {scale, std::abs(intervals_[n].left.value), std::abs(intervals_[n].right.value)});
        }
        for (std::size_t n = first; n < first + panels_; ++n) {
            const Interval& panel = intervals_[n];
            averages_[n] = {panel.mean, 0, std::max(panel.magnitude, scale)};
            if (is_rough(panel, averages_[n].magnitude) && is_divisible(panel)) {
                rough_.push_back(n);
                halves_.insert(halves_.end(),
                               {{panel.left, panel.middle}, {panel.middle, panel.right}});
            }
        }
    }
    // For a smooth f one bisection is the last, so all panels share a call for it.
    if (!rough_.empty()) {
        evaluate(f_, halves_, scratch_);
    }
    for (std::size_t k = 0; k < rough_.size(); ++k) {
        const Interval& panel = intervals_[rough_[k]];
        Average& average = averages_[rough_[k]];
        average = Refinement(f_, scratch_, panel, average.magnitude)
                      .run(split_of(panel, halves_[2 * k], halves_[2 * k + 1]));
    }
}

// Pairwise, the way that they were cut.
void CellAverages::join_panels() {
    for (std::size_t stride = 1; stride < panels_; stride *= 2) {
        for (std::size_t n = 0; 2 * n * stride < intervals_.size(); ++n) {
            const double left = intervals_[2 * n * stride].left.x;
            const double middle = intervals_[(2 * n + 1) * stride].left.x;
            const double right = intervals_[(2 * n + 2) * stride - 1].right.x;
            const Average first = averages_[2 * n];
            const Average second = averages_[2 * n + 1];
            averages_[n] = {
                left < right ? blend(left, middle, right, first.value, second.value) : first.value,
                (first.error + second.error) / 2, std::max(first.magnitude, second.magnitude)};
        }
    }
}

} // namespace afsbp::detail
