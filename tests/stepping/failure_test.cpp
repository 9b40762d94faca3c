// Steps that cannot be taken, and arguments that the integrator refuses.
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace afsbp::test {
namespace {

// The step that `run` fails in, or 0.
std::int64_t failed_step(const std::function<void()>& run) {
    try {
        run();
    } catch (const StepError& error) {
        EXPECT_NE(std::string(error.what()).find(std::to_string(error.step())), std::string::npos)
            << error.what();
        return error.step();
    }
    return 0;
}

template <class T> class Failure : public testing::Test {};
TYPED_TEST_SUITE(Failure, Precisions);

TYPED_TEST(Failure, NamesTheFirstStepThatOverflowsHoweverStepsAreGrouped) {
    constexpr Number largest = std::numeric_limits<TypeParam>::max();
    const Observer go_on = [](const Progress&) { return true; };
    for (const Scheme scheme : {Scheme::central, Scheme::upwind}) {
        Setting setting{built_in_methods().front(), scheme, 1, false};
        setting.method.cfl = 1.5;
        const auto spike = [](std::size_t cells) {
            std::vector<TypeParam> u(2 * cells);
            u[2 * (cells - cells / 7)] = static_cast<TypeParam>(largest * 1e-36L);
            return u;
        };
        // The spike does not spread around this grid before it overflows, so larger ones agree.
        const Grid small = circle(700);
        const reference::Problem problem = setting.problem(small, epsilon<TypeParam>);
        std::int64_t expected = 0;
        for (State u = widen(spike(small.cells())); reference::max_norm(u) <= largest; ++expected) {
            u = take_steps(problem, u, 1).u;
        }

        for (const Grid& grid : {small, circle(threaded_stepping_cells())}) {
            for (const int threads : {1, 3}) {
                for (const Execution& execution : every_isa(threads)) {
                    for (const std::int64_t every : {1, 7, 1000}) {
                        SCOPED_TRACE(setting.name() + ", " + describe(execution) + ", every " +
                                     std::to_string(every));
                        auto u = spike(grid.cells());
                        auto rk = setting.integrator<TypeParam>(grid, execution);
                        EXPECT_EQ(failed_step([&] { rk.steps(u, 500, go_on, every); }), expected);
                        EXPECT_EQ(rk.progress().steps, expected - 1);
                        EXPECT_DOUBLE_EQ(rk.progress().time,
                                         static_cast<double>(expected - 1) * rk.dt());
                    }
                }
            }
        }
    }
}

TYPED_TEST(Failure, OneBadEntryAnywhereFailsTheFirstStep) {
    for (const std::size_t cells : {std::size_t{1}, std::size_t{37}, several_tiles_cells()}) {
        const Grid grid = circle(cells);
        for (const Setting& setting : typical_settings()) {
            for (const Execution& execution : every_isa(2)) {
                auto rk = setting.integrator<TypeParam>(grid, execution);
                for (const std::size_t i : {std::size_t{0}, cells / 7, cells, grid.size() - 1}) {
                    for (const double bad : {not_a_number<double>, infinity}) {
                        std::vector<TypeParam> u(grid.size(), 1);
                        u[i] = static_cast<TypeParam>(bad);
                        ASSERT_EQ(failed_step([&] { rk.advance_to(u, 9 * rk.dt()); }), 1)
                            << setting.name() << ", entry " << i << " of " << grid.size();
                        ASSERT_EQ(rk.progress(), Progress{});
                        std::ranges::fill(u, TypeParam{1});
                        u[i] = static_cast<TypeParam>(bad);
                        ASSERT_EQ(failed_step([&] { rk.steps(u, 1); }), 1)
                            << setting.name() << ", entry " << i << " of " << grid.size();
                    }
                }
                // Nothing of the lost states lingers in the integrator.
                auto u = random_state<TypeParam>(cells);
                auto fresh = u;
                ASSERT_EQ(rk.steps(u, 2),
                          setting.integrator<TypeParam>(grid, execution).steps(fresh, 2));
                ASSERT_TRUE(same_bits(u, fresh));
            }
        }
    }
}

TEST(Halving, GivesUpAfterTwentyTimesAndLeavesTheState) {
    for (const std::size_t cells : {std::size_t{40}, threaded_stepping_cells()}) {
        const Grid grid = circle(cells);
        const std::vector<double> start = box_state<double>(cells);
        // On the box, γ is out of range at CFL 0.4 and above, and in range at 0.1.
        const auto integrator = [&](double cfl) {
            return Integrator<double>{{grid}, ssprk33(), {.cfl = cfl}, {.threads = 2}};
        };
        auto u = start;
        auto hopeless = integrator(0.4 * 0x1p20);
        EXPECT_EQ(failed_step([&] { hopeless.steps(u, 3); }), 1);
        EXPECT_TRUE(same_bits(u, start));
        EXPECT_EQ(hopeless.progress().steps, 0);
        EXPECT_EQ(hopeless.progress().time, 0);
        EXPECT_EQ(integrator(0.4 * 0x1p19).steps(u, 1).retries, 20);
    }
}

TEST(StepError, CarriesItsStepAndCause) {
    const StepError error(41, "the cause");
    EXPECT_EQ(error.step(), 41);
    EXPECT_NE(std::string(error.what()).find("the cause"), std::string::npos);
}

TYPED_TEST(Failure, BadOptionsAreRefused) {
    using Rk = Integrator<TypeParam>;
    const Grid grid = circle(10);
    for (const double bad : {0.0, -0.25, not_a_number<double>, infinity}) {
        EXPECT_TRUE(refuses([&] { Rk({grid}, rdpk35(), {.cfl = bad}); })) << bad;
        EXPECT_TRUE(refuses([&] { Rk({grid}, rdpk35(), {.dt = bad}); })) << bad;
    }
    EXPECT_TRUE(refuses([&] { Rk({grid}, rdpk35(), {.cfl = -0.25}); }, {"-0.25"}));
    EXPECT_TRUE(refuses([&] { Rk({grid}, rdpk35(), {.cfl = 0.5, .dt = 0.1}); }));
    EXPECT_TRUE(refuses([&] { Rk({grid, not_a_number<double>}, rdpk35()); }, {"speed"}));
    EXPECT_TRUE(refuses([&] { Rk({grid, infinity}, rdpk35(), {.dt = 0.1}); }, {"speed"}));
    EXPECT_TRUE(refuses([&] { Rk({grid}, rdpk35(), {}, {.threads = -1}); }));
    // No CFL number is stable, so there is no default.
    EXPECT_TRUE(refuses([&] { Rk({grid}, forward_euler().tableau, {.relax = false}); }));
}

TYPED_TEST(Failure, RelaxationNeedsSecondOrderAndForUpwindNoNegativeWeight) {
    const auto relax = [](Scheme scheme, const Tableau& tableau) {
        return [=] {
            Integrator<TypeParam>({circle(10), 1, scheme}, tableau, {.cfl = 0.1, .relax = true});
        };
    };
    EXPECT_TRUE(refuses(relax(Scheme::central, forward_euler().tableau)));
    EXPECT_TRUE(refuses(relax(Scheme::upwind, forward_euler().tableau)));
    EXPECT_TRUE(refuses(relax(Scheme::central, Tableau({{}, {0.9}}, {0.5, 0.5}))));
    EXPECT_TRUE(refuses(relax(Scheme::upwind, negative_weight().tableau)));
    EXPECT_FALSE(refuses(relax(Scheme::central, negative_weight().tableau)));
}

TYPED_TEST(Failure, BadCallsAreRefusedBeforeAnyStep) {
    const Grid grid = circle(17);
    Integrator<TypeParam> rk{{grid}, rdpk35()};
    rk.restore({.time = 3});
    auto u = random_state<TypeParam>(17);
    const std::span<TypeParam> part = std::span(u).first(32);
    const Observer go_on = [](const Progress&) { return true; };

    EXPECT_TRUE(refuses([&] { rk.steps(part, 1); }, {"32", "34"}));
    EXPECT_TRUE(refuses([&] { rk.advance_to(part, 4); }, {"32", "34"}));
    EXPECT_TRUE(refuses([&] { rk.steps(u, -5); }, {"-5"}));
    EXPECT_TRUE(refuses([&] { rk.steps(u, 1, go_on, 0); }));
    EXPECT_TRUE(refuses([&] { rk.advance_to(u, 4, go_on, -1); }));
    EXPECT_TRUE(refuses([&] { rk.advance_to(u, 2.5); }, {"2.5"}));
    EXPECT_TRUE(refuses([&] { rk.advance_to(u, not_a_number<double>); }));
    EXPECT_TRUE(refuses([&] { rk.advance_to(u, infinity); }));
    EXPECT_TRUE(refuses([&] { rk.restore({.time = not_a_number<double>}); }));
    EXPECT_TRUE(refuses([&] { rk.restore({.steps = -1}); }));
    EXPECT_TRUE(same_bits(u, random_state<TypeParam>(17)));
    EXPECT_EQ(rk.progress(), Progress{.time = 3});
}

} // namespace
} // namespace afsbp::test
