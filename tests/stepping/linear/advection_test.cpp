// The fused integrator against Runge-Kutta with stage vectors.
#include "contract/checks.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::test {
namespace {

template <Real T>
void check_steps(const Setting& setting, std::size_t cells, std::int64_t count, int threads) {
    expect_reference(advection_case<T>(setting, cells, count), threads);
}

template <class T> class Steps : public testing::Test {};
TYPED_TEST_SUITE(Steps, Precisions);

TYPED_TEST(Steps, OfEveryMethodMatchTheReferenceOnSmallGrids) {
    const std::vector<Setting> all = settings(all_methods(), {1.3, -0.8});
    for (const std::size_t cells : small_sizes()) {
        for (const Setting& setting : all) {
            ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, cells, 2, 1));
        }
    }
}

TYPED_TEST(Steps, OfEveryMethodMatchTheReferenceAcrossTiles) {
    for (const Setting& setting : settings(all_methods(), {-0.8})) {
        ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, several_tiles_cells(), 2, 2));
    }
}

TYPED_TEST(Steps, MatchTheReferenceWhereAChunkOfTheSumsHoldsSeveralTiles) {
    check_steps<TypeParam>({built_in_methods()[1], Scheme::upwind, 1, true},
                           more_tiles_than_chunks_cells<TypeParam>(), 1, boundary_threads);
}

TYPED_TEST(Steps, ByTheHundredMatchTheReference) {
    for (const Setting& setting : typical_settings()) {
        ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, 97, 333, 1));
        ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, 1201, 211, 2));
        // The halo of the fused steps wraps around these grids many times.
        if (!setting.relax) {
            for (const std::size_t cells : {1, 2, 3, 17}) {
                ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, cells, 211, 1));
            }
        }
    }
}

TYPED_TEST(Steps, UpToAnEndTimeMatchTheReference) {
    for (const std::size_t cells : {7, 64, 1201}) {
        const Grid grid = skewed_grid(cells);
        const auto start = random_state<TypeParam>(cells);
        for (const Setting& setting : settings(built_in_methods(), {1.3, -0.8})) {
            const reference::Problem problem = setting.problem(grid, epsilon<TypeParam>);
            for (const double steps : {0.3, 5.6}) {
                const double t_end = steps * static_cast<double>(problem.dt);
                const reference::Solution solution = advance_to(problem, widen(start), t_end);
                const Expected expected = expected_from(solution, static_cast<double>(problem.dt));
                for (const Execution& execution : every_isa(1)) {
                    SCOPED_TRACE(setting.name() + ", " + describe(execution));
                    auto u = start;
                    const Progress end =
                        setting.integrator<TypeParam>(grid, execution).advance_to(u, t_end);
                    ASSERT_TRUE(near(u, expected.u, expected.tolerance));
                    ASSERT_EQ(end.steps, solution.steps);
                    ASSERT_NO_FATAL_FAILURE(expect_progress(end, expected));
                }
            }
        }
    }
}

TYPED_TEST(Steps, AtSpeedZeroMoveOnlyTheClock) {
    for (const std::size_t cells : {std::size_t{1}, std::size_t{45}, several_tiles_cells()}) {
        const Grid grid = skewed_grid(cells);
        const auto start = random_state<TypeParam>(cells);
        for (const Setting& setting : settings(all_methods(), {0})) {
            for (const Execution& execution : every_isa(2)) {
                auto u = start;
                const Progress progress =
                    setting.integrator<TypeParam>(grid, execution).steps(u, 3);
                ASSERT_TRUE(same_bits(u, start)) << setting.name();
                ASSERT_DOUBLE_EQ(progress.time, 3 * setting.method.cfl * grid.dx());
                ASSERT_EQ(progress.gamma, 1);
                ASSERT_EQ(progress.retries, 0);
            }
        }
    }
}

} // namespace
} // namespace afsbp::test
