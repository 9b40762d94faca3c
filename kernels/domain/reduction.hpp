#pragma once

#include "runtime/reduce.hpp"
#include "runtime/scaled_sums.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>

namespace afsbp::detail {

// All that threads and ranks tell each other after a pass, so that one allreduce carries it.
struct Reduction {
    bool threw = false;
    bool stop = false;
    // Whether `digest`, of what the ranks were asked to do, is not the same on all.
    bool differ = false;
    std::uint64_t digest = 0;
    // The first of the pass's steps that left the state not finite, or 0.
    int failed_step = 0;
    double maximum = 0;
    // Of the values that a limited law can take in the next step.
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    long double sum = 0;
    // Last, because only those in use are sent.
    ScaledSums products;

    // Clears what a pass adds to.
    void begin_pass(std::size_t product_count) {
        failed_step = 0;
        maximum = 0;
        lowest = std::numeric_limits<double>::infinity();
        highest = -lowest;
        products.clear(product_count);
    }

    // 0 is no failure.
    void add_failure(int step) {
        failed_step = failed_step == 0 || (step != 0 && step < failed_step) ? step : failed_step;
    }

    void add_extent(double low, double high) {
        lowest = std::min(lowest, low);
        highest = std::max(highest, high);
    }

    void add(const Reduction& other) {
        threw = threw || other.threw;
        stop = stop || other.stop;
        differ = differ || other.differ || digest != other.digest;
        add_failure(other.failed_step);
        maximum = max_or_nan(maximum, other.maximum);
        add_extent(other.lowest, other.highest);
        sum += other.sum;
        products.add(other.products);
    }
};

} // namespace afsbp::detail
