// Relaxation on states that break the bare formula for γ.
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <cmath>
#include <map>
#include <type_traits>

namespace afsbp::test {
namespace {

template <Real T> std::map<std::string, std::vector<T>> hard_states(const Grid& grid) {
    std::vector<T> sawtooth(grid.size());
    std::vector<T> ramp(grid.size());
    std::vector<T> almost_constant = random_state<T>(grid.cells());
    for (std::size_t i = 0; i < grid.size(); ++i) {
        sawtooth[i] = i % 2 == 0 ? 1 : -1;
        ramp[i] = static_cast<T>(i) / static_cast<T>(grid.size());
        almost_constant[i] = 1 + static_cast<T>(2 * epsilon<T>) * almost_constant[i];
    }
    std::vector<T> smooth(grid.size());
    sample(grid, wave, smooth);
    return {{"zero", std::vector<T>(grid.size())},
            {"constant", std::vector<T>(grid.size(), static_cast<T>(0.7))},
            {"almost constant", almost_constant},
            {"box", box_state<T>(grid.cells())},
            {"sawtooth", sawtooth},
            {"ramp", ramp},
            {"random", random_state<T>(grid.cells())},
            {"smooth", smooth}};
}

template <Real T> std::vector<T> scaled(std::vector<T> u, double factor) {
    for (T& value : u) {
        value *= static_cast<T>(factor);
    }
    return u;
}

std::vector<Setting> relaxed_settings() {
    std::vector<Setting> all = settings(built_in_methods(), {1, -1});
    std::erase_if(all, [](const Setting& setting) { return !setting.relax; });
    for (Setting& setting : all) {
        setting.method.cfl = 0.4;
    }
    return all;
}

// Runs to t_end. In every step the central energy must stay and the upwind energy must not grow.
template <Real T>
void check_energy(const Setting& setting, const Grid& grid, std::vector<T> u, double t_end,
                  const Execution& execution) {
    const bool upwind = setting.scheme == Scheme::upwind;
    const auto norm = [&] {
        const auto evaluate = upwind ? reference::upwind_energy : reference::diagonal_energy;
        return std::sqrt(evaluate(mesh_of(grid), widen(u)));
    };
    // Entries that are off by 8 ε max|u| move the norm by at most this: ‖M‖ is 2 dx or less.
    const Number slack =
        8 * epsilon<T> * reference::max_norm(widen(u)) * std::sqrt(4 * grid.length());
    Number before = norm();
    double time = 0;
    const auto watch = [&](const Progress& progress) {
        const Number after = norm();
        EXPECT_LE(upwind ? after - before : std::abs(after - before), slack)
            << "step " << progress.steps;
        EXPECT_GT(progress.time, time);
        before = after;
        time = progress.time;
        return !testing::Test::HasFailure();
    };
    const Progress progress = setting.integrator<T>(grid, execution).advance_to(u, t_end, watch);
    ASSERT_EQ(progress.time, t_end);
    ASSERT_GE(progress.gamma_min, 0.5);
    ASSERT_LE(progress.gamma_max, 1.5);
}

template <class T> class Relaxation : public testing::Test {};
TYPED_TEST_SUITE(Relaxation, Precisions);

TYPED_TEST(Relaxation, HardStatesReachTheEndWithoutGainingEnergy) {
    const Grid grid = circle(50);
    const double extreme = std::is_same_v<TypeParam, double> ? 1e100 : 1e25;
    for (const auto& [name, state] : hard_states<TypeParam>(grid)) {
        for (const double factor : {1.0, extreme, 1 / extreme}) {
            for (const Setting& setting : relaxed_settings()) {
                for (const Execution& execution : every_isa(1)) {
                    SCOPED_TRACE(testing::Message()
                                 << name << " times " << factor << ", " << setting.name() << ", "
                                 << describe(execution));
                    ASSERT_NO_FATAL_FAILURE(
                        check_energy(setting, grid, scaled(state, factor), 2, execution));
                }
            }
        }
    }
}

TYPED_TEST(Relaxation, StateThatDecaysToAConstantReachesTheEnd) {
    for (const std::size_t cells : {1, 2, 3, 5}) {
        for (const Setting& setting : relaxed_settings()) {
            SCOPED_TRACE(setting.name() + ", " + std::to_string(cells) + " cells");
            ASSERT_NO_FATAL_FAILURE(
                check_energy(setting, circle(cells), random_state<TypeParam>(cells), 1000, {}));
        }
    }
}

TYPED_TEST(Relaxation, GammaIgnoresTheScaleOfTheState) {
    // Scaling by a power of two, about 1e100 or 1e25, changes no rounding.
    const double extreme = std::is_same_v<TypeParam, double> ? 0x1p332 : 0x1p83;
    const Grid grid = circle(77);
    for (const Setting& setting : relaxed_settings()) {
        for (const Execution& execution : every_isa(1)) {
            auto u = random_state<TypeParam>(grid.cells());
            const Progress expected = setting.integrator<TypeParam>(grid, execution).steps(u, 5);
            for (const double factor : {extreme, 1 / extreme}) {
                auto v = scaled(random_state<TypeParam>(grid.cells()), factor);
                EXPECT_EQ(setting.integrator<TypeParam>(grid, execution).steps(v, 5), expected)
                    << setting.name() << ", " << describe(execution) << ", times " << factor;
                EXPECT_TRUE(same_bits(v, scaled(u, factor)));
            }
        }
    }
}

TYPED_TEST(Relaxation, ConstantStateStaysAndCountsItsFallbacks) {
    for (const std::size_t cells : {std::size_t{1}, std::size_t{30}, several_tiles_cells()}) {
        const Grid grid = circle(cells);
        const std::vector<TypeParam> start(grid.size(), static_cast<TypeParam>(0.7));
        for (const Setting& setting : relaxed_settings()) {
            auto u = start;
            const Progress progress = setting.integrator<TypeParam>(grid).steps(u, 7);
            EXPECT_TRUE(same_bits(u, start)) << setting.name();
            EXPECT_EQ(progress.fallbacks, 7);
            EXPECT_EQ(progress.retries, 0);
            EXPECT_EQ(progress.gamma_min, 1);
            EXPECT_EQ(progress.gamma_max, 1);
        }
    }
}

TYPED_TEST(Relaxation, BoxTakesTwoRetriesAndLosesEnergyInEveryStep) {
    const Grid grid = circle(200);
    for (const Setting& setting : relaxed_settings()) {
        if (setting.scheme == Scheme::central || setting.method.name == "rdpk35") {
            continue;
        }
        SCOPED_TRACE(setting.name());
        auto u = box_state<TypeParam>(grid.cells());
        const auto expected = advance_to(setting.problem(grid, epsilon<TypeParam>), widen(u), 1);
        Integrator<TypeParam> integrator = setting.integrator<TypeParam>(grid);
        double before = energy(integrator.mass(), u);
        const Progress progress = integrator.advance_to(u, 1, [&](const Progress&) {
            const double after = energy(integrator.mass(), u);
            EXPECT_LT(after, before);
            before = after;
            return true;
        });
        EXPECT_EQ(progress.retries, 2);
        EXPECT_EQ(progress.fallbacks, 0);
        EXPECT_EQ(progress.steps, expected.steps);
        EXPECT_TRUE(near(u, expected.u, expected.state_tolerance));
    }
}

TYPED_TEST(Relaxation, HalvedLastStepDoesNotEndTheRun) {
    const Grid grid = circle(200);
    auto u = box_state<TypeParam>(grid.cells());
    Integrator<TypeParam> integrator{{grid}, ssprk33(), {.cfl = 0.4}};
    const Progress progress = integrator.advance_to(u, integrator.dt());
    EXPECT_GE(progress.retries, 1);
    EXPECT_GE(progress.steps, 2);
    EXPECT_EQ(progress.time, integrator.dt());
}

TEST(FineGrid, FirstUpwindGammaKeepsFiveDigitsOnFourMillionCells) {
    const Grid grid = circle(4'000'000);
    const Vector<double> start = sample(grid, wave);
    const Setting setting{built_in_methods().front(), Scheme::upwind, 1, true};
    const Number expected = bare_gamma(setting.problem(grid, epsilon<double>), widen(start));
    ASSERT_TRUE(near(expected, 0.9447L, 5e-5L));
    for (const Execution& execution : every_isa(2)) {
        Vector<double> u = start;
        const Progress progress = setting.integrator<double>(grid, execution).steps(u, 1);
        EXPECT_TRUE(near(progress.gamma, expected, 1e-5L)) << describe(execution);
        RecordProperty("gamma_error_" + std::string(isa_name(*execution.isa)),
                       testing::PrintToString(static_cast<double>(progress.gamma - expected)));
    }
}

} // namespace
} // namespace afsbp::test
