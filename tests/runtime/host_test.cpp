// The library leaves the program that calls it as it found it.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"
#include "support/workload.hpp"

#include <omp.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cfenv>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <iterator>
#include <limits>
#include <stdexcept>
#include <tuple>
#include <vector>

namespace afsbp::test {
namespace {

constexpr int team = 3;

// LLVM's OpenMP would reset the threads' modes at each region, and so hide what the library does.
[[maybe_unused]] const int own_modes = setenv("KMP_INHERIT_FP_CONTROL", "false", 1);

// The calling thread's mode, by its effects: fegetround does not see x86's vector unit.
std::array<bool, 4> floating_point_mode() {
    const volatile double one = 1;
    const volatile double smallest_normal = std::numeric_limits<double>::min();
    const volatile double subnormal = std::numeric_limits<double>::denorm_min();
    return {one + 0x1p-60 > 1, one - 0x1p-60 < 1, smallest_normal / 4 == 0,
            subnormal * 0x1p100 == 0};
}

// OpenMP keeps its threads from one region to the next, so these are the library's workers.
auto modes_of_the_team() {
    std::array<std::array<bool, 4>, team> modes{};
#pragma omp parallel num_threads(team)
    modes[static_cast<std::size_t>(omp_get_thread_num())] = floating_point_mode();
    return modes;
}

void set_rounding_of_the_team(const std::array<int, team>& roundings) {
#pragma omp parallel num_threads(team)
    std::fesetround(roundings[static_cast<std::size_t>(omp_get_thread_num())]);
}

class Host : public testing::Test {
protected:
    void TearDown() override {
        set_rounding_of_the_team({FE_TONEAREST, FE_TONEAREST, FE_TONEAREST});
    }
};

TEST_F(Host, KeepsTheFloatingPointModeOfEveryThread) {
    set_rounding_of_the_team({FE_UPWARD, FE_DOWNWARD, FE_TONEAREST});
    const auto before = modes_of_the_team();
    ASSERT_NE(before[0], before[1]);
    for (const bool flush : {false, true}) {
        run_everything<double>(threaded_cells(), {.threads = team, .flush_subnormals = flush});
        EXPECT_EQ(modes_of_the_team(), before) << "flush " << flush;
    }
}

TEST_F(Host, WorkersOwnRoundingDoesNotReachTheResults) {
    set_rounding_of_the_team({FE_TONEAREST, FE_DOWNWARD, FE_UPWARD});
    EXPECT_TRUE(same_bits(run_everything<double>(threaded_cells(), {.threads = team}),
                          run_everything<double>(threaded_cells(), {.threads = 1})));
}

TEST_F(Host, KeepsItsFloatingPointModeWhenACallThrows) {
    const auto before = modes_of_the_team();
    const Execution flushing{.threads = team, .flush_subnormals = true};
    const Grid grid = circle(threaded_cells());
    std::vector<double> u(grid.size(), not_a_number<double>);
    EXPECT_THROW(Integrator<double>({grid}, rdpk35(), {}, flushing).steps(u, 1), StepError);
    EXPECT_THROW(
        project(
            grid, [](double) -> double { throw std::domain_error("from f"); }, u, flushing),
        std::domain_error);
    EXPECT_EQ(modes_of_the_team(), before);
}

TEST_F(Host, ObserverRunsOnTheCallingThreadInItsOwnMode) {
    const Grid grid = circle(threaded_cells());
    auto u = random_state<double>(grid.cells());
    const auto mode = floating_point_mode();
    const pthread_t caller = pthread_self();
    int calls = 0;
    const auto watch = [&](const Progress&) {
        EXPECT_TRUE(pthread_equal(pthread_self(), caller));
        EXPECT_EQ(omp_get_level(), 0);
        EXPECT_EQ(floating_point_mode(), mode);
        return ++calls > 0;
    };
    Integrator<double>({grid}, rdpk35(), {}, {.threads = team, .flush_subnormals = true})
        .steps(u, 3, watch);
    EXPECT_EQ(calls, 3);
}

TEST_F(Host, KeepsItsThreadCountSignalHandlersAndOutput) {
    const auto snapshot = [] {
        std::vector<void (*)(int)> handlers;
        for (int signal = 1; signal <= SIGSYS; ++signal) {
            struct sigaction action {};
            sigaction(signal, nullptr, &action);
            handlers.push_back(action.sa_handler);
        }
        return std::tuple{omp_get_max_threads(), omp_get_dynamic(), omp_get_max_active_levels(),
                          handlers};
    };
    const auto before = snapshot();
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    run_everything<double>(threaded_cells(), {.threads = omp_get_max_threads() + 1});
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
    EXPECT_TRUE(snapshot() == before);
}

TEST_F(Host, MayCallFromInsideItsParallelRegion) {
    const std::vector<double> expected = run_everything<double>(threaded_cells(), {.threads = 1});
    // One thread makes no call, so a stray barrier or work-sharing loop would hang or skip work.
    std::array<std::vector<double>, 2> results;
#pragma omp parallel num_threads(3)
    if (const int thread = omp_get_thread_num(); thread < 2) {
        results[static_cast<std::size_t>(thread)] =
            run_everything<double>(threaded_cells(), {.threads = thread == 0 ? 1 : 4});
    }
    EXPECT_TRUE(same_bits(results[0], expected));
    EXPECT_TRUE(same_bits(results[1], expected));
}

bool holds_in_a_child(const std::function<bool()>& holds) {
    const pid_t child = fork();
    if (child == 0) {
        alarm(120);
        _exit(holds() ? 0 : 1);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

bool team_agrees_with_one_thread() {
    return run_everything<double>(threaded_cells(), {.threads = team}) ==
           run_everything<double>(threaded_cells(), {.threads = 1});
}

// In a new process, neither the library nor an earlier test has started threads.
void expect_of_a_new_process(const std::function<bool()>& holds) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT(std::_Exit(holds() ? 0 : 1), testing::ExitedWithCode(0), "");
}

TEST_F(Host, MayCallAfterFork) {
    // A child has none of the workers that this starts, and would wait for them for ever.
    ASSERT_TRUE(team_agrees_with_one_thread());
    EXPECT_TRUE(holds_in_a_child(team_agrees_with_one_thread));
}

TEST_F(Host, MayCallInAChildAndAGrandchildAfterOnlyItsOwnParallelRegion) {
    expect_of_a_new_process([] {
        set_rounding_of_the_team({FE_TONEAREST, FE_TONEAREST, FE_TONEAREST});
        return holds_in_a_child([] {
            return holds_in_a_child(team_agrees_with_one_thread) && team_agrees_with_one_thread();
        });
    });
}

TEST_F(Host, ThatForksBeforeItHasThreadsGetsThemInTheChild) {
    expect_of_a_new_process([] {
        return holds_in_a_child([] {
            using Tasks = std::filesystem::directory_iterator;
            return team_agrees_with_one_thread() &&
                   std::distance(Tasks("/proc/self/task"), Tasks()) >= team;
        });
    });
}

template <class T> class Subnormals : public testing::Test {};
TYPED_TEST_SUITE(Subnormals, Precisions);

TYPED_TEST(Subnormals, AreKeptUnlessFlushingIsAskedForOnEveryThread) {
    const Grid grid{0.0, static_cast<double>(threaded_cells()), threaded_cells()};
    const TypeParam tiny = 1024 * std::numeric_limits<TypeParam>::denorm_min();
    std::vector<TypeParam> u(grid.size());
    for (std::size_t i = 1; i < u.size(); i += 1000) {
        u[i] = tiny;
    }
    std::vector<TypeParam> out(grid.size());
    for (Execution execution : every_isa(team)) {
        for (const bool flush : {false, true}) {
            execution.flush_subnormals = flush;
            apply(mass_diagonal(grid), u, out, 1, 0, execution);
            const State expected = reference::combine(flush ? 0 : 0.75, widen(u), 0, widen(u));
            EXPECT_TRUE(near(out, expected, 0)) << describe(execution) << ", flush " << flush;

            out = u;
            Integrator<TypeParam>({grid}, rdpk35(), {.relax = false}, execution).steps(out, 1);
            EXPECT_EQ(reference::max_norm(widen(out)) == 0, flush) << describe(execution);
        }
    }
}

} // namespace
} // namespace afsbp::test
