#include "support/compare.hpp"
#include "support/fenced.hpp"
#include "support/laws.hpp"
#include "support/operator_cases.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

template <class T> class Subdomains : public testing::Test {};
TYPED_TEST_SUITE(Subdomains, Precisions);

// Of one cell, of none, of a few, and the rest.
std::vector<Subdomain> uneven_parts(const Grid& grid) {
    const std::size_t third = std::min(1 + grid.cells() / 3, grid.cells());
    return {{grid, 0, 1}, {grid, 1, 0}, {grid, 1, third - 1}, {grid, third, grid.cells() - third}};
}

template <class T>
std::vector<T> cells_from(const std::vector<T>& whole, std::size_t first, std::size_t cells) {
    std::vector<T> values(2 * cells);
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = whole[(2 * first + i) % whole.size()];
    }
    return values;
}

// A subdomain's values and just the ghosts that are asked for, with nothing readable beyond them.
template <class T> class Piece {
public:
    Piece(const std::vector<T>& whole, const Subdomain& part, GhostWidth width)
        : left_(cells_from(whole, part.first() + whole.size() - width.left, width.left),
                Fence::before),
          own_(cells_from(whole, part.first(), part.cells()), Fence::after),
          right_(cells_from(whole, part.first() + part.cells(), width.right), Fence::after) {}

    [[nodiscard]] Ghosted<T> ghosted() const { return {left_.span(), own_.span(), right_.span()}; }

private:
    Fenced<T> left_;
    Fenced<T> own_;
    Fenced<T> right_;
};

template <class T> std::span<T> share_of(std::vector<T>& whole, const Subdomain& part) {
    return std::span(whole).subspan(2 * part.first(), part.size());
}

const Sizes subdomain_sizes{1, 2, 3, 5, 17, 64, 131};

TEST(GhostWidth, IsWhatEachStencilReaches) {
    const Grid grid = circle(10);
    EXPECT_EQ(ghost_width(derivative_central(grid)), (GhostWidth{1, 1}));
    EXPECT_EQ(ghost_width(derivative_minus(grid)), (GhostWidth{1, 1}));
    EXPECT_EQ(ghost_width(derivative_plus(grid)), (GhostWidth{0, 1}));
    EXPECT_EQ(ghost_width(mass_diagonal(grid)), (GhostWidth{0, 0}));
    EXPECT_EQ(ghost_width(mass_banded(grid, {1, 2, 3, 4, 5})), (GhostWidth{2, 2}));
}

TYPED_TEST(Subdomains, StagesHaveTheBitsOfTheWholeGrid) {
    for (const std::size_t cells : subdomain_sizes) {
        const Grid grid = skewed_grid(cells);
        const auto u = random_state<TypeParam>(cells, 1);
        auto w = random_state<TypeParam>(cells, 2);
        for (const auto& [name, op, matrix] : all_operators(grid)) {
            for (const Execution& execution :
                 op.mean_weight() == 0 ? every_isa(1) : std::vector<Execution>()) {
                std::vector<TypeParam> expected(grid.size());
                std::vector<TypeParam> joined(grid.size(), not_a_number<TypeParam>);
                stage(op, u, w, expected, 0.3, 0.7, execution);
                for (const Subdomain& part : uneven_parts(grid)) {
                    stage(op, Piece(u, part, ghost_width(op)).ghosted(), share_of(w, part),
                          share_of(joined, part), 0.3, 0.7, execution);
                }
                ASSERT_TRUE(same_bits(joined, expected))
                    << name << ", " << cells << " cells, " << describe(execution);
            }
        }
    }
}

TYPED_TEST(Subdomains, ThreadedDerivativesAndSlopesHaveTheBitsOfTheWholeGrid) {
    for (const std::size_t cells :
         {std::size_t{1}, std::size_t{37}, 2 * threaded_operator_cells()}) {
        const Grid grid = skewed_grid(cells);
        const auto u = random_state<TypeParam>(cells);
        const auto check = [&](GhostWidth width, const auto& evaluate) {
            std::vector<TypeParam> expected(grid.size());
            std::vector<TypeParam> joined(grid.size(), not_a_number<TypeParam>);
            evaluate(u, std::span(expected));
            for (const Subdomain& part : uneven_parts(grid)) {
                evaluate(Piece(u, part, width).ghosted(), share_of(joined, part));
            }
            EXPECT_TRUE(same_bits(joined, expected)) << cells << " cells";
        };
        const Operator plus = derivative_plus(grid);
        check(ghost_width(plus),
              [&](const auto& from, auto out) { apply(plus, from, out, 1, 0, {.threads = 3}); });
        for (const LawCase& one : all_laws(grid)) {
            check(ghost_width(one.law), [&](const auto& from, auto out) {
                right_hand_side(one.law, from, out, {.threads = 3});
            });
        }
    }
}

TYPED_TEST(Subdomains, SharesAddUpToTheEnergy) {
    for (const std::size_t cells : subdomain_sizes) {
        const Grid grid = skewed_grid(cells);
        const auto u = random_state<TypeParam>(cells, 1);
        const auto v = random_state<TypeParam>(cells, 2);
        for (const auto& [name, mass, matrix] : all_masses(grid)) {
            if (mass.mean_weight() != 0) {
                continue;
            }
            const GhostWidth width{.right = ghost_width(mass).right};
            Number energies = 0;
            Number products = 0;
            for (const Subdomain& part : uneven_parts(grid)) {
                energies += energy(mass, Piece(u, part, width).ghosted());
                products +=
                    inner(mass, Piece(u, part, width).ghosted(), Piece(v, part, width).ghosted());
            }
            EXPECT_TRUE(near(energies, energy(mass, u), inner_tolerance(matrix)))
                << name << ", " << cells;
            EXPECT_TRUE(near(products, inner(mass, u, v), inner_tolerance(matrix)))
                << name << ", " << cells;
        }
    }
}

TYPED_TEST(Subdomains, ProjectionsJoinUpAndTheirSumsAddUp) {
    const Grid grid = skewed_grid(41);
    const auto other = [](double x) { return std::cos(x); };
    std::vector<TypeParam> projected(grid.size());
    std::vector<TypeParam> sampled(grid.size());
    Number total = 0;
    Number squares = 0;
    for (const Subdomain& part : uneven_parts(grid)) {
        project(part, wave, share_of(projected, part));
        sample(part, wave, share_of(sampled, part));
        total += integral(part, share_of(projected, part));
        squares += std::pow(error_l2(part, share_of(projected, part), other), 2);
    }
    EXPECT_TRUE(same_bits(projected, project<TypeParam>(grid, wave)));
    EXPECT_TRUE(same_bits(sampled, sample<TypeParam>(grid, wave)));
    EXPECT_TRUE(near(total, integral(grid, projected), 4 * epsilon<double> * total));
    EXPECT_TRUE(near(squares, std::pow(error_l2(grid, projected, other), 2),
                     8 * epsilon<double> * squares));
}

TEST(Subdomain, RefusesWhatItCannotServe) {
    const Grid grid = circle(8);
    const Operator d = derivative_central(grid);
    std::vector<double> all(12);
    std::vector<double> out(8);
    const std::span<const double> left = std::span(all).first(2);
    const std::span<const double> own = std::span(all).subspan(2, 8);
    const std::span<const double> right = std::span(all).last(2);
    EXPECT_TRUE(refuses([&] { Subdomain(grid, 5, 4); }, {"4 cells", "cell 5", "8"}));
    EXPECT_TRUE(refuses([&] { apply(d, {{}, own, right}, out); }, {"0 ghost values", "left", "1"}));
    EXPECT_TRUE(refuses(
        [&] {
            apply(d, {left, own, own.first(3)}, out);
        },
        {"3 ghost values", "right"}));
    EXPECT_TRUE(refuses([&] { apply(d, {left, own.first(7), right}, out); }, {"7 values"}));
    EXPECT_TRUE(refuses(
        [&] {
            apply(d, {left, own.first(6), right}, out);
        },
        {"out", "8", "subdomain"}));
    EXPECT_TRUE(refuses(
        [&] {
            apply(d, {std::span(out).last(2), own, right}, out);
        },
        {"overlaps", "ghost"}));
    EXPECT_TRUE(refuses(
        [&] {
            (void)energy(mass_upwind_definite(grid), {left, own, right});
        },
        {"mean weight"}));
}

} // namespace
} // namespace afsbp::test
