// What an integrator tells of its relaxation.
#include <afsbp/afsbp.hpp>

#include <gtest/gtest.h>

#include <concepts>
#include <stdexcept>

namespace afsbp::test {
namespace {

template <class Problem>
bool is_relaxed(const Problem& problem, const StepOptions& options = {},
                const Tableau& tableau = ssprk33()) {
    return Integrator<double>(problem, tableau, options).relaxes();
}

TEST(Relaxes, FollowsTheOptionsOrElseTheProblem) {
    const Grid grid{0.0, 1.0, 8};
    const ConservationLaw law{grid, Flux::burgers()};
    EXPECT_TRUE(is_relaxed(Advection{grid}));
    EXPECT_FALSE(is_relaxed(Advection{grid}, {.relax = false}));
    EXPECT_FALSE(is_relaxed(law));
    EXPECT_TRUE(is_relaxed(law, {.relax = true}));
    EXPECT_FALSE(is_relaxed(jacobian(Advection{grid})));
    EXPECT_FALSE(is_relaxed(Transport(Mesh(grid, Ends::open), 1.0)));
    EXPECT_TRUE(is_relaxed(Advection2D{.grid = {grid, grid}}));
    EXPECT_FALSE(is_relaxed(Advection2D{.grid = {grid, grid}, .variant = Variant::classic}));
}

TEST(Relaxes, ThrowsItsOwnErrorWherePlainStepsWouldRun) {
    static_assert(std::derived_from<RelaxationError, std::invalid_argument>);
    const auto check = [](const auto& problem, const Tableau& tableau) {
        EXPECT_THROW(is_relaxed(problem, {.dt = 0.01, .relax = true}, tableau), RelaxationError);
        EXPECT_FALSE(is_relaxed(problem, {.dt = 0.01, .relax = false}, tableau));
    };
    const Grid grid{0.0, 1.0, 8};
    check(Advection{grid}, Tableau({{0.0}}, {1.0}));
    check(Advection{grid}, Tableau({{0.0, 0.0}, {0.25, 0.0}}, {-1.0, 2.0}));
    check(derivative_minus(grid), ssprk33());
    check(ConservationLaw{grid, Flux::burgers(), Scheme::upwind, Limiter{}}, ssprk33());
    check(Advection2D{.grid = {grid, grid}, .variant = Variant::classic}, ssprk33());
}

} // namespace
} // namespace afsbp::test
