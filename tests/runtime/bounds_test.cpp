// No kernel touches memory beside its arrays, and where these lie changes no bit.
#include "support/compare.hpp"
#include "support/fenced.hpp"
#include "support/laws.hpp"
#include "support/meshes.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <cstdio>
#include <numeric>

namespace afsbp::test {
namespace {

template <class T> class Bounds : public testing::Test {};
TYPED_TEST_SUITE(Bounds, Precisions);

template <class T>
std::vector<double> results_between_fences(std::size_t cells, Fence fence,
                                           const Execution& execution) {
    const Grid grid = circle(cells);
    const Fenced<T> u(random_state<T>(cells, 1), fence);
    const Fenced<T> w(random_state<T>(cells, 2), fence);
    const Fenced<T> out(random_state<T>(cells, 3), fence);
    std::vector<double> results{integral(grid, u.span(), execution)};
    const auto keep = [&] { results.insert(results.end(), out.span().begin(), out.span().end()); };

    for (const Mass& mass :
         {mass_diagonal(grid), mass_upwind(grid), mass_banded(grid, {1, 2, 3, 4, 5})}) {
        stage(mass, u.span(), w.span(), out.span(), 1, 0.5, execution);
        results.push_back(inner(mass, u.span(), out.span(), execution));
    }
    for (const LawCase& one : all_laws(grid)) {
        right_hand_side(one.law, u.span(), out.span(), execution);
        Integrator<T>(one.law, rdpk35(), {.cfl = 0.01}, execution).steps(out.span(), 1);
        keep();
    }
    apply(derivative_central(grid), u.span(), out.span(), grid.dx(), 0, execution);
    for (const Setting& setting : typical_settings()) {
        setting.integrator<T>(grid, execution).steps(out.span(), 2);
    }
    keep();
    return results;
}

template <class T>
std::vector<double> results_between_fences(const Transport& problem, Fence fence,
                                           const Execution& execution) {
    const Mesh& mesh = problem.mesh();
    const Fenced<T> u(random_state<T>(mesh, 1), fence);
    const Fenced<T> out(random_state<T>(mesh, 2), fence);
    right_hand_side(problem, 0, u.span(), out.span(), execution);
    apply(derivative_central(mesh), u.span(), out.span(), 1, 0.5, execution);
    Integrator<T>(problem, rdpk35(), {}, execution).steps(out.span(), 2);
    std::vector<double> results(out.span().begin(), out.span().end());
    results.push_back(energy(problem, u.span(), execution));
    return results;
}

TYPED_TEST(Bounds, HoldOnAMesh) {
    for (const std::size_t cells : {1, 2, 7, 8, 16, 17, 31, 32, 33, 47, 48, 49, 64, 65, 1024}) {
        for (const auto& [name, problem, expected] : transport_cases(cells)) {
            for (const Execution& execution : every_isa(1)) {
                ASSERT_TRUE(
                    same_bits(results_between_fences<TypeParam>(problem, Fence::before, execution),
                              results_between_fences<TypeParam>(problem, Fence::after, execution)))
                    << name << ", " << describe(execution);
            }
        }
    }
}

TYPED_TEST(Bounds, HoldForArraysNextToPagesThatCannotBeTouched) {
    Sizes sizes(72);
    std::iota(sizes.begin(), sizes.end(), 1);
    sizes.insert(sizes.end(), {1000, 2049, several_tiles_cells()});
    for (const Execution& execution : every_isa(2)) {
        for (const std::size_t cells : sizes) {
            ASSERT_TRUE(
                same_bits(results_between_fences<TypeParam>(cells, Fence::before, execution),
                          results_between_fences<TypeParam>(cells, Fence::after, execution)))
                << cells << " cells, " << describe(execution);
        }
    }
}

TEST(Fences, EndAProgramThatReadsPastThem) {
    testing::FLAGS_gtest_death_test_style = "threadsafe";
    const Fenced<double> u(random_state<double>(3), Fence::after);
    const volatile double* const values = u.span().data();
    EXPECT_DEATH(std::printf("%g", values[6]), "");
}

} // namespace
} // namespace afsbp::test
