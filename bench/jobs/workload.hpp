// A job, set up by one contender on given arrays and ready to be timed.
#pragma once

#include "jobs/job.hpp"
#include "jobs/shares.hpp"

#include <chrono>
#include <cstdint>
#include <functional>
#include <numbers>
#include <span>

namespace afsbp::bench {

template <class T> struct Task {
    std::span<const T> u;
    std::span<T> out;
    Execution execution; // resolved
    int steps;

    [[nodiscard]] std::size_t cells() const { return u.size() / 2; }
    [[nodiscard]] Grid grid() const { return {0.0, 2 * std::numbers::pi, cells()}; }

    // For a job that works in `out`.
    [[nodiscard]] std::function<void()> copy_to_out() const {
        return [*this] { copy_on_threads(u, out, execution.threads); };
    }
};

// After load, run and store, the task's `out` holds the result; a sum stands in out[0].
// Only run is timed, so a contender may keep the state in a layout of its own.
struct Workload {
    std::function<void()> run;
    std::function<void()> load = [] {};
    std::function<void()> store = [] {};
};

// The library's way to do the job.
template <class T> Workload library_workload(const Job& job, const Task<T>& task);

inline double seconds_per_call(const std::function<void()>& call, std::int64_t calls) {
    const auto start = std::chrono::steady_clock::now();
    for (std::int64_t n = 0; n < calls; ++n) {
        call();
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    return elapsed.count() / static_cast<double>(calls);
}

} // namespace afsbp::bench
