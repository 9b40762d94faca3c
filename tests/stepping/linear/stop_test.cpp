#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

namespace afsbp::test {
namespace {

// One for each kind of stepper.
std::vector<Integrator<double>> all_steppers(const Grid& grid) {
    std::vector<Integrator<double>> integrators;
    for (const bool relax : {false, true}) {
        const StepOptions options{.cfl = 0.2, .relax = relax};
        integrators.emplace_back(Advection{grid}, rdpk35(), options);
        integrators.emplace_back(ConservationLaw{grid, Flux::burgers()}, rdpk35(), options);
    }
    return integrators;
}

TEST(StopWhen, EndsEachCallAfterAPassAndChangesNeitherBitsNorObservations) {
    const Grid grid = circle(300);
    auto unbroken = all_steppers(grid);
    auto broken = all_steppers(grid);
    for (std::size_t kind = 0; kind < broken.size(); ++kind) {
        std::vector<std::int64_t> seen;
        const auto observer = [&](const Progress& now) {
            seen.push_back(now.steps);
            return true;
        };
        Vector<double> expected = project(grid, wave);
        Vector<double> u = expected;
        const Progress end = unbroken[kind].advance_to(expected, 0.4, observer, 20);
        const auto expected_seen = std::exchange(seen, {});

        broken[kind].stop_when([] { return true; });
        int calls = 1;
        while (broken[kind].advance_to(u, 0.4, observer, 20).time < 0.4) {
            ASSERT_LE(++calls, end.steps);
        }
        EXPECT_GT(calls, 4) << kind;
        EXPECT_EQ(broken[kind].progress(), end) << kind;
        EXPECT_EQ(seen, expected_seen) << kind;
        EXPECT_TRUE(same_bits(u, expected)) << kind;
    }
}

TEST(StopWhen, PassesAnExceptionOnWithTheStateAtAWholeStep) {
    const Grid grid = circle(several_tiles_cells());
    auto unbroken = all_steppers(grid);
    auto broken = all_steppers(grid);
    for (std::size_t kind = 0; kind < broken.size(); ++kind) {
        Vector<double> u = sample(grid, wave);
        Vector<double> expected = u;
        broken[kind].stop_when([]() -> bool { throw std::domain_error("enough"); });
        EXPECT_THROW(broken[kind].steps(u, 1000), std::domain_error);
        broken[kind].stop_when({});
        const std::int64_t steps = broken[kind].steps(u, 2).steps;
        EXPECT_LT(steps, 1000);
        unbroken[kind].steps(expected, steps);
        EXPECT_TRUE(same_bits(u, expected)) << kind;
    }
}

// A small grid keeps its state elsewhere between steps, and a large one keeps it transposed.
TEST(StopWhen, LeavesARelaxedStateInOrder) {
    for (const std::size_t cells : {std::size_t{50}, several_tiles_cells()}) {
        for (const Execution& execution : every_isa(boundary_threads)) {
            const Advection problem{circle(cells), cells == 50 ? 1.0 : -1.0};
            auto expected = random_state<float>(cells);
            auto u = expected;
            Integrator<float>(problem, rdpk35(), {}, execution).steps(expected, 3);

            Integrator<float> stopped(problem, rdpk35(), {}, execution);
            int asked = 0;
            stopped.stop_when([&] { return ++asked == 3; });
            EXPECT_EQ(stopped.steps(u, 10).steps, 3);
            EXPECT_TRUE(same_bits(u, expected)) << cells << " cells, " << describe(execution);
        }
    }
}

} // namespace
} // namespace afsbp::test
