#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/planes.hpp"
#include "support/sizes.hpp"

#include <algorithm>

namespace afsbp::test {
namespace {

template <class T> class Steps2D : public testing::Test {};
TYPED_TEST_SUITE(Steps2D, Precisions);

// A state that repeats a small one goes through other tiles, strips and lanes, and must still give
// its bits.
TYPED_TEST(Steps2D, PlainStepsDoNotDependOnTilesOrThreads) {
    using T = TypeParam;
    const auto repeated = [](const std::vector<T>& small, const Grid2D& grid) {
        std::vector<T> u(grid.size());
        for (std::size_t i = 0; i < u.size(); i += 14) {
            std::copy_n(&small[i / grid.x().size() % 10 * 14], 14, &u[i]);
        }
        return u;
    };
    const auto unit = [](std::size_t n) { return Grid(0.0, static_cast<double>(n), n); };
    const Grid2D small{unit(7), unit(5)};
    for (const Grid2D& grid :
         {Grid2D{unit(7 * 79), unit(5 * 55)}, Grid2D{unit(7 * 1300), unit(5)}}) {
        for (Advection2D problem : plane_problems(small, {{1, 2}, {-2, -1}})) {
            std::vector<T> expected = random_plane_state<T>(small);
            std::vector<T> u = repeated(expected, grid);
            Integrator<T>(problem, rdpk35(), {.relax = false}).steps(expected, 2);
            problem.grid = grid;
            Integrator<T>(problem, rdpk35(), {.relax = false}, {.threads = 3}).steps(u, 2);
            ASSERT_TRUE(same_bits(u, repeated(expected, grid))) << name_of(problem);
        }
    }
}

TYPED_TEST(Steps2D, RelaxedStepsKeepTheEnergyLaw) {
    using T = TypeParam;
    for (const Grid2D& grid : {skewed_plane(531, 140), skewed_plane(9001, 3)}) {
        for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
            const Advection2D problem{grid, {1, -2}, scheme};
            std::vector<T> u = random_plane_state<T>(grid);
            const double before = energy(problem, u);
            Integrator<T>(problem, rdpk35()).steps(u, 2);
            if (scheme == Scheme::central) {
                EXPECT_TRUE(near(energy(problem, u), before, 16 * epsilon<T> * before));
            } else {
                EXPECT_LT(energy(problem, u), before);
            }
        }
    }
}

TYPED_TEST(Steps2D, GammaDoesNotDependOnTheSizeOfTheState) {
    using T = TypeParam;
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        const Advection2D problem{skewed_plane(13, 6), {-1, 1}, scheme};
        const auto gamma_at = [&](T scale) {
            std::vector<T> u = random_plane_state<T>(problem.grid);
            std::ranges::transform(u, u.begin(), [=](T value) { return scale * value; });
            return Integrator<T>(problem, rdpk35()).steps(u, 1).gamma;
        };
        const int far = std::numeric_limits<T>::max_exponent * 3 / 4;
        EXPECT_NE(gamma_at(1), 1);
        EXPECT_EQ(gamma_at(std::ldexp(T{1}, far)), gamma_at(1));
        EXPECT_EQ(gamma_at(std::ldexp(T{1}, -far)), gamma_at(1));
        EXPECT_EQ(gamma_at(0), 1);
    }
}

TEST(Run2D, AStateThatIsConstantInYGivesTheResultOfOneDimension) {
    const Grid x = circle(50);
    for (Advection2D problem : plane_problems({x, circle(3)})) {
        const bool relax = problem.variant == Variant::tensor;
        problem.velocity[1] *= relax ? 1 : 0;
        const Mass mass = problem.scheme == Scheme::upwind ? mass_radau(x, problem.velocity[0])
                                                           : mass_diagonal(x);
        auto line = project(x, wave);
        Integrator<double>(Advection{x, problem.velocity[0], problem.scheme}, rdpk35(),
                           {.dt = 0.03, .relax = relax, .mass = mass})
            .advance_to(line, 1);
        auto u = project(problem.grid, [](double at, double) { return wave(at); });
        Integrator<double>(problem, rdpk35(), {.dt = 0.03}).advance_to(u, 1);
        // Along its edges the classic variant has another derivative, which a flow in y carries
        // into the cells.
        for (std::size_t j = relax ? 0 : 1; j < 6; j += relax ? 1 : 2) {
            EXPECT_TRUE(near(std::span(u).subspan(j * x.size(), x.size()), widen(line), 1e-13))
                << name_of(problem);
        }
    }
}

TEST(Run2D, TheErrorsAreThoseOfAnIndependentImplementation) {
    const std::vector<double> expected[] = {
        {8.927390e-04, 1.033667e-03, 7.110305e-03, 6.739204e-03},
        {1.133172e-04, 1.318649e-04, 1.781600e-03, 1.688923e-03}};
    for (const std::size_t n : {64, 128}) {
        const Grid2D grid{circle(n), circle(n)};
        const std::vector problems = plane_problems(grid, {{1, -0.5}});
        const auto start = project(grid, hill);
        const auto exact = project(grid, exact_solution(problems[0], hill, 1));
        for (std::size_t k = 0; k < problems.size(); ++k) {
            auto u = start;
            Integrator<double> rk(problems[k], rdpk35(),
                                  {.dt = 1.0 / static_cast<double>(n), .relax = false});
            EXPECT_EQ(rk.advance_to(u, 1).steps, n);
            std::ranges::transform(u, exact, u.begin(),
                                   [](double a, double b) { return std::abs(a - b); });
            EXPECT_NEAR(integral(grid, u) / expected[n / 128][k], 1, 1e-6) << name_of(problems[k]);
        }
    }
}

TEST(Run2D, TheStepSizeFollowsBothSpeedsAndWhatIsNotOfferedIsRefused) {
    const Grid2D grid = skewed_plane(3, 2);
    EXPECT_DOUBLE_EQ(Integrator<double>(Advection2D{grid, {1, -2}}, rdpk35()).dt(), 0.5 / (4 + 5));
    EXPECT_DOUBLE_EQ(Integrator<double>(Advection2D{grid, {0, 0}}, rdpk35()).dt(), 0.5 / (4 + 2.5));
    const Advection2D classic{grid, {1, 1}, Scheme::central, Variant::classic};
    std::vector<double> u(23);
    EXPECT_TRUE(refuses([&] { Integrator<double>(classic, rk4(), {.relax = true}); }, {"classic"}));
    EXPECT_TRUE(refuses(
        [&] { Integrator<double>(classic, rk4(), {.mass = mass_diagonal(grid.x())}); }, {"mass"}));
    EXPECT_TRUE(refuses([&] { Integrator<double>(classic, rk4()).steps(u, 1); }, {"23", "3 by 2"}));
}

TYPED_TEST(Steps2D, ASystemOnAPlaneIsRelaxedLikeAdvection) {
    using T = TypeParam;
    const Advection2D problem{skewed_plane(9, 6), {1, -1}, Scheme::central};
    const System<T> system(problem.grid, [&](double, std::span<const T> u, std::span<T> du) {
        right_hand_side(problem, u, du);
    });
    std::vector<T> u = random_plane_state<T>(problem.grid);
    std::vector<T> v = u;
    Integrator<T> rk(system, rk4(), {.dt = 0.05, .relax = true});
    const double gamma = Integrator<T>(problem, rk4(), {.dt = 0.05}).steps(v, 1).gamma;
    EXPECT_TRUE(near(rk.steps(u, 1).gamma, gamma, 64 * epsilon<T>));
    EXPECT_TRUE(near(u, widen(v), 128 * epsilon<T>));
    EXPECT_TRUE(refuses([&] { rk.steps(std::span(u).first(18), 1); }, {"18", "9 by 6"}));
}

} // namespace
} // namespace afsbp::test
