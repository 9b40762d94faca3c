// On one instruction set, neither threads nor the grouping of steps change a bit.
#include "contract/checks.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"
#include "support/workload.hpp"

#include <future>

namespace afsbp::test {
namespace {

template <Real T>
void check_grouping(const Setting& setting, const std::vector<T>& start, std::int64_t count,
                    std::initializer_list<int> thread_counts) {
    StepCase<T> one = advection_case<T>(setting, start.size() / 2, count);
    one.start = start;
    expect_same_bits(one, count, thread_counts);
}

// Only plain steps are fused, so only they need to outlast a pass.
std::int64_t steps_to_compare(const Setting& setting) {
    return setting.relax ? 5 : more_than_one_pass_steps();
}

template <class T> class Reproducibility : public testing::Test {};
TYPED_TEST_SUITE(Reproducibility, Precisions);

TYPED_TEST(Reproducibility, EveryThreadCountGivesTheSameBits) {
    const std::size_t cells = threaded_cells();
    for (Execution execution : every_isa(1)) {
        const std::vector<double> expected = run_everything<TypeParam>(cells, execution);
        for (const int threads : {2, 3, 5}) {
            execution.threads = threads;
            EXPECT_TRUE(same_bits(run_everything<TypeParam>(cells, execution), expected))
                << describe(execution);
        }
    }
}

TYPED_TEST(Reproducibility, StepsInOneCallAreSingleStepsOnSmallGrids) {
    const std::vector<Setting> all = settings(all_methods(), {-0.8});
    for (const std::size_t cells : {1, 2, 7, 33, 130, 1201}) {
        for (const Setting& setting : all) {
            ASSERT_NO_FATAL_FAILURE(
                check_grouping(setting, random_state<TypeParam>(cells), 19, {1}));
        }
    }
}

TYPED_TEST(Reproducibility, StepsInOneCallAreSingleStepsAroundTileAndThreadBoundaries) {
    for (const std::size_t cells : stepping_boundaries<TypeParam>()) {
        for (const Setting& setting : typical_settings()) {
            ASSERT_NO_FATAL_FAILURE(check_grouping(setting, random_state<TypeParam>(cells),
                                                   steps_to_compare(setting),
                                                   {1, boundary_threads}));
        }
    }
}

// A single step writes to the state while it still reads it; several plain ones in a call do not.
TYPED_TEST(Reproducibility, SingleStepsDoNotDependOnAlignmentOrOverlapOfLanes) {
    for (std::size_t offset = 0; offset < 16; ++offset) {
        const Grid grid = skewed_grid(3 * fused_transpose_cells<TypeParam>() / 2 + 9 * offset);
        const auto start = random_state<TypeParam>(grid.cells());
        for (const Setting& setting :
             settings({built_in_methods().front(), sixteen_stages()}, {1, -0.8})) {
            for (const Execution& execution : every_isa(1)) {
                auto expected = start;
                setting.integrator<TypeParam>(grid, execution).steps(expected, 2);
                const Guarded<TypeParam> u(start, offset);
                auto single = setting.integrator<TypeParam>(grid, execution);
                single.steps(u.span(), 1);
                single.steps(u.span(), 1);
                ASSERT_TRUE(same_bits(u.span(), expected))
                    << setting.name() << ", offset " << offset << ", " << describe(execution);
            }
        }
    }
}

TYPED_TEST(Reproducibility, HundredsOfStepsInOneCallAreSingleStepsAcrossTiles) {
    const auto start = random_state<TypeParam>(several_multi_step_tiles_cells());
    ASSERT_NO_FATAL_FAILURE(
        check_grouping({built_in_methods().front(), Scheme::upwind, 1, false}, start, 211, {2}));
    ASSERT_NO_FATAL_FAILURE(check_grouping({sixteen_stages(), Scheme::central, 1, false}, start,
                                           more_than_one_pass_steps(), {2}));
}

TYPED_TEST(Reproducibility, RetriesDoNotDependOnThreadsOrGrouping) {
    Setting setting{built_in_methods().back(), Scheme::upwind, 1, true};
    setting.method.cfl = 0.4;
    check_grouping(setting, box_state<TypeParam>(threaded_stepping_cells()), 5, {1, 2, 3, 5});
}

TEST(ConcurrentCalls, OnDifferentOutputsDoNotDisturbEachOther) {
    const auto run = [] {
        return run_everything<double>(threaded_stepping_cells(), {.threads = 2});
    };
    const std::vector<double> expected = run();
    auto first = std::async(std::launch::async, run);
    auto second = std::async(std::launch::async, run);
    EXPECT_TRUE(same_bits(first.get(), expected));
    EXPECT_TRUE(same_bits(second.get(), expected));
}

} // namespace
} // namespace afsbp::test
