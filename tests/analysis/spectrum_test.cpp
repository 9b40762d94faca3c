#include "analysis/dense.hpp"
#include "support/compare.hpp"
#include "support/operator_cases.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <numbers>

namespace afsbp::test {
namespace {

using Complex = std::complex<double>;
constexpr double pi = std::numbers::pi;
const std::vector<std::size_t> dense_sizes{1, 2, 3, 4, 5, 12};

// The QR algorithm's backward error grows with the size.
Number dense_tolerance(const reference::Matrix& matrix) {
    return 8 * epsilon<double> * matrix.norm() * static_cast<Number>(matrix.size());
}

TEST(Spectrum, EigenvaluesAreEigensOnTheAssembledMatrices) {
    for (const std::size_t cells : dense_sizes) {
        for (const auto& [name, op, matrix] : all_operators(skewed_grid(cells))) {
            SCOPED_TRACE(name + " on " + std::to_string(cells));
            const Number tolerance = dense_tolerance(matrix);
            std::vector<Complex> expected = dense_eigenvalues(matrix);
            double radius = 0;
            ASSERT_EQ(eigenvalues(op).size(), expected.size());
            for (const Complex value : eigenvalues(op)) {
                const auto partner = std::ranges::min_element(
                    expected, {}, [&](Complex other) { return std::abs(other - value); });
                EXPECT_TRUE(near(std::abs(*partner - value), 0, tolerance)) << value;
                radius = std::max(radius, std::abs(*partner));
                expected.erase(partner);
            }
            EXPECT_TRUE(near(spectral_radius(op), radius, tolerance));
        }
    }
}

TEST(Spectrum, ModesAreEigenvectorsOfTheAssembledMatrices) {
    for (const std::size_t cells : {1, 2, 5, 600}) {
        const Grid grid = skewed_grid(cells);
        for (const auto& [name, op, matrix] : all_operators(grid)) {
            for (const std::size_t k : {std::size_t{0}, cells / 2, 3 * cells / 4}) {
                SCOPED_TRACE(name + ", wave " + std::to_string(k) + " of " + std::to_string(cells));
                for (const Mode& mode :
                     modes(op, 2 * pi * static_cast<double>(k) / static_cast<double>(cells))) {
                    const Complex value = mode.eigenvalue;
                    const Mode image{mode.theta, 0, value * mode.point, value * mode.average};
                    EXPECT_TRUE(near(std::norm(mode.point) + std::norm(mode.average), 1, 1e-15));
                    EXPECT_TRUE(near(real_part(grid, image), matrix * widen(real_part(grid, mode)),
                                     apply_tolerance<double>(matrix, 1, 0)));
                }
            }
        }
    }
}

TEST(Spectrum, TheCentralSymbolIsThePapers) {
    const Complex tau = std::polar(1.0, 0.7);
    const Symbol expected{{{1.0 / tau - tau, 3.0 - 3.0 / tau}, {tau - 1.0, 0}}};
    const Symbol actual = symbol(derivative_central({0.0, 1.0, 2}), 0.7);
    for (const int i : {0, 1, 2, 3}) {
        EXPECT_TRUE(near(std::abs(actual[i / 2][i % 2] / 2.0 - expected[i / 2][i % 2]), 0, 1e-15));
    }
}

TEST(Spectrum, ThePhysicalModeComesFirst) {
    const Grid grid = circle(100);
    for (const Operator& op :
         {derivative_central(grid), derivative_minus(grid), derivative_plus(grid)}) {
        for (const double theta : {-2.0, 1e-9, 0.1, 3.1}) {
            const auto [physical, spurious] = modes(op, theta);
            EXPECT_TRUE(near(physical.eigenvalue.imag() * grid.dx() / theta, 1,
                             theta * theta / 40 + 1e-14));
            EXPECT_LT(spurious.eigenvalue.imag() / theta, 0);
        }
    }
}

TEST(Spectrum, LongWavesKeepTheirDigitsAtAnyScale) {
    for (const double dx : {1e-200, 1.0, 1e200}) {
        const Grid grid{0.0, dx, 1};
        for (const Mass& mass : {mass_upwind(grid), mass_banded(grid, {1, 2.0 / 3})}) {
            const double smaller = modes(mass, 1e-12)[0].eigenvalue.real();
            EXPECT_TRUE(near(smaller / dx / (1e-24 / 24), 1, 1e-14));
        }
    }
}

TEST(Spectrum, SignsAreCountedAsOnTheAssembledMatrices) {
    for (const std::size_t cells : dense_sizes) {
        for (const auto& [name, mass, matrix] : all_masses(skewed_grid(cells))) {
            SCOPED_TRACE(name + " on " + std::to_string(cells));
            const Number noise = dense_tolerance(matrix);
            std::vector<double> values;
            for (const Complex value : dense_eigenvalues(matrix)) {
                values.push_back(value.real());
            }
            const Definiteness signs = definiteness(mass);
            EXPECT_EQ(signs.positive,
                      std::ranges::count_if(values, [&](auto x) { return x > noise; }));
            EXPECT_EQ(signs.negative,
                      std::ranges::count_if(values, [&](auto x) { return x < -noise; }));
            EXPECT_EQ(signs.positive + signs.zero + signs.negative, 2 * cells);
            EXPECT_TRUE(near(signs.smallest, std::ranges::min(values), noise));
            EXPECT_TRUE(near(signs.largest, std::ranges::max(values), noise));
        }
    }
}

TEST(Nullspace, IsAnOrthogonalBasisOfTheRightDimension) {
    for (const std::size_t cells : {1, 2, 3, 6, 8}) {
        const Grid grid = skewed_grid(cells);
        // Zero for θ = ±π/2 alone; and a symbol with one eigenvector.
        const Stencil quarter{{0, 0, 1, 0, 0, 0, 1, 0, 0}, {0, 0, 0, 0, 1, 0, 0, 0, 0}};
        const Stencil nilpotent{{0, 0, 0, 0, 0, 1, 0, 0, 0}, {}};
        const std::vector<std::pair<Operator, std::size_t>> cases{
            {derivative_central(grid), 2},     {derivative_minus(grid), 1},
            {derivative_plus(grid), 1},        {mass_upwind(grid), 1},
            {mass_upwind_definite(grid), 0},   {dissipation(grid), cells},
            {{grid, Stencil{}, 1}, 2 * cells}, {{grid, quarter, 1}, cells % 4 == 0 ? 2U : 0U},
            {{grid, nilpotent, 1}, cells}};
        for (const auto& [op, dimension] : cases) {
            std::vector<State> basis;
            for (const Mode& mode : nullspace(op)) {
                const Vector<double> v = real_part(grid, mode);
                Vector<double> image(grid.size());
                apply(op, v, image, 1 / op.scale());
                EXPECT_TRUE(near(image, State(grid.size()), 1e-13));
                EXPECT_GT(reference::dot(widen(v), widen(v)), 0.49L * cells);
                for (const State& other : basis) {
                    EXPECT_TRUE(near(reference::dot(widen(v), other), 0, 1e-14));
                }
                basis.push_back(widen(v));
            }
            EXPECT_EQ(basis.size(), dimension) << cells << " cells";
        }
    }
}

TEST(Spectrum, RefusesWavesThatDoNotExist) {
    const Grid grid = circle(10);
    EXPECT_TRUE(refuses([&] { (void)symbol(mass_upwind(grid), not_a_number<double>); }, {"theta"}));
    EXPECT_TRUE(refuses([&] { (void)modes(mass_upwind(grid), infinity); }, {"theta"}));
    EXPECT_TRUE(refuses([&] { (void)real_part(grid, {.theta = 1}); }, {"not a wave", "10 cells"}));
}

} // namespace
} // namespace afsbp::test
