// Step sizes, the clock, the end of a run, and observers.
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/states.hpp"

#include <stdexcept>
#include <utility>

namespace afsbp::test {
namespace {

using StepNumbers = std::vector<std::int64_t>;

template <class T> class Clock : public testing::Test {
protected:
    // Slow enough for dt = 0.1 to be stable.
    Integrator<T> plain(double dt) { return {{grid, 0.1}, rdpk35(), {.dt = dt, .relax = false}}; }

    Observer recorder() {
        return [this](const Progress& progress) {
            seen.push_back(progress.steps);
            return true;
        };
    }

    Grid grid = circle(10);
    Vector<T> u = sample<T>(grid, wave);
    StepNumbers seen;
};
TYPED_TEST_SUITE(Clock, Precisions);

TYPED_TEST(Clock, TenthsReachOneInTenSteps) {
    const Progress progress = this->plain(0.1).advance_to(this->u, 1);
    EXPECT_EQ(progress.steps, 10);
    EXPECT_EQ(progress.time, 1);
}

TYPED_TEST(Clock, DoesNotDriftOverManySteps) {
    // Adding 0.1 this often in plain double is off by 10,000 units in the last place.
    EXPECT_DOUBLE_EQ(this->plain(0.1).steps(this->u, 100'000).time, 10'000);
    EXPECT_EQ(this->plain(0.1).advance_to(this->u, 10'000).steps, 100'000);
}

TYPED_TEST(Clock, LastStepStretchesByABillionthAtMost) {
    EXPECT_EQ(this->plain(0.125).advance_to(this->u, 1 + 0.125 * 0.5e-9).steps, 8);
    EXPECT_EQ(this->plain(0.125).advance_to(this->u, 1 + 0.125 * 2e-9).steps, 9);
}

TYPED_TEST(Clock, GammaThatCarriesItPastTheEndEndsTheRun) {
    // The first γ is 1.0035.
    Integrator<TypeParam> integrator{{this->grid, 1, Scheme::central}, rdpk35(), {.cfl = 0.5}};
    const double t_end = 1.002 * integrator.dt();
    const Progress progress = integrator.advance_to(this->u, t_end);
    EXPECT_EQ(progress.steps, 1);
    EXPECT_EQ(progress.time, t_end);
}

TYPED_TEST(Clock, RunsOnFromOneCallToTheNext) {
    auto integrator = this->plain(0.125);
    EXPECT_EQ(integrator.progress(), Progress{});
    integrator.steps(this->u, 3);
    EXPECT_EQ(integrator.advance_to(this->u, 0.5625), (Progress{.time = 0.5625, .steps = 5}));
    EXPECT_EQ(integrator.steps(this->u, 2), (Progress{.time = 0.8125, .steps = 7}));
    EXPECT_EQ(integrator.progress(), (Progress{.time = 0.8125, .steps = 7}));
}

TYPED_TEST(Clock, NothingToDoChangesNothing) {
    auto integrator = this->plain(0.125);
    const Progress before = integrator.steps(this->u, 4);
    const auto state = this->u;
    EXPECT_EQ(integrator.steps(this->u, 0, this->recorder()), before);
    EXPECT_EQ(integrator.advance_to(this->u, 0.5, this->recorder()), before);
    EXPECT_TRUE(same_bits(this->u, state));
    EXPECT_TRUE(this->seen.empty());
}

TYPED_TEST(Clock, RestoreSetsItOrStartsItAgain) {
    auto integrator = this->plain(0.125);
    integrator.steps(this->u, 3);
    integrator.restore({.time = -2});
    EXPECT_EQ(integrator.advance_to(this->u, -1), (Progress{.time = -1, .steps = 8}));
    integrator.restore({});
    EXPECT_EQ(integrator.progress(), Progress{});
}

TYPED_TEST(Clock, RestoredOrMovedIntegratorContinuesBitForBit) {
    for (const Setting& setting : typical_settings()) {
        auto u = random_state<TypeParam>(this->grid.cells());
        auto first = setting.integrator<TypeParam>(this->grid);
        const Progress saved = first.steps(u, 7);
        auto v = u;

        auto second = setting.integrator<TypeParam>(this->grid);
        second.restore(saved);
        Integrator<TypeParam> moved = this->plain(1);
        moved = Integrator<TypeParam>(std::move(first));
        EXPECT_EQ(second.advance_to(v, 9), moved.advance_to(u, 9)) << setting.name();
        EXPECT_TRUE(same_bits(u, v));
    }
}

TYPED_TEST(Clock, ObserverSeesMultiplesOfEveryAndTheLastStepOnce) {
    auto integrator = this->plain(0.125);
    integrator.steps(this->u, 10, this->recorder(), 4);
    EXPECT_EQ(std::exchange(this->seen, {}), (StepNumbers{4, 8, 10}));
    integrator.steps(this->u, 6, this->recorder(), 4);
    EXPECT_EQ(std::exchange(this->seen, {}), (StepNumbers{12, 16}));
    integrator.advance_to(this->u, 2.7, this->recorder(), 5);
    EXPECT_EQ(std::exchange(this->seen, {}), (StepNumbers{20, 22}));
    integrator.steps(this->u, 3, this->recorder());
    EXPECT_EQ(this->seen, (StepNumbers{23, 24, 25}));
}

TYPED_TEST(Clock, ObserverSeesTheStateUpToDateAndCanStopTheRun) {
    for (const Setting& setting : typical_settings()) {
        SCOPED_TRACE(setting.name());
        auto u = random_state<TypeParam>(this->grid.cells());
        auto shadow = u;
        auto watched = setting.integrator<TypeParam>(this->grid);
        auto follower = setting.integrator<TypeParam>(this->grid);
        const auto watch = [&](const Progress& progress) {
            EXPECT_EQ(progress, follower.steps(shadow, 3));
            EXPECT_TRUE(same_bits(u, shadow));
            return progress.steps % 9 != 0;
        };
        EXPECT_EQ(watched.steps(u, 100, watch, 3).steps, 9);
        EXPECT_EQ(watched.advance_to(u, 100, watch, 3).steps, 18);
        EXPECT_EQ(watched.progress(), follower.progress());
        EXPECT_TRUE(same_bits(u, shadow));
    }
}

TYPED_TEST(Clock, RunGoesOnAfterAnObserverThrows) {
    for (const Setting& setting : typical_settings()) {
        auto u = random_state<TypeParam>(this->grid.cells());
        auto expected = u;
        auto integrator = setting.integrator<TypeParam>(this->grid);
        const auto fail = [](const Progress&) -> bool { throw std::domain_error("from observer"); };
        EXPECT_THROW(integrator.steps(u, 9, fail, 4), std::domain_error);
        EXPECT_EQ(integrator.steps(u, 5),
                  setting.integrator<TypeParam>(this->grid).steps(expected, 9));
        EXPECT_TRUE(same_bits(u, expected)) << setting.name();
    }
}

TEST(StepSize, FollowsFromTheOptions) {
    const Grid grid{0.0, 2.0, 8};
    const auto dt = [&](double speed, const Tableau& tableau, const StepOptions& options) {
        return Integrator<double>{{grid, speed}, tableau, options}.dt();
    };
    EXPECT_DOUBLE_EQ(dt(-2, rdpk35(), {.cfl = 0.3}), 0.3 * 0.25 / 2);
    EXPECT_DOUBLE_EQ(dt(0, rdpk35(), {.cfl = 0.3}), 0.3 * 0.25);
    EXPECT_DOUBLE_EQ(dt(1, rdpk35(), {.cfl = 7}), 7 * 0.25);
    EXPECT_EQ(dt(5, rdpk35(), {.dt = 0.01}), 0.01);
    EXPECT_DOUBLE_EQ(dt(1, rdpk35(), {}), 0.5 * 0.25);
    EXPECT_DOUBLE_EQ(dt(1, rk4(), {}), 0.9 * cfl_limit(rk4(), Scheme::upwind) * 0.25);
}

TEST(Defaults, AreTheRelaxedUpwindSchemeAtSpeedOne) {
    const Grid grid = circle(50);
    Vector<double> u = sample(grid, wave);
    EXPECT_NEAR((Integrator<double>{{grid}, rdpk35()}.steps(u, 1).gamma), 0.9485038944544, 1e-12);
}

TEST(OutputFrames, KeepTheAccuracyOfASingleCall) {
    const Advection problem{circle(800)};
    const auto error = [&](int frames) {
        Vector<double> u = project(problem.grid, wave);
        Integrator<double> integrator(problem, rdpk35());
        const double end = 256 * integrator.dt();
        for (int frame = 1; frame <= frames; ++frame) {
            const double time = end * frame / frames;
            EXPECT_EQ(integrator.advance_to(u, time).time, time);
        }
        // The last step of a run is off by (γ - 1) dt, whatever came before it.
        const Progress& now = integrator.progress();
        return error_l2(problem.grid, u,
                        exact_solution(problem, wave, now.time + now.time_remainder));
    };
    for (const int frames : {16, 256, 700}) {
        EXPECT_LT(error(frames), 1.5 * error(1)) << frames << " frames";
    }
}

TYPED_TEST(Clock, FrameThatTheStateHasAlreadyPassedTakesNoStep) {
    // The first γ is 1.0035.
    Integrator<TypeParam> integrator{{this->grid, 1, Scheme::central}, rdpk35(), {.cfl = 0.5}};
    const double dt = integrator.dt();
    const double gamma = integrator.advance_to(this->u, dt).gamma;
    const auto state = this->u;
    const Progress progress = integrator.advance_to(this->u, 1.001 * dt);
    EXPECT_EQ(progress.steps, 1);
    EXPECT_EQ(progress.time, 1.001 * dt);
    EXPECT_TRUE(near(progress.time_remainder, (gamma - 1.001) * dt, 4 * epsilon<double> * dt));
    EXPECT_TRUE(same_bits(this->u, state));
}

} // namespace
} // namespace afsbp::test
