#include "projection/rectangle.hpp"

#include "projection/fine_rule.hpp"

namespace afsbp::detail {
namespace {

constexpr std::size_t box_nodes = fine_rule::size * fine_rule::size;

// The tip of a disc or a corner can reach into a box between two nodes. Probes this fraction of the
// box beyond its edges, in line with these nodes, meet the body that it belongs to.
constexpr double probe_distance = 0.25;
constexpr std::size_t probed_lines[] = {1, 4, 6, 9};

static_assert(RectangleRule::values == box_nodes + 4 * std::size(probed_lines));

double probe_beyond(const Rectangle& box, std::size_t edge) {
    const std::size_t axis = 1 - edge % 2;
    const double distance = probe_distance * (box.high[axis] - box.low[axis]);
    return edge < 2 ? box.low[axis] - distance : box.high[axis] + distance;
}

double clamped_probe(const Rectangle& box, const Rectangle& domain, std::size_t edge) {
    const std::size_t axis = 1 - edge % 2;
    return std::clamp(probe_beyond(box, edge), domain.low[axis], domain.high[axis]);
}

// The axis along which the breaks on the edges are least spread out, which so crosses their curve.
std::size_t axis_across_breaks(const Rectangle& box, EdgeMeans edges) {
    Rectangle hull{box.high, box.low};
    for (std::size_t edge = 0; edge < 4; ++edge) {
        for (const double along : edges[edge].breaks) {
            Place at = edge < 2 ? box.low : box.high;
            at[edge % 2] = along;
            for (std::size_t axis = 0; axis < 2; ++axis) {
                hull.low[axis] = std::min(hull.low[axis], at[axis]);
                hull.high[axis] = std::max(hull.high[axis], at[axis]);
            }
        }
    }
    return hull.high[0] - hull.low[0] < hull.high[1] - hull.low[1] ? 0 : 1;
}

} // namespace

void place_box_nodes(const Rectangle& box, const Rectangle& domain, double* x, double* y) {
    std::array<double, fine_rule::size> nodes[2];
    for (std::size_t i = 0; i < fine_rule::size; ++i) {
        nodes[0][i] = fine_rule::place(box.low[0], box.high[0], i);
        nodes[1][i] = fine_rule::place(box.low[1], box.high[1], i);
    }
    for (const double height : nodes[1]) {
        x = std::ranges::copy(nodes[0], x).out;
        y = std::fill_n(y, fine_rule::size, height);
    }
    for (std::size_t edge = 0; edge < 4; ++edge) {
        const double probe = clamped_probe(box, domain, edge);
        for (const std::size_t line : probed_lines) {
            *x++ = edge % 2 == 0 ? nodes[0][line] : probe;
            *y++ = edge % 2 == 0 ? probe : nodes[1][line];
        }
    }
}

RectangleRule apply_box_rule(const Rectangle& box, const Rectangle& domain, const double* values) {
    RectangleRule rule{.corner = values[0]};
    double rows[fine_rule::size];
    for (std::size_t line = 0; line < fine_rule::size; ++line) {
        const fine_rule::Result row = fine_rule::apply(values + line * fine_rule::size);
        const fine_rule::Result column = fine_rule::apply(values + line, fine_rule::size);
        rows[line] = row.mean;
        rule.tails = {std::max(rule.tails[0], row.tail), std::max(rule.tails[1], column.tail)};
        rule.magnitude = std::max({rule.magnitude, std::abs(row.mean), std::abs(column.mean)});
        if (line == 0) {
            rule.edges = {row.mean, column.mean};
        }
    }
    rule.mean = fine_rule::apply(rows).mean;

    static constexpr auto weights = lagrange_weights(fine_rule::nodes, -1 - 2 * probe_distance);
    for (std::size_t edge = 0; edge < 4; ++edge) {
        if (clamped_probe(box, domain, edge) != probe_beyond(box, edge)) {
            continue;
        }
        const std::size_t along = edge % 2 == 0 ? 1 : fine_rule::size;
        const std::size_t across = fine_rule::size / along;
        const double* const first = values + (edge < 2 ? 0 : fine_rule::last * across);
        const auto inwards = static_cast<std::ptrdiff_t>(across) * (edge < 2 ? 1 : -1);
        const double* probe = values + box_nodes + edge * std::size(probed_lines);
        for (const std::size_t line : probed_lines) {
            rule.surprise =
                std::max(rule.surprise, surprise(weights, *probe++, first + line * along, inwards));
        }
    }
    return rule;
}

Slices::Slices(const Rectangle& box, EdgeMeans edges)
    : box_(box),
      axis_(axis_across_breaks(box, edges)), borders_{box.low[1 - axis_], box.high[1 - axis_]} {
    for (const std::size_t edge : {1 - axis_, 3 - axis_}) {
        borders_.insert(borders_.end(), edges[edge].breaks.begin(), edges[edge].breaks.end());
    }
    std::ranges::sort(borders_);
}

// Neighbouring strips share a slice. If the slices on one side of it miss a thin part of a shape,
// one of the strips therefore sees a jump, and is not resolved.
std::size_t Slices::count() const {
    return (borders_.size() - 1) * fine_rule::last - 1;
}

void Slices::append_to(std::vector<Segment>& segments, Allowance& allowance, double weight) const {
    Segment slice = edge_of(box_, axis_, allowance, weight, 1);
    for (std::size_t n = 1; n <= count(); ++n) {
        const std::size_t strip = n / fine_rule::last;
        slice.across = fine_rule::place(borders_[strip], borders_[strip + 1], n % fine_rule::last);
        segments.push_back(slice);
    }
}

Average Slices::mean(EdgeMeans edges, std::span<const SegmentMean> slices) const {
    long double sum = 0;
    long double error = 0;
    long double width = 0;
    for (std::size_t strip = 0; strip + 1 < borders_.size(); ++strip) {
        double values[fine_rule::size];
        double slice_error = 0;
        for (std::size_t i = 0; i < fine_rule::size; ++i) {
            const std::size_t n = strip * fine_rule::last + i;
            const SegmentMean& slice = n == 0         ? edges[axis_]
                                       : n <= count() ? slices[n - 1]
                                                      : edges[2 + axis_];
            values[i] = static_cast<double>(slice.value);
            slice_error = std::max(slice_error, slice.error);
        }
        const fine_rule::Result rule = fine_rule::apply(values);
        const long double own = borders_[strip + 1] - borders_[strip];
        sum += own * rule.mean;
        error += own * (rule.tail + slice_error);
        width += own;
    }
    return {static_cast<double>(sum / width), static_cast<double>(error / width)};
}

} // namespace afsbp::detail
