// The parts of the contract that other tests use too. Each tries every instruction set.
#pragma once

#include "contract/problems.hpp"
#include "support/fenced.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>

namespace afsbp::test {

inline void expect_progress(const Progress& progress, const Expected& expected) {
    const auto [least, most] = std::ranges::minmax(expected.gammas);
    ASSERT_TRUE(near(progress.gamma, expected.gammas.back(), expected.gamma_tolerance));
    ASSERT_TRUE(near(progress.gamma_min, least, expected.gamma_tolerance));
    ASSERT_TRUE(near(progress.gamma_max, most, expected.gamma_tolerance));
    ASSERT_EQ(progress.retries, expected.retries.value_or(progress.retries));
    ASSERT_TRUE(
        near(progress.time, expected.time.value_or(progress.time), expected.time_tolerance));
}

/// At an odd alignment between marked values, and against a page that may not be touched.
template <Real T> void expect_reference(const StepCase<T>& one, int threads) {
    if (!one.reference) {
        return;
    }
    const Expected expected = one.reference();
    for (const Execution& execution : every_isa(threads)) {
        SCOPED_TRACE(one.name + ", " + describe(execution));
        const Guarded<T> u(one.start, one.start.size() / 2 % 17);
        const Progress progress = one.integrator(execution).steps(u.span(), one.steps);
        ASSERT_TRUE(u.guards_intact());
        ASSERT_TRUE(near(u.span(), expected.u, expected.tolerance));
        ASSERT_EQ(progress.steps, one.steps);
        ASSERT_NO_FATAL_FAILURE(expect_progress(progress, expected));

        const Fenced<T> fenced(one.start, *one.options.relax ? Fence::before : Fence::after);
        one.integrator(execution).steps(fenced.span(), one.steps);
        ASSERT_TRUE(same_bits(fenced.span(), u.span()));
    }
}

/// `steps` in one call on each of these teams, against single steps on one thread.
template <Real T>
void expect_same_bits(const StepCase<T>& one, std::int64_t steps,
                      std::initializer_list<int> teams) {
    for (Execution execution : every_isa(1)) {
        std::vector<T> expected = one.start;
        Integrator<T> single = one.integrator(execution);
        while (single.steps(expected, 1).steps < steps) {
        }
        for (const int threads : teams) {
            execution.threads = threads;
            SCOPED_TRACE(one.name + ", " + describe(execution));
            const Guarded<T> u(one.start, static_cast<std::size_t>(threads));
            ASSERT_EQ(one.integrator(execution).steps(u.span(), steps), single.progress());
            ASSERT_TRUE(same_bits(u.span(), expected));
        }
    }
}

/// Only fused steps need to outlast a pass.
template <Real T> std::int64_t steps_to_compare(const StepCase<T>& one) {
    return one.fuses_steps ? more_than_one_pass_steps() : 3;
}

} // namespace afsbp::test
