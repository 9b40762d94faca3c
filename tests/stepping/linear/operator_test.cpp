// Any operator, and relaxation in any mass, against Runge-Kutta with assembled matrices.
#include "contract/checks.hpp"
#include "support/linear_problems.hpp"
#include "support/methods.hpp"
#include "support/operator_cases.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>

namespace afsbp::test {
namespace {

template <Real T>
void check_linear(const std::string& name, const AnyProblem<T>& problem, const Method& method,
                  const StepOptions& options, std::int64_t count) {
    const StepCase<T> one = linear_case<T>(name, problem, method, options, count);
    ASSERT_NO_FATAL_FAILURE(expect_reference(one, boundary_threads));
    expect_same_bits(one, count, {boundary_threads});
}

template <Real T>
void check_all(const std::vector<LinearProblem>& problems, const Method& method,
               std::int64_t count) {
    for (const LinearProblem& one : problems) {
        if (!one.mass || method.can_relax_upwind) {
            ASSERT_NO_FATAL_FAILURE(
                check_linear<T>(one.name, one.op, method, one.options(method.cfl), count));
        }
    }
}

template <Real T> void check_other_masses(const Grid& grid, const Method& method) {
    for (const auto& [name, problem, mass] : advection_in_other_masses(grid)) {
        // On one cell a mass may be zero altogether, and the reference's γ is then noise.
        if (grid.cells() == 1 && definiteness(mass).positive == 0) {
            continue;
        }
        const double dt = method.cfl * grid.dx() / std::abs(problem.speed);
        ASSERT_NO_FATAL_FAILURE(
            check_linear<T>(name, problem, method, {.dt = dt, .relax = true, .mass = mass}, 2));
    }
}

template <class T> class AnyOperator : public testing::Test {
protected:
    const Method paper = built_in_methods().front();
};
TYPED_TEST_SUITE(AnyOperator, Precisions);

TYPED_TEST(AnyOperator, OfEveryWidthMatchesTheReferenceOnSmallGrids) {
    for (const std::size_t cells : small_sizes()) {
        ASSERT_NO_FATAL_FAILURE(
            check_all<TypeParam>(random_stencils(skewed_grid(cells)), this->paper, 2));
    }
}

TYPED_TEST(AnyOperator, RelaxedInRandomMassesMatchesTheReferenceOnSmallGrids) {
    for (const std::size_t cells : small_sizes()) {
        const Grid grid = skewed_grid(cells);
        ASSERT_NO_FATAL_FAILURE(check_all<TypeParam>(random_energy_laws(grid), this->paper, 2));
        ASSERT_NO_FATAL_FAILURE(check_other_masses<TypeParam>(grid, this->paper));
    }
}

TYPED_TEST(AnyOperator, InOtherMassesMatchesTheReferenceAroundTileAndThreadBoundaries) {
    for (const std::size_t cells : stepping_boundaries<TypeParam>()) {
        const Grid grid = skewed_grid(cells);
        ASSERT_NO_FATAL_FAILURE(check_other_masses<TypeParam>(grid, this->paper));
    }
}

TYPED_TEST(AnyOperator, MatchesTheReferenceOverManyBlockedSteps) {
    for (const std::size_t cells :
         {std::size_t{2}, std::size_t{97}, several_multi_step_tiles_cells()}) {
        auto plain = typical_linear_problems(skewed_grid(cells));
        std::erase_if(plain, [](const LinearProblem& one) { return one.mass.has_value(); });
        ASSERT_NO_FATAL_FAILURE(
            check_all<TypeParam>(plain, built_in_methods()[1], cells < 100 ? 211 : 9));
    }
}

TYPED_TEST(AnyOperator, WithAMeanWeightMatchesTheReference) {
    const Grid grid = skewed_grid(31);
    const Operator op = jacobian({grid});
    const Operator draining(grid, op.stencil(), op.scale(), -0.7);
    check_all<TypeParam>(
        {{"plain", draining, std::nullopt}, {"relaxed", draining, mass_upwind_definite(grid)}},
        this->paper, 3);
}

TYPED_TEST(AnyOperator, KeepsConstantsThoughItsTapsAreRounded) {
    const Grid grid = circle(40);
    const Operator op(grid, {{0, 0, 0.1, -1.0 / 3, 7.0 / 30}, {0, 0, 0, -1, 0, 1}}, -1 / grid.dx());
    const std::vector<TypeParam> start(grid.size(), static_cast<TypeParam>(0.7));
    auto u = start;
    Integrator<TypeParam>(op, rdpk35(), {.dt = 0.1}).steps(u, 5);
    EXPECT_TRUE(same_bits(u, start));
}

TYPED_TEST(AnyOperator, GammaIgnoresTheScaleOfTheState) {
    const auto extreme =
        static_cast<TypeParam>(std::is_same_v<TypeParam, double> ? 0x1p400 : 0x1p83);
    const LinearProblem one = typical_linear_problems(circle(77)).back();
    const auto run = [&](TypeParam factor) {
        auto u = random_state<TypeParam>(77);
        std::ranges::for_each(u, [&](TypeParam& value) { value *= factor; });
        return Integrator<TypeParam>(one.op, rdpk35(), one.options(0.5)).steps(u, 5);
    };
    EXPECT_NE(run(1).gamma, 1);
    EXPECT_EQ(run(extreme), run(1));
    EXPECT_EQ(run(1 / extreme), run(1));
}

TYPED_TEST(AnyOperator, NamesTheStepInWhichTheStateIsNotFinite) {
    for (const LinearProblem& one : typical_linear_problems(circle(several_tiles_cells()))) {
        for (const std::int64_t count : {1, 9}) {
            std::vector<TypeParam> u(one.op.grid().size(), 1);
            u[u.size() / 3] = not_a_number<TypeParam>;
            Integrator<TypeParam> integrator(one.op, rdpk35(), one.options(0.5));
            EXPECT_THROW(integrator.steps(u, count), StepError) << one.name;
            EXPECT_EQ(integrator.progress(), Progress{});
        }
    }
}

TYPED_TEST(AnyOperator, RelaxesAStateThatDecaysIntoTheNullspaceOfItsMass) {
    // This mass is zero on the shortest waves.
    for (const std::size_t cells : {1, 2, 4}) {
        const Grid grid = circle(cells);
        const Mass mass = mass_banded(grid, {1, 2.5 / 3, 0.5, -0.25});
        std::vector<TypeParam> u(grid.size());
        for (std::size_t i = 0; i < u.size(); ++i) {
            u[i] = static_cast<TypeParam>((i / 2 % 2 == 0 ? 1 : -1) * (i % 2 == 0 ? 0.3 : 0.7));
        }
        EXPECT_EQ(Integrator<TypeParam>({grid}, rdpk35(), {.mass = mass}).advance_to(u, 300).time,
                  300);
    }
}

// The upwind mass is O(dx²) on smooth data, so sums of products of K u would keep no digit.
TEST(AnyMass, KeepsTheDigitsOfGammaOnFourMillionCells) {
    const Grid grid = circle(4'000'000);
    const auto first_gamma = [&](const auto& problem) {
        Vector<double> u = sample(grid, wave);
        const StepOptions options{.dt = grid.dx() / 2, .relax = true, .mass = mass_upwind(grid)};
        return Integrator<double>(problem, rdpk35(), options).steps(u, 1).gamma;
    };
    EXPECT_TRUE(near(first_gamma(jacobian({grid})), first_gamma(Advection{grid}), 1e-8));
}

TEST(AnyMass, ThatDoesNotSuitIsRefusedWithTheReason) {
    const Grid grid = circle(10);
    const auto relax = [](const auto& problem, const Mass& mass, const Tableau& tableau = rk4()) {
        return [=] {
            Integrator<double>(problem, tableau, {.dt = 0.01, .relax = true, .mass = mass});
        };
    };
    const Operator central = jacobian({grid, 1, Scheme::central});
    EXPECT_TRUE(refuses(relax(Advection{grid, -1}, mass_radau(grid, 1)), {"upwind", "can grow"}));
    EXPECT_TRUE(
        refuses(relax(Advection{grid, 1, Scheme::central}, mass_radau(grid)), {"can grow"}));
    EXPECT_TRUE(refuses(relax(jacobian({grid}), mass_diagonal(grid)), {"can grow"}));
    EXPECT_TRUE(
        refuses(relax(central, mass_banded(grid, {1, 0.1})), {"not positive semidefinite"}));
    EXPECT_TRUE(refuses(relax(central, mass_banded(grid, {})), {"zero"}));
    EXPECT_TRUE(refuses(relax(central, mass_diagonal(circle(11))), {"11 cells"}));

    const Tableau negative = negative_weight().tableau;
    EXPECT_TRUE(refuses(relax(jacobian({grid}), mass_radau(grid), negative), {"negative"}));
    EXPECT_FALSE(refuses(relax(central, mass_diagonal(grid), negative)));
}

TEST(RadauMass, HasTheKnownEnergies) {
    const Grid grid{0.0, 4.0, 4};
    const std::vector<double> u{1, 2, 4, 7, 11, 16, 22, 29};
    EXPECT_DOUBLE_EQ(energy(mass_radau(grid), u), 1430);
    EXPECT_DOUBLE_EQ(energy(mass_radau(grid, 0), u), 1430);
    EXPECT_DOUBLE_EQ(energy(mass_radau(grid, -7), u), 1178);
    EXPECT_TRUE(refuses([&] { (void)mass_radau(grid, not_a_number<double>); }, {"speed"}));
}

TEST(StepLimit, OfADerivativeIsItsCflLimit) {
    const Grid grid = skewed_grid(9);
    const auto cfl = [&](const Tableau& tableau, const Operator& derivative, double speed) {
        const Operator op(grid, derivative.stencil(), -speed / grid.dx());
        return step_limit(tableau, op) * std::abs(speed) / grid.dx();
    };
    EXPECT_TRUE(near(cfl(rdpk35(), derivative_minus(grid), 3), 0.82138, 5e-6));
    EXPECT_TRUE(near(cfl(ssprk33(), derivative_plus(grid), -1e-9), 0.40959, 5e-6));
    EXPECT_TRUE(near(cfl(rk4(), derivative_central(grid), 1e9), 0.70711, 5e-6));
    EXPECT_EQ(cfl(rdpk35(), derivative_plus(grid), 1), 0) << "downwind";
    EXPECT_EQ(cfl(forward_euler().tableau, derivative_minus(grid), 1), 0);
}

TEST(StepLimit, OfDiffusionAndDecayIsTheTextbookOne) {
    const Grid grid = circle(5);
    const Stencil::Row laplacian{0, 0, 0, 1, -2, 1};
    const Stencil::Row identity{0, 0, 0, 0, 1};
    EXPECT_TRUE(
        near(step_limit(forward_euler().tableau, {grid, {laplacian, laplacian}, 1}), 0.5, 1e-9));
    EXPECT_TRUE(near(step_limit(rk4(), {grid, {identity, identity}, -1}), 2.785293563405282, 1e-9));
    EXPECT_EQ(step_limit(rk4(), {grid, {identity, identity}, 1e-9}), 0);
    EXPECT_EQ(step_limit(rk4(), {grid, {}, 1}), infinity);
}

TEST(OperatorOptions, DefaultToPlainStepsJustBelowTheLimit) {
    const Grid grid = circle(20);
    const Operator op = jacobian({grid});
    Integrator<double> integrator{op, rdpk35()};
    EXPECT_EQ(integrator.dt(), 0.9 * step_limit(rdpk35(), op));
    Vector<double> u = sample(grid, wave);
    EXPECT_EQ(integrator.steps(u, 1).gamma, 1);

    EXPECT_TRUE(refuses([&] { Integrator<double>(op, rdpk35(), {.cfl = 0.5}); }, {"cfl", "dt"}));
    EXPECT_TRUE(
        refuses([&] { Integrator<double>(op, forward_euler().tableau); }, {"no step size"}));
    EXPECT_TRUE(refuses([&] { Integrator<double>(Operator{grid, {}, 1}, rk4()); }, {"give dt"}));
}

TEST(OperatorOptions, LeaveBracesThatMeantAdvectionAsTheyWere) {
    const Grid grid = circle(20);
    EXPECT_EQ(Integrator<double>({grid, {}, {}}, rdpk35()).dt(), grid.dx() / 2);
}

} // namespace
} // namespace afsbp::test
