// apply_along against apply on each line.
#include "support/compare.hpp"
#include "support/operator_cases.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <array>

namespace afsbp::test {
namespace {

template <Real T>
void check_along(const Case<Operator>& tested, std::size_t slabs, std::size_t columns, double beta,
                 const Execution& execution) {
    const std::size_t rows = tested.op.grid().size();
    const std::size_t cells = slabs * rows * columns / 2;
    const Guarded<T> u(random_state<T>(cells, 1), columns % 5);
    std::vector<T> expected =
        beta == 0 ? std::vector<T>(2 * cells, not_a_number<T>) : random_state<T>(cells, 2);
    const Guarded<T> out(expected, slabs % 3);
    apply_along(tested.op, 1, {slabs, rows, columns}, u.span(), out.span(), 0.7, beta, execution);

    std::vector<T> line(rows);
    std::vector<T> product(rows);
    for (std::size_t n = 0; n < slabs * columns; ++n) {
        const std::size_t first = n / columns * rows * columns + n % columns;
        for (std::size_t row = 0; row < rows; ++row) {
            line[row] = u.span()[first + row * columns];
            product[row] = expected[first + row * columns];
        }
        apply(tested.op, line, product, 0.7, beta, execution);
        for (std::size_t row = 0; row < rows; ++row) {
            expected[first + row * columns] = product[row];
        }
    }
    SCOPED_TRACE(testing::Message() << tested.name << " on " << slabs << " by " << rows << " by "
                                    << columns << ", " << describe(execution));
    ASSERT_TRUE(out.guards_intact());
    const Number tolerance =
        tested.op.mean_weight() != 0 ? apply_tolerance<T>(tested.matrix, 0.7, beta) : 0;
    ASSERT_TRUE(near(out.span(), widen(expected), tolerance));
}

template <class T> class AlongAnAxis : public testing::Test {};
TYPED_TEST_SUITE(AlongAnAxis, Precisions);

TYPED_TEST(AlongAnAxis, OfEachKernelGivesTheValuesOfApply) {
    for (const std::size_t cells : {1, 2, 23}) {
        for (const Case<Operator>& tested : all_operators(skewed_grid(cells))) {
            for (const Execution& execution : every_isa(1)) {
                for (const std::size_t columns : {1, 3, 16, 21}) {
                    ASSERT_NO_FATAL_FAILURE(check_along<TypeParam>(
                        tested, 2, columns, columns % 3 == 0 ? 0 : -0.4, execution));
                }
            }
        }
    }
}

TYPED_TEST(AlongAnAxis, GivesThemOnAnyThreadsForFlatAndTallArrays) {
    const std::array<std::array<std::size_t, 3>, 6> shapes{{{1, 70001, 1},
                                                            {7001, 11, 1},
                                                            {2, 9001, 5},
                                                            {1, 2, 40001},
                                                            {5, 101, 257},
                                                            {1, 1031, 2051}}};
    for (const auto& [slabs, cells, columns] : shapes) {
        const Operator op = derivative_minus(skewed_grid(cells));
        const Case<Operator> tested{"D-", op, assembled(op)};
        for (const double beta : {0.0, 1.0}) {
            ASSERT_NO_FATAL_FAILURE(check_along<TypeParam>(tested, slabs, columns, beta,
                                                           {.threads = boundary_threads}));
        }
    }
}

TEST(ArrayShapes, MayHaveAnyRankAndAreChecked) {
    const Operator op = derivative_plus(skewed_grid(3));
    const auto u = random_state<double>(36);
    std::vector<double> out(u.size());
    std::vector<double> expected(u.size());
    apply_along(op, 2, std::vector<std::size_t>{2, 1, 6, 3, 2}, u, out);
    apply_along(op, 1, {2, 6, 6}, u, expected);
    EXPECT_TRUE(same_bits(out, expected));
    apply_along(op, 0, {6, 0}, std::span<const double>(), std::span<double>());

    EXPECT_TRUE(refuses([&] { apply_along(op, 2, {12, 6}, u, out); }, {"axis 2", "rank 2"}));
    EXPECT_TRUE(refuses([&] { apply_along(op, 0, {12, 6}, u, out); }, {"axis", "12", "needs 6"}));
    EXPECT_TRUE(refuses([&] { apply_along(op, 1, {11, 6}, u, out); }, {"66", "72"}));
    EXPECT_TRUE(refuses([&] { apply_along(op, 1, {12, 6}, out, out); }, {"overlaps"}));
    EXPECT_TRUE(refuses([&] { apply_along(op, 0, {6, 1UL << 62U, 4}, u, out); }, {"overflows"}));
    EXPECT_TRUE(same_bits(out, expected));
}

} // namespace
} // namespace afsbp::test
