// From functions to states and back, on meshes.
#include "support/compare.hpp"
#include "support/meshes.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace afsbp::test {
namespace {

TEST(Mesh, HoldsAParabolaExactly) {
    const Mesh mesh = random_mesh(9, Ends::open);
    const auto f = [](double x) { return x * x - x; };
    const auto primitive = [](double x) { return x * x * (x / 3 - 0.5); };
    auto u = project(mesh, f);
    for (const double x : {mesh.x_min(), 0.3, mesh.edge(4), 5.1, mesh.x_max()}) {
        EXPECT_TRUE(near(reconstruct(mesh, u, x), f(x), 1e-13));
    }
    EXPECT_TRUE(near(integral(mesh, u), primitive(mesh.x_max()) - primitive(-1), 1e-12));
    EXPECT_TRUE(near(sample(mesh, f)[3], f(mesh.edge(1) + mesh.width(1) / 2), 1e-15));
    const auto noise = random_state<double>(mesh);
    std::ranges::transform(u, noise, u.begin(), std::plus());
    EXPECT_TRUE(near(error_l2(mesh, u, f), std::sqrt(energy(mass_diagonal(mesh), noise)), 1e-13));

    const Submesh left(mesh, 0, 4);
    const Submesh right(mesh, 4, 5);
    const std::span<const double> all = u;
    EXPECT_TRUE(near(std::hypot(error_l2(left, all.first(8), f), error_l2(right, all.last(11), f)),
                     error_l2(mesh, u, f), 1e-14));
    EXPECT_TRUE(same_bits(project(right, f), std::span<const double>(project(mesh, f)).last(11)));
}

TEST(Mesh, OfEqualPeriodicCellsIsItsGrid) {
    const Grid grid = circle(40);
    const Mesh mesh(grid, Ends::periodic);
    const auto u = sample(mesh, wave);
    EXPECT_TRUE(same_bits(project(mesh, wave), project(grid, wave)));
    EXPECT_EQ(integral(mesh, u), integral(grid, u));
    EXPECT_TRUE(near(error_l2(mesh, u, wave), error_l2(grid, u, wave), 1e-15));
    EXPECT_TRUE(near(error_l1(mesh, u, wave), error_l1(grid, u, wave), 1e-15));
    EXPECT_EQ(error_l1(Subdomain(grid), u, wave), error_l1(grid, u, wave));
    EXPECT_TRUE(near(reconstruct(mesh, u, -7.5), reconstruct(grid, u, -7.5), 1e-14));
    EXPECT_TRUE(near(energy(mass_radau(mesh, -1), u), energy(mass_radau(grid, -1), u), 1e-13));
}

TEST(Mesh, ErrorL1WeighsEachAverageByItsWidthAndAddsUpOverParts) {
    const Mesh mesh({0, 1, 3, 7}, Ends::open);
    const auto f = [](double x) { return 2 * x; };
    // The means are 1, 4 and 10.
    const std::vector<float> u{99, 2, 99, 1, 99, 15, 99};
    EXPECT_TRUE(near(error_l1(mesh, u, f), 1 * 1 + 2 * 3 + 4 * 5, 1e-13));
    EXPECT_TRUE(near(error_l1(Submesh(mesh, 1, 2), std::span(u).last(5), f), 2 * 3 + 4 * 5, 1e-13));
    EXPECT_TRUE(
        refuses([&] { (void)error_l1(mesh, std::span(u).last(6), f); }, {"open mesh", "7"}));
}

} // namespace
} // namespace afsbp::test
