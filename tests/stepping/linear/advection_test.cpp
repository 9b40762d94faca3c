// The fused integrator against Runge-Kutta with stage vectors.
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::test {
namespace {

void check_progress(const Progress& progress, const reference::Solution& expected, double dt) {
    ASSERT_EQ(progress.steps, expected.steps);
    ASSERT_EQ(progress.retries, expected.retries);
    const auto [least, most] = std::minmax_element(expected.gammas.begin(), expected.gammas.end());
    ASSERT_TRUE(near(progress.gamma, expected.gammas.back(), expected.gamma_tolerance));
    ASSERT_TRUE(near(progress.gamma_min, *least, expected.gamma_tolerance));
    ASSERT_TRUE(near(progress.gamma_max, *most, expected.gamma_tolerance));
    ASSERT_TRUE(near(progress.time, expected.time,
                     dt * expected.gamma_tolerance + 4 * epsilon<double> * expected.time));
}

// `run` takes the library's steps; it is tried on each instruction set.
template <Real T, class Run>
void check_run(const Setting& setting, const Grid& grid, const std::vector<T>& start,
               const reference::Solution& expected, int threads, const Run& run) {
    for (const Execution& execution : every_isa(threads)) {
        SCOPED_TRACE(setting.name() + ", " + std::to_string(grid.cells()) + " cells, " +
                     describe(execution));
        const Guarded<T> u(start, grid.cells() % 17);
        Integrator<T> integrator = setting.integrator<T>(grid, execution);
        const Progress progress = run(integrator, u.span());
        ASSERT_TRUE(u.guards_intact());
        ASSERT_TRUE(near(u.span(), expected.u, expected.state_tolerance));
        ASSERT_NO_FATAL_FAILURE(check_progress(progress, expected, integrator.dt()));
    }
}

template <Real T>
void check_steps(const Setting& setting, std::size_t cells, std::int64_t count, int threads) {
    const Grid grid = skewed_grid(cells);
    const std::vector<T> start = random_state<T>(cells);
    const auto expected = take_steps(setting.problem(grid, epsilon<T>), widen(start), count);
    check_run(setting, grid, start, expected, threads,
              [count](Integrator<T>& rk, std::span<T> u) { return rk.steps(u, count); });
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

// Quick enough for an emulator.
TYPED_TEST(Steps, OfEachKernelMatchTheReference) {
    for (const Setting& setting : typical_settings()) {
        for (const std::size_t cells : {1, 7, 61, 1100}) {
            ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, cells, 6, 1));
        }
        ASSERT_NO_FATAL_FAILURE(
            check_steps<TypeParam>(setting, fused_transpose_cells<TypeParam>() + 9, 1, 1));
    }
}

TYPED_TEST(Steps, MatchTheReferenceAroundTileAndThreadBoundaries) {
    const std::vector<Setting> all = typical_settings();
    for (const std::size_t cells : stepping_boundaries<TypeParam>()) {
        for (const Setting& setting : all) {
            ASSERT_NO_FATAL_FAILURE(check_steps<TypeParam>(setting, cells, 2, boundary_threads));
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
                ASSERT_NO_FATAL_FAILURE(
                    check_run(setting, grid, start, advance_to(problem, widen(start), t_end), 1,
                              [t_end](auto& rk, auto u) { return rk.advance_to(u, t_end); }));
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
