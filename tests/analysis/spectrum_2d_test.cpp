#include "support/compare.hpp"
#include "support/planes.hpp"

#include <algorithm>
#include <complex>
#include <numbers>
#include <vector>

namespace afsbp::test {
namespace {

Advection2D classic_on(std::size_t cells, std::array<double, 2> velocity, Scheme scheme) {
    const Grid side(0.0, static_cast<double>(cells), cells);
    return {{side, side}, velocity, scheme, Variant::classic};
}

// The traces of the powers of a matrix fix its eigenvalues.
TEST(Spectra2D, TheEigenvaluesHaveThePowerSumsOfTheAssembledMatrix) {
    const Grid2D grid = skewed_plane(4, 3);
    for (const Advection2D& problem : plane_problems(grid)) {
        const reference::Plane plane = reference_of(problem);
        std::array<Number, 5> traces{};
        for (std::size_t i = 0; i < grid.size(); ++i) {
            State u(grid.size());
            u[i] = 1;
            for (Number& trace : traces) {
                u = plane.slope(u);
                trace += u[i];
            }
        }
        std::array<double, 5> sums{};
        double radius = 0;
        for (int wave = 0; wave < 12; ++wave) {
            constexpr double turn = 2 * std::numbers::pi;
            for (const auto value : eigenvalues(problem, wave * turn / 4, wave * turn / 3)) {
                radius = std::max(radius, std::abs(value));
                for (int k = 0; k < 5; ++k) {
                    sums[k] += std::pow(value, k + 1).real();
                }
            }
        }
        for (int k = 0; k < 5; ++k) {
            EXPECT_TRUE(near(sums[k], traces[k], 1e-12 * std::pow(radius, k + 1)))
                << name_of(problem);
        }
        EXPECT_NEAR(spectrum(problem).spectral_radius, radius, 1e-12);
    }
}

TEST(Spectra2D, TheClassicLimitsAlongTheDiagonalAreThoseOfAnIndependentImplementation) {
    const Tableau methods[] = {rdpk35(), ssprk33(), rk4()};
    const double upwind[] = {1.028, 0.545, 0.656};
    const double central[] = {0.810, 0.512, 0.836};
    for (int k = 0; k < 3; ++k) {
        EXPECT_NEAR(cfl_limit(methods[k], classic_on(5, {1, 1}, Scheme::upwind)), upwind[k], 1e-3);
        EXPECT_NEAR(cfl_limit(methods[k], classic_on(5, {1, -1}, Scheme::central)), central[k],
                    1e-3);
    }
}

TEST(Spectra2D, TheDefaultCflNumberIsStableInEveryDirection) {
    for (const Tableau& method : {rdpk35(), ssprk33()}) {
        for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
            const double limit = cfl_limit(method, scheme);
            EXPECT_EQ(cfl_limit(method, classic_on(5, {0, 1}, scheme)), limit);
            EXPECT_EQ(cfl_limit(method, Advection2D{skewed_plane(2, 3), {1, 2}, scheme}), limit);
            for (const double slope : {0.001, 0.1, 0.5}) {
                EXPECT_GT(cfl_limit(method, classic_on(5, {1, slope}, scheme)),
                          default_cfl(method, scheme));
            }
        }
    }
}

// So the weighted means of two of them, which the tensor variant has, lie inside it, where a
// polynomial is no larger than on the curve.
TEST(Spectra2D, TheUpwindEigenvaluesOfOneDimensionLieOnAConvexCurve) {
    std::vector<std::complex<double>> curve;
    for (const std::complex<double> value : eigenvalues(derivative_minus(Grid(0.0, 200.0, 200)))) {
        curve.push_back(value - 3.0);
    }
    std::ranges::sort(curve, {}, [](std::complex<double> value) { return std::arg(value); });
    for (std::size_t i = 0; i < curve.size(); ++i) {
        const auto at = [&](std::size_t k) { return curve[(i + k) % curve.size()]; };
        EXPECT_GT(std::arg((at(2) - at(1)) / (at(1) - at(0))), 0) << at(1);
    }
}

TEST(Spectra2D, OnlyTheClassicUpwindSchemeGrowsAndOnlyNearAnAxis) {
    Advection2D problem = classic_on(36, {1, 0.0003}, Scheme::upwind);
    const Spectrum2D found = spectrum(problem, {.threads = 1});
    EXPECT_NEAR(found.growth_rate, 5.746593521e-6, 1e-14);
    EXPECT_EQ(found.growing_mode, (std::array<std::size_t, 2>{1, 6}));
    EXPECT_EQ(spectrum(classic_on(36, {1, 0.0003}, Scheme::central)).growth_rate, 0);
    for (const double slope : {0.0, 0.005, 0.1, 1.0}) {
        EXPECT_EQ(spectrum(classic_on(72, {1, slope}, Scheme::upwind)).growth_rate, 0) << slope;
    }
    problem.variant = Variant::tensor;
    EXPECT_EQ(spectrum(problem).growth_rate, 0);
}

TEST(Masses2D, NoStencilOfUpToSevenBySevenCellsGivesTheClassicVariantSummationByParts) {
    for (const bool upwind : {false, true}) {
        EXPECT_EQ(reference::count_plane_masses(upwind, true, 7), 0U);
        // The same search finds the tensor variant's.
        EXPECT_GT(reference::count_plane_masses(upwind, false, 3), 0U);
    }
}

} // namespace
} // namespace afsbp::test
