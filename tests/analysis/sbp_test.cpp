#include "support/compare.hpp"
#include "support/operator_cases.hpp"
#include "support/states.hpp"

namespace afsbp::test {
namespace {

const Grid grid = skewed_grid(9);
const Stencil central = derivative_central(grid).stencil();
const Stencil plus = derivative_plus(grid).stencil();
const Stencil minus = derivative_minus(grid).stencil();
constexpr double rounding = 8 * epsilon<double>;

std::vector<std::string> parameters_of(const MassFamily& family) {
    std::vector<std::string> names;
    for (const BasisMass& basis : family) {
        names.push_back(basis.parameter);
    }
    return names;
}

TEST(Residuals, VanishJustForMassesThatGiveTheProperty) {
    const Operator d = derivative_central(grid);
    EXPECT_LE(sbp_residual(mass_diagonal(grid), d), rounding);
    EXPECT_LE(sbp_residual(mass_banded(grid, {1, 0.4, 0.1, 0.2, 0.3}), d), rounding);
    EXPECT_GT(sbp_residual(mass_upwind(grid), derivative_minus(grid)), 0.1);

    const auto residuals = [](const Mass& mass) {
        return upwind_residuals(mass, derivative_plus(grid), derivative_minus(grid));
    };
    for (const Mass& mass : {mass_upwind(grid), mass_upwind_definite(grid)}) {
        EXPECT_LE(residuals(mass).adjoint, rounding);
        EXPECT_LE(residuals(mass).growth, rounding);
    }
    EXPECT_GT(residuals(mass_diagonal(grid)).adjoint, 0.1);
    EXPECT_GT(residuals(mass_banded(grid, {1, 2.0 / 3 + 1e-10})).adjoint, 1e-12);
}

TEST(Residuals, ShowGrowthWhenThePairIsSwapped) {
    const auto [adjoint, growth] =
        upwind_residuals(mass_upwind(grid), derivative_minus(grid), derivative_plus(grid));
    EXPECT_LE(adjoint, rounding);
    // The dissipation's eigenvalue 24 at θ = 0, over the norms 2 and 12.
    EXPECT_TRUE(near(growth, 1, rounding));
}

TEST(Residuals, NeedOneGrid) {
    EXPECT_TRUE(refuses([] { (void)sbp_residual(mass_upwind(grid), derivative_plus(circle(4))); },
                        {"different grids", "9", "4"}));
}

TEST(MassSearch, RediscoversThePapersParameters) {
    using Names = std::vector<std::string>;
    EXPECT_EQ(parameters_of(find_masses(central, 1)), (Names{"m_v"}));
    EXPECT_EQ(parameters_of(find_masses(central, 5)), (Names{"m_v", "m_p", "m_vv"}));
    EXPECT_EQ(parameters_of(find_masses(central, 9)),
              (Names{"m_v", "m_p", "m_vv", "m_vvp", "m_vvv"}));
    EXPECT_EQ(parameters_of(find_masses(plus, minus, 1)), Names{});
    EXPECT_EQ(parameters_of(find_masses(plus, minus, 5)), (Names{"m_v"}));
    EXPECT_EQ(parameters_of(find_masses(plus, minus, 9)), (Names{"m_v", "m_vvp"}));
}

// (1 - w) D + w D± leans less than D± does. Such a pair keeps the upwind mass, and no other.
TEST(MassSearch, TakesAnyPointUpdateAtAnyScale) {
    for (const double scale : {1e-100, 1.0, 1e100}) {
        const auto blend = [&](const Stencil& side) {
            Stencil mixed;
            for (std::size_t i = 0; i < mixed.point.size(); ++i) {
                mixed.point[i] = scale * (0.7 * central.point[i] + 0.3 * side.point[i]);
                mixed.average[i] = scale * central.average[i];
            }
            return mixed;
        };
        const MassFamily family = find_masses(blend(plus), blend(minus), 5);
        ASSERT_EQ(family.size(), 1U);
        EXPECT_TRUE(near(family[0].stencil.point[Stencil::reach], 2.0L / 3, rounding));
    }
}

// With a_i - a_{i-1} as the point update, the scheme is the staggered one.
TEST(MassSearch, EveryBasisMassGivesTheProperty) {
    const Stencil staggered{central.average, central.average};
    EXPECT_EQ(find_masses(staggered, 1).at(0).stencil.point[Stencil::reach], 1);
    for (const Stencil& stencil : {central, staggered}) {
        for (const int diagonals : {1, 3, 5, 7, 9}) {
            for (const BasisMass& basis : find_masses(stencil, diagonals)) {
                EXPECT_LE(sbp_residual(Mass({grid, basis.stencil, 1}), {grid, stencil, 1}),
                          rounding);
            }
        }
    }
    EXPECT_EQ(find_masses(Stencil{}, 9).size(), 10U);
}

TEST(MassSearch, FindsNothingForAPerturbedDerivative) {
    Stencil perturbed = central;
    perturbed.point[Stencil::reach] += 1e-8;
    EXPECT_TRUE(find_masses(perturbed, 9).empty());
}

TEST(MassSearch, RefusesImpossibleArguments) {
    for (const int diagonals : {-1, 0, 4, 11}) {
        EXPECT_TRUE(refuses([&] { (void)find_masses(central, diagonals); }, {"diagonals"}));
    }
    EXPECT_TRUE(refuses([] { (void)find_masses({{not_a_number<double>}, {}}, 5); }, {"finite"}));
}

TEST(MassFrom, FillsInWhatFollowsAndRefusesWhatContradicts) {
    const MassFamily family = find_masses(plus, minus, 9);
    const Mass mass = mass_from(grid, family, {{"m_v", 6}});
    EXPECT_EQ(mass.stencil(), mass_upwind(grid).stencil());
    EXPECT_EQ(mass.scale(), grid.dx());
    EXPECT_NO_THROW((void)mass_from(grid, family, {{"m_v", 1}, {"m_p", 2.0 / 3}}));
    EXPECT_TRUE(refuses(
        [&] {
            (void)mass_from(grid, family, {{"m_v", 3}, {"m_p", 1}});
        },
        {"m_p", "needs 2", "not 1"}));
    EXPECT_TRUE(refuses([&] { (void)mass_from(grid, family, {{"m_x", 1}}); }, {"m_x"}));
    EXPECT_TRUE(refuses([&] { (void)mass_from(grid, family, {{"m_v", infinity}}); }, {"m_v"}));
}

TEST(Triplets, AreTheAssembledMatrixInOrderWithoutZeros) {
    for (const std::size_t cells : {1, 2, 3, 4, 5, 6, 11}) {
        for (const auto& [name, op, matrix] : all_operators(skewed_grid(cells))) {
            SCOPED_TRACE(name + " on " + std::to_string(cells));
            if (op.mean_weight() != 0) {
                EXPECT_TRUE(refuses([&op = op] { (void)triplets(op); }, {"not sparse"}));
                continue;
            }
            const State u = widen(random_state<double>(cells));
            State product(u.size());
            std::size_t next = 0;
            for (const auto& [row, column, value] : triplets(op)) {
                EXPECT_GE(row * u.size() + column, next);
                EXPECT_NE(value, 0);
                next = row * u.size() + column + 1;
                product.at(row) += value * u.at(column);
            }
            EXPECT_TRUE(near(product, matrix * u, apply_tolerance<double>(matrix, 1, 0)));
        }
    }
}

} // namespace
} // namespace afsbp::test
