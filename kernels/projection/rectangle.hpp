// A rectangle of the plane, and the two ways to find f's mean over it.
#pragma once

#include "projection/cell_average.hpp"
#include "projection/segments.hpp"

namespace afsbp::detail {

struct Rectangle {
    Place low;
    Place high;
};

// The product of two fine rules.
struct RectangleRule {
    // The nodes, and four probes beyond each edge.
    static constexpr std::int64_t values = 11 * 11 + 4 * 4;

    double corner = 0;
    Place edges{}; // the means along the lower and the left edge
    double mean = 0;
    Place tails{};        // along each axis
    double surprise = 0;  // of the probes, to the polynomial through the nodes
    double magnitude = 0; // about the largest |f|

    [[nodiscard]] double tail() const { return std::max(tails[0], tails[1]); }
};

// Writes x and y of the rule's nodes and probes. No probe leaves the domain.
void place_box_nodes(const Rectangle& box, const Rectangle& domain, double* x, double* y);
RectangleRule apply_box_rule(const Rectangle& box, const Rectangle& domain, const double* values);

// A box's edges are numbered 2 side + axis: lower, left, upper, right.
using EdgeMeans = std::span<const SegmentMean, 4>;

inline Segment edge_of(const Rectangle& box, std::size_t edge, Allowance& allowance, double weight,
                       int pieces) {
    const std::size_t axis = edge % 2;
    const double across = (edge < 2 ? box.low : box.high)[1 - axis];
    return {&allowance, axis, box.low[axis], box.high[axis], across, weight, pieces};
}

// The mean over a box that a curve of jumps or kinks crosses, from means along slices. These run
// across the curve, and the box is cut into strips where the curve meets their ends. So the mean
// along a slice is smooth within a strip, unless the curve has a corner or turns back.
//
//     +------+-------+
//     | | | |:| | | ||      :  the border of two strips
//     |-.._| :| | | ||      |  slices
//     | | |`.:| | | ||
//     +------+-------+
class Slices {
public:
    Slices(const Rectangle& box, EdgeMeans edges);

    // Without the two that are edges.
    [[nodiscard]] std::size_t count() const;
    void append_to(std::vector<Segment>& segments, Allowance& allowance, double weight) const;
    [[nodiscard]] Average mean(EdgeMeans edges, std::span<const SegmentMean> slices) const;

private:
    Rectangle box_;
    std::size_t axis_;
    std::vector<double> borders_;
};

} // namespace afsbp::detail
