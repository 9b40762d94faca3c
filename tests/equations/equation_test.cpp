// A user's struct, compiled as this file is: without optimisation.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

struct Traffic {
    static constexpr int fields = 1;
    template <class R> std::array<R, 1> flux(const std::array<R, 1>& u, int /*axis*/) const {
        return {u[0] * (1 - u[0])};
    }
    template <class R> R max_speed(const std::array<R, 1>& u, int /*axis*/) const {
        return abs(1 - 2 * u[0]);
    }
};

// Written once for packs and for numbers.
template <class R> R everything(const R& x) {
    using std::abs, std::cos, std::exp, std::log, std::max, std::min, std::pow, std::sin, std::sqrt,
        std::tanh;
    const auto is_inside = (x > 1 && !(x - 1 >= 1)) || x == 0.5 || (x <= 0.25 && x != 0.125);
    R picked = 0;
    if constexpr (std::is_arithmetic_v<R>) {
        picked = is_inside ? x : -x;
    } else {
        picked = select(is_inside, x, -x);
    }
    picked /= 3;
    return picked + sqrt(x) + min(x, R(1)) * max(x, R(2)) + abs(1 - x) + exp(-x) + log(x) +
           sin(x) * cos(x) + tanh(x) + pow(x, R(0.3));
}

struct Busy : Traffic {
    std::vector<double> scale{2};
    template <class R> std::array<R, 1> source(const std::array<R, 1>& u) const {
        return {scale[0] * everything(u[0])};
    }
};

template <class T> class Equations : public testing::Test {};
TYPED_TEST_SUITE(Equations, Precisions);

TYPED_TEST(Equations, PacksComputeAsNumbersDo) {
    const Equation equation(Busy{});
    std::vector<TypeParam> u(32);
    State expected;
    for (std::size_t i = 0; i < u.size(); ++i) {
        u[i] = static_cast<TypeParam>(i + 1) / 8;
        expected.push_back(2 * everything<Number>(u[i]));
    }
    for (const Isa isa : available_isas()) {
        const Guarded<TypeParam> out(u.size(), 1);
        equation.functions<TypeParam>().source(
            {u.size(), u.size(), u.data(), out.span().data(), nullptr, 0, 0, isa});
        EXPECT_TRUE(near(out.span(), expected, 64 * epsilon<TypeParam>));
        EXPECT_TRUE(out.guards_intact());
    }
}

TYPED_TEST(Equations, AStructStepsAsTheSameFluxDoes) {
    const Box box(circle(100));
    const Flux flux =
        Flux::pointwise([](double u) { return u * (1 - u); }, [](double u) { return 1 - 2 * u; });
    for (const Execution& execution : every_isa(1)) {
        const BalanceLaw road{Equation{Traffic{}}, box};
        auto u = initial_state<TypeParam>(road, [](double x) { return 0.3 + std::sin(x) / 10; });
        auto expected = u;
        Integrator<TypeParam>(road, ssprk43(), {}, execution).advance_to(u, 1);
        Integrator<TypeParam>({Equation(flux), box}, ssprk43(), {}, execution)
            .advance_to(expected, 1);
        EXPECT_TRUE(near(u, widen(expected), 8 * epsilon<TypeParam>));
    }
}

TYPED_TEST(Equations, ALinearSystemIsAcoustics) {
    const Equation matrices = linear_system({{0, 1, 0}, {1, 0, 0}, {0, 0, 0}},
                                            {{0, 0, 1}, {0, 0, 0}, {1, 0, 0}}, OddFields{{1}, {2}});
    const Box box(Grid(0, 1, 9), Grid(0, 1, 5),
                  {Boundary::wall(), Boundary::outflow(), Boundary::outflow(), Boundary::wall()});
    auto u = random_state<TypeParam>(2 * box.size());
    u.resize(3 * box.size());
    auto expected = u;
    Integrator<TypeParam>({matrices, box}, rk4()).steps(u, 4);
    Integrator<TypeParam>({acoustics(2), box}, rk4()).steps(expected, 4);
    EXPECT_TRUE(near(u, widen(expected), 16 * epsilon<TypeParam>));
}

TEST(Equation, ConvertsBetweenConservedAndPrimitiveVariables) {
    std::vector<double> values{2, 1, 3, 0, -1, 0, 0.8, 0.4};
    to_conserved(euler(2), values);
    EXPECT_TRUE(near(values, {2, 1, 6, 0, -2, 0, 12, 1}, 1e-14));
    to_primitive(euler(2), values);
    EXPECT_TRUE(near(values, {2, 1, 3, 0, -1, 0, 0.8, 0.4}, 1e-14));
    EXPECT_EQ(euler(2).traits().primitive_names, (std::vector<std::string>{"rho", "u", "v", "p"}));
    EXPECT_EQ(linear_system({{0, 1}, {1, 0}}).traits().names,
              (std::vector<std::string>{"u0", "u1"}));
}

TEST(Equation, RefusesWhatMakesNoSense) {
    const auto flux = Equation(Traffic{}).functions<double>().flux;
    EXPECT_TRUE(refuses(
        [] {
            (void)linear_system({{0, 1}, {2, 0}});
        },
        {"not symmetric", "row 1 has 2"}));
    EXPECT_TRUE(refuses([] { (void)linear_system({{0, 1}, {1}}); }, {"2 rows of 2"}));
    EXPECT_TRUE(refuses([] { (void)linear_system({{1}}, DenseMatrix{{1, 0}, {0, 1}}); }, {"in y"}));
    EXPECT_TRUE(refuses(
        [] {
            (void)linear_system({{1, 1}, {1, 0}}, {}, OddFields{.x = {1}});
        },
        {"mirror"}));
    EXPECT_TRUE(refuses([] { (void)euler(3); }, {"1 or 2 dimensions"}));
    EXPECT_TRUE(refuses([] { (void)euler(1, 1); }, {"gamma"}));
    EXPECT_TRUE(refuses([] { (void)shallow_water(1, 0); }, {"gravity"}));
    EXPECT_TRUE(refuses([] { Equation(EquationTraits{}, {}); }, {"flux is empty"}));
    EXPECT_TRUE(refuses([&] { Equation({.watched = {1}}, {flux}); }, {"field 1", "watched"}));
    EXPECT_TRUE(refuses([&] { Equation({.names = {"a", "b"}}, {flux}); }, {"names"}));
}

} // namespace
} // namespace afsbp::test
