#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace afsbp::test {
namespace {

using Names = std::set<std::string>;

Names failures(const std::vector<Check>& checks) {
    Names names;
    for (const Check& check : checks) {
        if (!check.passed()) {
            names.insert(check.name);
        }
    }
    return names;
}

// The checks that fail when one operator's stencil is changed.
Names failures_with(const Operator& target, const std::function<void(Stencil&)>& change) {
    return failures(verify(target.grid(), {}, [&](const Operator& op) {
        Stencil stencil = op.stencil();
        if (stencil == target.stencil()) {
            change(stencil);
        }
        return Operator(op.grid(), stencil, op.scale(), op.mean_weight());
    }));
}

TEST(Verify, HoldsFromOneCellOnEveryInstructionSet) {
    for (const Execution& execution : every_isa(1)) {
        for (const std::size_t cells : {1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 257, 1030}) {
            EXPECT_EQ(failures(verify(skewed_grid(cells), execution)), Names{})
                << cells << " cells, " << describe(execution);
        }
    }
}

TEST(Verify, HoldsOnDomainsOfAnySizeAndPlace) {
    for (const Grid& grid : {Grid{0.0, 1e-200, 30}, Grid{0.0, 1e200, 30}, Grid{1e9, 1e9 + 1, 30}}) {
        EXPECT_EQ(failures(verify(grid)), Names{}) << grid.x_max();
    }
}

TEST(Verify, GivesTheSameBitsOnEveryThreadCount) {
    const auto residuals = [](int threads) {
        std::vector<double> all;
        for (const Check& check : verify(circle(threaded_operator_cells()), {.threads = threads})) {
            EXPECT_TRUE(check.passed()) << check.name;
            all.push_back(check.residual);
        }
        return all;
    };
    EXPECT_TRUE(same_bits(residuals(1), residuals(3)));
}

TEST(Verify, NoticesAnErrorInAnyEntryOfAnyOperator) {
    const Grid grid = circle(12);
    for (const Operator& op :
         std::vector<Operator>{derivative_central(grid), derivative_minus(grid),
                               derivative_plus(grid), dissipation(grid), mass_diagonal(grid),
                               mass_upwind(grid), mass_radau(grid), mass_radau(grid, -1)}) {
        for (std::size_t i = 0; i < op.stencil().point.size(); ++i) {
            EXPECT_NE(failures_with(op, [&](Stencil& s) { s.point[i] += 1e-11; }), Names{});
            EXPECT_NE(failures_with(op, [&](Stencil& s) { s.average[i] += 1e-11; }), Names{});
        }
    }
}

TEST(Verify, BlamesOnlyTheStatementsAboutThePerturbedOperator) {
    const auto nudge = [](Stencil& stencil) { stencil.point[Stencil::reach] += 1e-9; };
    EXPECT_EQ(failures_with(mass_diagonal(circle(50)), nudge),
              (Names{"central-sbp", "central-stability", "system-central-energy",
                     "tensor-central-energy", "trapezoidal-rule", "two-masses-span"}));
    EXPECT_EQ(failures_with(dissipation(circle(50)), nudge),
              (Names{"dissipation-eigenvalues", "dissipation-sign", "upwind-stability"}));
    for (const double speed : {1.0, -1.0}) {
        const Mass radau = mass_radau(circle(50), speed);
        EXPECT_EQ(failures_with(radau, nudge),
                  (Names{"radau-dissipation", "radau-quadrature", "radau-rate", "radau-squares",
                         "tensor-upwind-energy"}));
        // The other direction's mass is as good a quadrature, but its energy can grow.
        EXPECT_EQ(
            failures_with(radau, [&](Stencil& s) { s = mass_radau(circle(50), -speed).stencil(); }),
            (Names{"radau-dissipation", "radau-rate", "radau-squares", "tensor-upwind-energy"}));
    }
}

TEST(Verify, EveryCheckCanFailWithAResidualOfItsOwn) {
    const Grid grid = circle(50);
    Names failed;
    const auto collect = [&](const std::function<Operator(const Operator&)>& alter) {
        for (const Check& check : verify(grid, {}, alter)) {
            if (check.residual > check.tolerance) {
                failed.insert(check.name);
            }
        }
    };
    collect([](const Operator& op) {
        Stencil stencil = op.stencil();
        stencil.point[Stencil::reach] += 1e-9;
        stencil.average[Stencil::reach] += 1e-9;
        return Operator(op.grid(), stencil, op.scale(), op.mean_weight());
    });
    // These two survive that: a diagonal mass stays absent, and the same change keeps equals equal.
    collect([&](const Operator& op) {
        const bool leans = op.stencil() == derivative_minus(grid).stencil() ||
                           op.stencil() == derivative_plus(grid).stencil();
        return leans ? derivative_central(grid) : op;
    });
    collect([count = 0](const Operator& op) mutable {
        return Operator(op.grid(), op.stencil(), op.scale() * (1 + 1e-9 * ++count));
    });
    // No small change makes a definite mass indefinite.
    collect([](const Operator& op) { return Operator(op.grid(), op.stencil(), -op.scale()); });
    for (const Check& check : verify(grid)) {
        EXPECT_EQ(failed.erase(check.name), 1U) << check.name;
    }
}

TEST(Verify, AResidualThatIsNotANumberFails) {
    const auto checks = verify(circle(8), {}, [](const Operator& op) {
        return Operator(op.grid(), op.stencil(), 1e200 * op.scale(), op.mean_weight());
    });
    const auto overflowed = std::ranges::find(checks, "upwind-adjoint", &Check::name);
    EXPECT_TRUE(std::isnan(overflowed->residual));
    EXPECT_FALSE(overflowed->passed());
}

} // namespace
} // namespace afsbp::test
