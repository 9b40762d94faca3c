// Bad arguments to the operators throw, and before anything is written.
#include "support/compare.hpp"
#include "support/states.hpp"

namespace afsbp::test {
namespace {

template <class T> class OperatorArguments : public testing::Test {
protected:
    void TearDown() override { EXPECT_TRUE(same_bits(memory, random_state<T>(100))); }

    std::span<T> at(std::size_t first, std::size_t size = 34) {
        return std::span<T>(memory).subspan(first, size);
    }

    Grid grid = skewed_grid(17);
    Operator d = derivative_minus(grid);
    Mass mass = mass_upwind(grid);
    std::vector<T> memory = random_state<T>(100);
    std::span<T> u = at(0);
    std::span<T> w = at(50);
    std::span<T> out = at(100);
};
TYPED_TEST_SUITE(OperatorArguments, Precisions);

TYPED_TEST(OperatorArguments, WrongSizesAreNamed) {
    for (const std::size_t size : {0, 33, 36}) {
        const std::span<TypeParam> bad = this->at(150, size);
        const Grid& grid = this->grid;
        for (const auto& call : std::initializer_list<std::function<void()>>{
                 [&] { apply(this->d, bad, this->out); }, [&] { apply(this->d, this->u, bad); },
                 [&] { stage(this->d, bad, this->w, this->out, 1, 1); },
                 [&] { stage(this->d, this->u, bad, this->out, 1, 1); },
                 [&] { stage(this->d, this->u, this->w, bad, 1, 1); },
                 [&] { (void)energy(this->mass, bad); },
                 [&] { (void)inner(this->mass, bad, this->u); },
                 [&] { (void)inner(this->mass, this->u, bad); }, [&] { (void)integral(grid, bad); },
                 [&] { (void)reconstruct(grid, bad, 0); }, [&] { (void)error_l2(grid, bad, wave); },
                 [&] { project(grid, wave, bad); }, [&] { sample(grid, wave, bad); }}) {
            EXPECT_TRUE(refuses(call, {std::to_string(size), "34"}));
        }
    }
}

TYPED_TEST(OperatorArguments, OutputMayNotOverlapAnInput) {
    const std::span<TypeParam> input = this->w;
    const std::span<TypeParam> other = this->at(150);
    for (const std::size_t first : {17, 49, 50, 51, 83}) {
        const std::span<TypeParam> out = this->at(first);
        EXPECT_TRUE(refuses([&] { apply(this->d, input, out); })) << first;
        EXPECT_TRUE(refuses([&] { stage(this->d, input, other, out, 1, 1); })) << first;
        EXPECT_TRUE(refuses([&] { stage(this->d, input, out, out, 1, 1); })) << first;
        if (out.data() != input.data()) {
            EXPECT_TRUE(refuses([&] { stage(this->d, other, input, out, 1, 1); })) << first;
        }
    }
}

TYPED_TEST(OperatorArguments, NeighbouringSpansDoNotOverlap) {
    std::vector<TypeParam> three(3 * 34);
    const auto part = [&](std::size_t i) { return std::span(three).subspan(34 * i, 34); };
    EXPECT_NO_THROW(stage(this->d, part(0), part(2), part(1), 1, 1));
    EXPECT_NO_THROW(stage(this->d, part(2), part(0), part(1), 1, 1));
}

TYPED_TEST(OperatorArguments, FactorsAndPositionsMustBeFinite) {
    for (const double bad : {not_a_number<double>, infinity, -infinity}) {
        EXPECT_TRUE(refuses([&] { apply(this->d, this->u, this->out, bad, 0); }, {"alpha"}));
        EXPECT_TRUE(refuses([&] { apply(this->d, this->u, this->out, 1, bad); }, {"beta"}));
        EXPECT_TRUE(refuses([&] { stage(this->d, this->u, this->w, this->out, bad, 1); }));
        EXPECT_TRUE(refuses([&] { stage(this->d, this->u, this->w, this->out, 1, bad); }));
        EXPECT_TRUE(refuses([&] { (void)reconstruct(this->grid, this->u, bad); }));
    }
}

TYPED_TEST(OperatorArguments, ExecutionAndFunctionMustBeUsable) {
    const Execution bad{.threads = -2};
    EXPECT_TRUE(refuses([&] { apply(this->d, this->u, this->out, 1, 0, bad); }, {"-2"}));
    EXPECT_TRUE(refuses([&] { (void)energy(this->mass, this->u, bad); }, {"-2"}));
    EXPECT_TRUE(refuses([&] { project(this->grid, wave, this->out, bad); }, {"-2"}));
    EXPECT_TRUE(refuses([&] { project(this->grid, Function{}, this->out); }));
    EXPECT_TRUE(refuses([&] { sample(this->grid, Function{}, this->out); }));
}

TEST(Operator, CoefficientsMustBeFinite) {
    const Grid grid = skewed_grid(4);
    for (const double bad : {not_a_number<double>, infinity}) {
        EXPECT_TRUE(refuses([&] { Operator(grid, {.point = {bad}}, 1); }));
        EXPECT_TRUE(refuses([&] { Operator(grid, {.average = {0, bad}}, 1); }));
        EXPECT_TRUE(refuses([&] { Operator(grid, {}, bad); }));
        EXPECT_TRUE(refuses([&] { Operator(grid, {}, 1, bad); }));
        EXPECT_TRUE(refuses([&] { (void)mass_banded(grid, {.m_v = 1, .m_vvv = bad}); }));
    }
}

TEST(Mass, MustBeSymmetric) {
    const Grid grid = skewed_grid(9);
    EXPECT_TRUE(refuses([&] { (void)Mass(derivative_central(grid)); }));
    // Each row is a palindrome, but points weigh averages otherwise than averages weigh points.
    const Stencil stencil{.point = {0, 0, 0, 1, 4, 1}, .average = {0, 0, 0, 2, 4, 2}};
    EXPECT_TRUE(refuses([&] { (void)Mass(Operator(grid, stencil, 1)); }));
}

TEST(Mass, ThatVanishesOnConstantsCannotBeNormalised) {
    const Grid grid = skewed_grid(9);
    EXPECT_TRUE(refuses([&] { (void)normalise(mass_upwind(grid)); }));
    EXPECT_TRUE(refuses([&] { (void)normalise(mass_banded(grid, {})); }));
    // Here 1ᵀM1 is zero only up to the rounding of the parameters.
    EXPECT_TRUE(refuses([&] { (void)normalise(mass_banded(grid, {.m_v = 1, .m_p = 2.0 / 3})); }));
    EXPECT_TRUE(refuses([&] { (void)normalise(mass_banded(grid, {.m_v = 0.3, .m_p = 0.2})); }));
}

} // namespace
} // namespace afsbp::test
