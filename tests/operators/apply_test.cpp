// apply and stage against the assembled matrices.
#include "support/compare.hpp"
#include "support/operator_cases.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <array>

namespace afsbp::test {
namespace {

// How far u, w and the output lie past the start of a cache line.
struct Offsets {
    std::size_t u;
    std::size_t w;
    std::size_t out;
};

template <Real T> class Comparison {
public:
    Comparison(const Case<Operator>& tested, const Offsets& offsets)
        : tested_(tested), offsets_(offsets),
          u_(random_state<T>(tested.op.grid().cells(), 1), offsets.u),
          w_(random_state<T>(tested.op.grid().cells(), 2), offsets.w),
          product_(tested.matrix * widen(u_.span())) {}

    // Every way to call apply and stage with these factors, on each instruction set.
    void check(double alpha, double beta, int threads) const {
        const std::size_t size = product_.size();
        const State expected = reference::combine(alpha, product_, beta, widen(w_.span()));
        const Number tolerance = apply_tolerance<T>(tested_.matrix, alpha, beta);
        // With beta 0, neither the output nor w may be read.
        const Guarded<T> poison(beta == 0 ? size : 0, offsets_.w);
        const std::span<const T> w = beta == 0 ? poison.span() : w_.span();

        for (const Execution& execution : every_isa(threads)) {
            const auto verify = [&](const Guarded<T>& out, const char* call) {
                ASSERT_TRUE(out.guards_intact() ? near(out.span(), expected, tolerance)
                                                : testing::AssertionFailure() << "stray write")
                    << call << " of " << tested_.name << ", beta " << beta << ", " << size / 2
                    << " cells, " << describe(execution) << ", offsets " << offsets_.u << ' '
                    << offsets_.w << ' ' << offsets_.out;
            };
            const Guarded<T> applied(w, offsets_.out);
            apply(tested_.op, u_.span(), applied.span(), alpha, beta, execution);
            verify(applied, "apply");

            const Guarded<T> staged(size, offsets_.out);
            stage(tested_.op, u_.span(), w, staged.span(), alpha, beta, execution);
            verify(staged, "stage");
        }
    }

    void check_each_beta(int threads) const {
        check(1, 0, threads);
        check(-0.3, 1, threads);
        check(1.7, -0.6, threads);
    }

private:
    const Case<Operator>& tested_;
    Offsets offsets_;
    Guarded<T> u_;
    Guarded<T> w_;
    State product_;
};

template <class T> class Apply : public testing::Test {};
TYPED_TEST_SUITE(Apply, Precisions);

TYPED_TEST(Apply, EveryOperatorMatchesItsMatrixOnSmallGrids) {
    std::size_t turn = 0;
    for (const std::size_t cells : small_sizes()) {
        for (const Case<Operator>& tested : all_operators(skewed_grid(cells))) {
            ++turn;
            const Comparison<TypeParam> comparison(tested, {turn % 17, turn % 7, turn % 19});
            ASSERT_NO_FATAL_FAILURE(comparison.check_each_beta(1));
        }
    }
}

TYPED_TEST(Apply, MatchesTheMatrixAtEveryPairOfAlignments) {
    for (const Case<Operator>& tested : typical_operators(skewed_grid(77))) {
        for (std::size_t in = 0; in < 16; ++in) {
            for (std::size_t out = 0; out < 16; ++out) {
                const Comparison<TypeParam> comparison(tested, {in, (in + 3 * out) % 16, out});
                ASSERT_NO_FATAL_FAILURE(comparison.check_each_beta(1));
            }
        }
    }
}

TYPED_TEST(Apply, MatchesTheMatrixAroundThreadBoundaries) {
    std::size_t turn = 0;
    for (const std::size_t cells : apply_boundaries()) {
        for (const Case<Operator>& tested : typical_operators(skewed_grid(cells))) {
            ++turn;
            const Comparison<TypeParam> comparison(tested, {turn % 5, turn % 7, turn % 4});
            ASSERT_NO_FATAL_FAILURE(comparison.check_each_beta(boundary_threads));
        }
    }
}

TYPED_TEST(Apply, MatchesTheMatrixWhereStoresStartToStream) {
    std::size_t turn = 0;
    for (const std::size_t cells : streaming_boundaries<TypeParam>()) {
        const Grid grid = skewed_grid(cells);
        const Case<Operator> tested{"D-", derivative_minus(grid),
                                    reference::derivative_minus(mesh_of(grid))};
        ++turn;
        const Comparison<TypeParam> comparison(tested, {turn, 2, 3 * turn + 1});
        ASSERT_NO_FATAL_FAILURE(comparison.check(0.9, 0, 2));
        ASSERT_NO_FATAL_FAILURE(comparison.check(0.9, 0.4, 2));
    }
}

TYPED_TEST(Apply, StageMayWriteOverWOrReadUAsW) {
    for (const std::size_t cells : {std::size_t{1}, std::size_t{45}, threaded_operator_cells()}) {
        const auto u = random_state<TypeParam>(cells, 1);
        const auto w = random_state<TypeParam>(cells, 2);
        for (const auto& [name, op, matrix] : typical_operators(skewed_grid(cells))) {
            const State product = matrix * widen(u);
            const State with_w = reference::combine(0.4, product, 0.7, widen(w));
            const State with_u = reference::combine(0.4, product, 0.7, widen(u));
            const Number tolerance = apply_tolerance<TypeParam>(matrix, 0.4, 0.7);
            for (const Execution& execution : every_isa(3)) {
                auto out = w;
                stage(op, u, out, out, 0.4, 0.7, execution);
                EXPECT_TRUE(near(out, with_w, tolerance)) << name << ", " << describe(execution);
                stage(op, u, u, out, 0.4, 0.7, execution);
                EXPECT_TRUE(near(out, with_u, tolerance)) << name << ", " << describe(execution);
            }
        }
    }
}

TYPED_TEST(Apply, GivesTheHandValuesOnFourCells) {
    const Grid grid{0.0, 4.0, 4};
    const std::array<TypeParam, 8> u{1, 2, 4, 7, 11, 16, 22, 29};
    std::array<TypeParam, 8> out{};
    apply(derivative_central(grid), u, out);
    EXPECT_TRUE(near(out, {-63, 3, 5, 7, 9, 11, 49, -21}, 0));
    apply(derivative_minus(grid), u, out);
    EXPECT_TRUE(near(out, {-126, 3, 6, 7, 10, 11, 14, -21}, 0));
    apply(derivative_plus(grid), u, out);
    EXPECT_TRUE(near(out, {0, 3, 4, 7, 8, 11, 84, -21}, 0));
}

TYPED_TEST(Apply, DerivativesMapConstantsToExactlyZero) {
    Sizes sizes = small_sizes();
    sizes.push_back(threaded_operator_cells());
    for (const std::size_t cells : sizes) {
        const Grid grid = skewed_grid(cells);
        const State zero(grid.size());
        for (const double value : {0.1, -1e20 / 3}) {
            const std::vector<TypeParam> u(grid.size(), static_cast<TypeParam>(value));
            for (const Operator& op :
                 {derivative_central(grid), derivative_minus(grid), derivative_plus(grid)}) {
                for (const Execution& execution : every_isa(2)) {
                    const Guarded<TypeParam> out(grid.size(), cells % 3);
                    apply(op, u, out.span(), 0.37, 0, execution);
                    ASSERT_TRUE(near(out.span(), zero, 0)) << describe(execution);
                }
            }
        }
    }
}

} // namespace
} // namespace afsbp::test
