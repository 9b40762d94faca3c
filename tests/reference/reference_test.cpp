// The reference against values worked out by hand, and against the paper's identities.
#include "reference/runge_kutta.hpp"
#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/states.hpp"

#include <cmath>

namespace reference {
namespace {

using afsbp::test::near;

constexpr Mesh four_cells{4, 1};
// A few roundings in long double, of numbers up to 2000.
constexpr Number tolerance = 1e4L * std::numeric_limits<Number>::epsilon();

State hand_state() {
    return {1, 2, 4, 7, 11, 16, 22, 29};
}

Number energy(const Matrix& mass, const State& u) {
    return dot(u, mass * u);
}

TEST(Reference, DerivativesGiveTheHandValues) {
    const State u = hand_state();
    EXPECT_EQ(derivative_central(four_cells) * u, (State{-63, 3, 5, 7, 9, 11, 49, -21}));
    EXPECT_EQ(derivative_minus(four_cells) * u, (State{-126, 3, 6, 7, 10, 11, 14, -21}));
    EXPECT_EQ(derivative_plus(four_cells) * u, (State{0, 3, 4, 7, 8, 11, 84, -21}));
}

TEST(Reference, MassesGiveTheHandValues) {
    const State u = hand_state();
    EXPECT_TRUE(
        near(mass_upwind(four_cells).scaled(6) * u, {-63, -3, 1, -3, 1, -3, -35, 105}, tolerance));
    EXPECT_EQ(energy(mass_diagonal(four_cells), u), 1018);
    EXPECT_EQ(diagonal_energy(four_cells, u), 1018);
    EXPECT_TRUE(near(energy(mass_upwind(four_cells), u), 1076.0L / 3, tolerance));
    EXPECT_TRUE(near(upwind_energy(four_cells, u), 1076.0L / 3, tolerance));
    EXPECT_TRUE(near(energy(mass_upwind_definite(four_cells), u), 1076.0L / 3 + 729, tolerance));
    EXPECT_TRUE(near(energy(dissipation(four_cells), u), -1732, tolerance));
}

TEST(Reference, TapsThatWrapAddUp) {
    EXPECT_EQ(derivative_central({1, 1}).largest_entry(), 0);
    EXPECT_EQ((derivative_minus({1, 1}) * State{1, 10}), (State{-54, 0}));
}

TEST(Reference, BandedFamilyHoldsTheNamedMassesAndMakesTheCentralDerivativeSkew) {
    for (const std::size_t cells : {1, 2, 3, 9}) {
        const Mesh mesh{cells, 0.3L};
        const Matrix diagonal = mass_banded(mesh, {.m_v = -0.75L, .m_p = -0.25L});
        const Matrix upwind = mass_banded(mesh, {.m_v = -1, .m_p = -2.0L / 3});
        EXPECT_LE((diagonal + mass_diagonal(mesh)).largest_entry(), tolerance);
        EXPECT_LE((upwind + mass_upwind(mesh)).largest_entry(), tolerance);

        const Matrix m = mass_banded(mesh, {1.3L, 0.4L, 0.11L, -0.07L, 0.05L});
        const Matrix d = derivative_central(mesh);
        EXPECT_LE((m * d + d.transposed() * m).largest_entry(), tolerance);
        EXPECT_TRUE(
            near(energy(normalised(mesh, m), State(2 * cells, 1)), mesh.length(), tolerance));
    }
}

TEST(Reference, RunsEndAtThePapersValues) {
    const auto run = [](std::size_t cells, bool upwind, bool relax) {
        const Mesh mesh = afsbp::test::mesh_of(afsbp::test::circle(cells));
        State u(2 * cells);
        for (std::size_t i = 0; i < u.size(); ++i) {
            u[i] = std::exp(std::sin(static_cast<Number>(i) * mesh.dx / 2));
        }
        return advance_to({mesh, 1, upwind, rdpk35(), mesh.dx / 2, relax}, u, 80);
    };
    // The values are given to 13 digits.
    const Solution central = run(10, false, true);
    EXPECT_EQ(central.steps, 254);
    EXPECT_TRUE(near(central.gammas.front(), 1.003514144566L, 1e-12L));
    EXPECT_TRUE(near(central.u[0], 2.310709543382L, 1e-12L));
    EXPECT_TRUE(near(run(10, false, false).u[0], 2.271324603577L, 1e-12L));
    const Solution upwind = run(50, true, true);
    EXPECT_EQ(upwind.steps, 1274);
    EXPECT_TRUE(near(upwind.gammas.front(), 0.9485038944544L, 1e-12L));
    EXPECT_TRUE(near(upwind.u[0], 2.682427684197L, 1e-12L));
    EXPECT_TRUE(near(run(50, true, false).u[0], 2.681304950854L, 1e-12L));
}

TEST(Reference, BoxGivesANegativeGammaAndTwoRetries) {
    const Mesh mesh = afsbp::test::mesh_of(afsbp::test::circle(200));
    const State box = afsbp::test::widen(afsbp::test::box_state<double>(mesh.cells));
    for (const Butcher& method : {ssprk33(), rk4()}) {
        const Problem problem{mesh, 1, true, method, 0.4L * mesh.dx, true};
        EXPECT_LT(bare_gamma(problem, box), 0);
        EXPECT_EQ(advance_to(problem, box, 1).retries, 2);
    }
}

TEST(Reference, GammaByWindowsIsThatOfTheWholeGrid) {
    const afsbp::Grid grid = afsbp::test::circle(5000);
    const State u = afsbp::test::widen(afsbp::test::random_state<double>(grid.cells()));
    for (const afsbp::test::Setting& setting : afsbp::test::typical_settings()) {
        if (setting.relax) {
            const Problem problem = setting.problem(grid, afsbp::test::epsilon<double>);
            EXPECT_TRUE(
                near(bare_gamma(problem, u), take_steps(problem, u, 1).gammas[0], tolerance));
        }
    }
}

TEST(Comparisons, FailOnNaN) {
    const Number nan = afsbp::test::not_a_number<double>;
    EXPECT_FALSE(near(nan, 1, 1));
    EXPECT_FALSE(near(1, nan, 1));
    EXPECT_FALSE(near(1, 1, nan));
    EXPECT_FALSE(near(1, 2, afsbp::test::infinity));
    EXPECT_FALSE(near(State{1, nan}, State{1, nan}, 1));
}

} // namespace
} // namespace reference
