// The means of f along many segments of the plane, which are refined together.
#pragma once

#include "projection/user_function.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace afsbp::detail {

// Roughness below this fraction of |f| is not followed. A smooth f is then exact to rounding.
inline constexpr double resolved_fraction = 1e-9;

// Roughness below this fraction of |f| that does not shrink with the interval is f's own noise.
inline constexpr double noise_fraction = 1e-6;

// x and y.
using Place = std::array<double, 2>;

// Collects places for one call of f.
class Evaluations {
public:
    explicit Evaluations(const UserFunction& f) : f_(f) {}

    void resize(std::size_t count) {
        count_ = count;
        storage_.resize(std::max(storage_.size(), 3 * count));
    }
    [[nodiscard]] double* along(std::size_t axis) { return storage_.data() + axis * count_; }
    // The values are valid until the next resize.
    [[nodiscard]] double* evaluate() {
        f_({along(0), count_}, {along(1), count_}, {along(2), count_});
        return along(2);
    }

private:
    const UserFunction& f_;
    std::size_t count_ = 0;
    std::vector<double> storage_;
};

// A node that falls on a pole says nothing about the mean. Those beside it show if there is one.
inline void drop_poles(std::span<double> values) {
    for (double& value : values) {
        value = std::isinf(value) ? 0 : value;
    }
}

// What all the work on one panel shares.
struct Allowance {
    std::int64_t values = 0; // of f, that may still be taken
    double magnitude = 0;    // of f
    double tolerance = 0;    // a fraction of it

    // Also true for a NaN, which so reaches the result.
    [[nodiscard]] bool resolves(double tail, double mean) const {
        return !(tail > tolerance * std::max(magnitude, std::abs(mean)));
    }
};

// Parallel to an axis.
struct Segment {
    Allowance* allowance;
    std::size_t axis;
    double begin;
    double end;
    double across; // the other coordinate
    double weight; // in the panel's mean, at most
    int pieces;    // that it is cut into before the quadrature adapts
};

struct SegmentMean {
    long double value = 0;
    double error = 0; // estimated, over the pieces that were given up on
    int splits = 0;
    bool is_noisy = false;
    std::vector<double> breaks; // the jumps and kinks that the bisection closed in on
};

// For each segment. Enough for ten jumps, or a hundred waves.
inline constexpr int max_segment_splits = 512;

// A result depends only on the segments that share its allowance, and on their order.
std::vector<SegmentMean> means_along(std::span<const Segment> segments, Evaluations& f);

} // namespace afsbp::detail
