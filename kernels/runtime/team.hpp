// Running work on threads. This is the library's only contact with OpenMP.
#pragma once

#include "runtime/checks.hpp"
#include "runtime/float_mode.hpp"

#include <afsbp/execution.hpp>

#include <algorithm>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>

namespace afsbp::detail {

struct Range {
    std::size_t begin;
    std::size_t end;

    [[nodiscard]] std::size_t size() const { return end - begin; }
};

constexpr std::size_t divide_up(std::size_t count, std::size_t divisor) {
    return (count + divisor - 1) / divisor;
}

constexpr std::size_t round_up(std::size_t count, std::size_t multiple) {
    return divide_up(count, multiple) * multiple;
}

// Where one of `parts` consecutive and nearly equal parts of [0, count) starts.
constexpr std::size_t start_of_part(std::size_t count, std::size_t part, std::size_t parts) {
    // On small grids the divisions would cost as much as a step.
    if (part == 0 || count == parts) {
        return part;
    }
    return part == parts ? count : count / parts * part + count % parts * part / parts;
}

constexpr Range part_of(std::size_t count, std::size_t part, std::size_t parts) {
    return {start_of_part(count, part, parts), start_of_part(count, part + 1, parts)};
}

// One thread's view of its team.
struct Team {
    std::size_t thread = 0;
    std::size_t size = 1;

    [[nodiscard]] bool leads() const { return thread == 0; }
    // Every kernel shares the grid out like this, so a thread meets the pages it touched first.
    [[nodiscard]] Range share(std::size_t count) const { return part_of(count, thread, size); }
    [[nodiscard]] Range share(Range range) const {
        const Range mine = share(range.size());
        return {range.begin + mine.begin, range.begin + mine.end};
    }
    void barrier() const;
};

// Keeps the exception of the lowest-numbered thread that throws one.
class FirstException {
public:
    template <class Action> void guard(const Team& team, const Action& action) {
        try {
            action();
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            if (!exception_ || team.thread < thread_) {
                exception_ = std::current_exception();
                thread_ = team.thread;
            }
        }
    }

    // These two need a barrier after the last guard.
    [[nodiscard]] const std::exception_ptr& exception() const { return exception_; }
    void rethrow() const {
        if (exception_) {
            std::rethrow_exception(exception_);
        }
    }

private:
    std::mutex mutex_;
    std::exception_ptr exception_;
    std::size_t thread_ = 0;
};

inline void require_thread_count(int threads) {
    if (threads < 0 || threads > Execution::max_threads) {
        reject("threads must be from 1 to ", Execution::max_threads, ", or 0 for the default, not ",
               threads);
    }
}

// The most threads that `execution` allows. Throws for a count that makes no sense.
int thread_limit(const Execution& execution);

// All allowed threads, or one if the grid is too small for them. Never a number in between:
// OpenMP runtimes end and restart threads when team sizes alternate.
int team_size(const Execution& execution, std::size_t cells, std::size_t cells_for_two);

void run_team_erased(int threads, bool flush_subnormals,
                     const std::function<void(const Team&)>& body);

// Runs body(team) on up to `threads` threads, in the caller's floating-point mode, without
// allocating. The lowest thread's exception reaches the caller; a body with barriers must not
// throw.
template <class Body> void run_team(int threads, const Execution& execution, const Body& body) {
    run_team_erased(threads, execution.flush_subnormals, std::cref(body));
}

// The same for a job so small that even a team of one would show in its time.
template <class Body> auto run_alone(const Execution& execution, const Body& body) {
    require_thread_count(execution.threads);
    const FlushedSubnormals flushed(execution.flush_subnormals);
    return body();
}

} // namespace afsbp::detail
