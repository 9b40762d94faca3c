#pragma once

#include "runtime/reduce.hpp"
#include "runtime/scaled_sums.hpp"
#include "runtime/tuning.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>

namespace afsbp::detail {

// What a trial of a step adds up for its γ, with the slopes k and in the problem's energy.
struct TrialSums {
    double gain = 0;      // Σ_i b_i <k_i, Σ_j a_ij k_j>
    double increment = 0; // <Σ b_i k_i, Σ b_i k_i>
    double state = 0;     // the size of the state, against which rounding is judged

    void add(const TrialSums& other) {
        gain += other.gain;
        increment += other.increment;
        state += other.state;
    }
};

// What the tiles at the open ends of a mesh tell all ranks. Every other tile leaves zeros.
struct EndReport {
    // The point value at the right end, which belongs to no cell.
    double end_point = 0;
    std::size_t steps = 0;
    // In each of the pass's steps.
    std::array<double, tuning::max_steps_per_pass> energy_out;

    void clear(std::size_t step_count) {
        end_point = 0;
        steps = step_count;
        std::fill_n(energy_out.begin(), steps, 0.0);
    }

    void add(const EndReport& other) {
        end_point += other.end_point;
        for (std::size_t step = 0; step < steps; ++step) {
            energy_out[step] += other.energy_out[step];
        }
    }
};

// The largest wave speeds of a balance law along each axis.
struct WaveReport {
    std::array<double, 2> in_stages{};
    std::array<double, 2> at_end{};

    void add(const WaveReport& other) {
        for (std::size_t axis = 0; axis < 2; ++axis) {
            in_stages[axis] = std::max(in_stages[axis], other.in_stages[axis]);
            at_end[axis] = std::max(at_end[axis], other.at_end[axis]);
        }
    }
};

// How much of a reduction's two lists a pass uses. It is the same on all ranks.
struct ReductionSize {
    std::size_t products = 0;
    std::size_t end_steps = 0;
};

// All that threads and ranks tell each other after a pass, so that one allreduce carries it.
struct Reduction {
    bool threw = false;
    bool stop = false;
    // Whether `digest`, of what the ranks were asked to do, is not the same on all.
    bool differ = false;
    // The first of the pass's steps that left the state not finite, or 0.
    int failed_step = 0;
    std::uint64_t digest = 0;
    double maximum = 0;
    // Of the values that a limited law can take in the next step.
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    long double sum = 0;
    TrialSums trial;
    WaveReport waves;
    // The lists come last, because only what is in use of them is sent.
    EndReport ends;
    ScaledSums products;

    // Clears what a pass adds to.
    void begin_pass(ReductionSize size) {
        failed_step = 0;
        maximum = 0;
        lowest = std::numeric_limits<double>::infinity();
        highest = -lowest;
        sum = 0;
        trial = {};
        waves = {};
        ends.clear(size.end_steps);
        products.clear(size.products);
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
        trial.add(other.trial);
        waves.add(other.waves);
        ends.add(other.ends);
        products.add(other.products);
    }

    // As a message, without the unused ends of the two lists. Returns its size.
    std::size_t pack(std::byte* message) const {
        std::memcpy(message, this, head_bytes());
        std::memcpy(message + head_bytes(), &products, product_bytes());
        return head_bytes() + product_bytes();
    }

    // Each part begins with the size of its list.
    void unpack(const std::byte* message) {
        std::memcpy(static_cast<void*>(this), message, offsetof(Reduction, ends.energy_out));
        std::memcpy(static_cast<void*>(this), message, head_bytes());
        std::memcpy(&products.size, message + head_bytes(), sizeof products.size);
        std::memcpy(static_cast<void*>(&products), message + head_bytes(), product_bytes());
    }

private:
    [[nodiscard]] std::size_t head_bytes() const {
        return offsetof(Reduction, ends.energy_out) + ends.steps * sizeof(double);
    }
    [[nodiscard]] std::size_t product_bytes() const {
        return offsetof(ScaledSums, sums) + products.size * sizeof(double);
    }
};

} // namespace afsbp::detail
