// The summation-by-parts identities, through the library's own kernels.
#include "support/compare.hpp"
#include "support/states.hpp"

namespace afsbp::test {
namespace {

class Identities : public testing::TestWithParam<std::size_t> {
protected:
    [[nodiscard]] std::vector<double> times(const Operator& op,
                                            const std::vector<double>& x) const {
        std::vector<double> result(grid.size());
        apply(op, x, result);
        return result;
    }

    // <u, right v> + <left u, v>
    [[nodiscard]] double defect(const Mass& mass, const Operator& left,
                                const Operator& right) const {
        return inner(mass, u, times(right, v)) + inner(mass, times(left, u), v);
    }

    Grid grid = skewed_grid(GetParam());
    std::vector<double> u = random_state<double>(GetParam(), 1);
    std::vector<double> v = random_state<double>(GetParam(), 2);
    // Each entry adds a term of at most ‖M‖ ‖D‖ ≤ 3 · 12, with a few roundings.
    double tolerance = 4 * 36 * epsilon<double> * static_cast<double>(grid.size());
};

TEST_P(Identities, CentralDerivativeIsSkewInEveryMassOfTheFamily) {
    const Operator d = derivative_central(grid);
    for (const Mass& mass : {mass_diagonal(grid), mass_upwind(grid), mass_upwind_definite(grid),
                             mass_banded(grid, {1.3, 0.4, 0.11, -0.07, 0.05})}) {
        EXPECT_NEAR(defect(mass, d, d), 0, tolerance);
    }
}

TEST_P(Identities, UpwindPairIsAdjointInTheUpwindMass) {
    const Mass wide = mass_banded(grid, {.m_v = 1, .m_p = 0.6, .m_vv = -0.2, .m_vvp = 0.1});
    for (const Mass& mass : {mass_upwind(grid), mass_upwind_definite(grid), wide}) {
        EXPECT_NEAR(defect(mass, derivative_minus(grid), derivative_plus(grid)), 0, tolerance);
    }
}

TEST_P(Identities, DissipationIsMinusASumOfSquares) {
    const std::size_t size = grid.size();
    double squares = 0;
    for (std::size_t i = 0; i < size; i += 2) {
        const double jump =
            u[i] - 3 * u[i + 1] + 4 * u[(i + 2) % size] - 3 * u[(i + 3) % size] + u[(i + 4) % size];
        squares += jump * jump;
    }
    EXPECT_NEAR(energy(Mass(dissipation(grid)), u), -squares / 3, tolerance);
}

TEST_P(Identities, CentralDerivativeAnnihilatesTheSawtooth) {
    std::vector<double> sawtooth(grid.size(), 1);
    for (std::size_t i = 1; i < sawtooth.size(); i += 2) {
        sawtooth[i] = -1;
    }
    EXPECT_TRUE(near(times(derivative_central(grid), sawtooth), State(grid.size()), 0));
}

TEST_P(Identities, NormalisedMassesMeasureTheLength) {
    const std::vector<double> ones(grid.size(), 1);
    for (const Mass& mass : {mass_diagonal(grid), mass_upwind_definite(grid),
                             normalise(mass_banded(grid, {1.3, 0.4, 0.11, -0.07, 0.05}))}) {
        EXPECT_NEAR(energy(mass, ones), grid.length(), 16 * epsilon<double> * grid.length());
    }
}

INSTANTIATE_TEST_SUITE_P(Cells, Identities, testing::Values(1, 2, 3, 101));

TEST(Operator, KeepsWhatItWasMadeOf) {
    const Grid grid = skewed_grid(5);
    const Stencil stencil{.point = {1, 2, 3, 4, 5, 6, 7, 8, 9}, .average = {0, 0, 0, -1, 2}};
    const Operator op(grid, stencil, 0.25, 3);
    for (const Operator& same : {op, transpose(transpose(op))}) {
        EXPECT_TRUE(same.grid() == grid);
        EXPECT_TRUE(same.stencil() == stencil);
        EXPECT_EQ(same.scale(), 0.25);
        EXPECT_EQ(same.mean_weight(), 3);
    }
}

} // namespace
} // namespace afsbp::test
