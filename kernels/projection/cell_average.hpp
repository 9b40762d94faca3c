#pragma once

#include <afsbp/projection.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <tuple>
#include <vector>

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

// A piece of the domain, with the quadrature rule's result on it.
struct Interval {
    Sample left;
    Sample right;
    Sample middle{};
    double mean = 0;
    double simpson_gap = 0; // how far Simpson's rule is from `mean`
    double magnitude = 0;   // the largest |f| seen
};

// The five-point Gauss-Lobatto rule has its nodes at -1, -lobatto_node, 0, lobatto_node and 1.
inline constexpr double lobatto_node = 0.65465367070797714380; // sqrt(3/7)

struct LobattoRule {
    double mean;
    double simpson_gap;
};

inline LobattoRule lobatto(double left, double before, double middle, double after, double right) {
    // Relative to the middle value, so that a constant comes out exactly.
    const double ends = (left - middle) + (right - middle);
    const double inner = (before - middle) + (after - middle);
    const double correction = ends * (1.0 / 20) + inner * (49.0 / 180);
    return {middle + correction, std::abs(correction - ends * (1.0 / 6))};
}

// Keeps the larger error, and of two equal ones the first in the state, so the order of the calls
// does not matter.
inline void merge(QuadratureReport& report, const QuadratureReport& other) {
    const double magnitude = std::max(report.magnitude, other.magnitude);
    if (other.error > 0 && std::tuple(-other.error, other.y, other.x) <
                               std::tuple(-report.error, report.y, report.x)) {
        report = other;
    }
    report.magnitude = magnitude;
}

// Into how many panels each cell is cut before the quadrature adapts: a power of two.
std::size_t panels_per_cell(const Grid& grid);

// The means of f over consecutive cells, from as few calls as possible: four values a panel where
// the grid resolves f well. A cell's result does not depend on the others.
class CellAverages {
public:
    // f must outlive this.
    CellAverages(const BatchFunction& f, std::size_t panels) : f_(f), panels_(panels) {}

    // Takes the cells' edges and f there. The result is valid until the next call.
    std::span<const Average> between(std::span<const double> edges, std::span<const double> values);

private:
    void cut_into_panels(std::span<const double> edges, std::span<const double> values);
    void refine_rough_panels();
    void join_panels();

    const BatchFunction& f_;
    std::size_t panels_;
    std::vector<Interval> intervals_;
    std::vector<Average> averages_;
    // Of the panels that the rule has not resolved.
    std::vector<std::size_t> rough_;
    std::vector<Interval> halves_;
    // For the calls of f.
    std::vector<double> scratch_;
};

} // namespace afsbp::detail
