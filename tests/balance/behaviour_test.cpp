// What a balance law promises beyond the contract of all problems.
#include "support/boxes.hpp"
#include "support/compare.hpp"
#include "support/planes.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <random>

namespace afsbp::test {
namespace {

template <class T> class Balance : public testing::Test {};
TYPED_TEST_SUITE(Balance, Precisions);

Box walled(std::size_t columns, std::size_t rows) {
    const Boundary wall = Boundary::wall();
    return rows == 0 ? Box(Grid(0, 1, columns), {wall, wall})
                     : Box(Grid(0, 1, columns), Grid(0, 1, rows), {wall, wall, wall, wall});
}

TYPED_TEST(Balance, RightHandSideAgreesWithTheReference) {
    for (const auto& [columns, rows] :
         {std::pair{2, 0}, {37, 0}, {700, 0}, {3, 2}, {19, 11}, {300, 3}}) {
        for (const bool is_limited : {false, true}) {
            for (const BoxCase& one : box_cases(columns, rows, is_limited)) {
                const auto u = initial_state<TypeParam>(one.problem, one.initial);
                const State expected = reference::right_hand_side(one.reference, 0.3, widen(u));
                for (const Execution& execution : every_isa(2)) {
                    const Guarded<TypeParam> du(u.size(), 3);
                    right_hand_side(one.problem, 0.3, u, du.span(), execution);
                    // A link's flux has terms of about 16 times speed times state.
                    const Number scale = 16 *
                                         reference::cfl_per_time(one.reference, 0.3, widen(u)) *
                                         reference::max_norm(widen(u));
                    ASSERT_TRUE(near(du.span(), expected,
                                     (is_limited ? 64 : 2) * epsilon<TypeParam> * scale))
                        << one.name;
                    ASSERT_TRUE(du.guards_intact());
                }
            }
        }
    }
}

TYPED_TEST(Balance, ALinearFluxIsAdvection2D) {
    const Grid2D grid = skewed_plane(23, 9);
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        auto u = random_plane_state<TypeParam>(grid);
        auto expected = u;
        const BalanceLaw problem(linear_system({{0.7}}, {{-1.1}}), Box(grid.x(), grid.y()), scheme);
        const double time = Integrator<TypeParam>(problem, rdpk35()).steps(u, 5).time;
        EXPECT_NEAR(Integrator<TypeParam>(Advection2D{grid, {0.7, -1.1}, scheme}, rdpk35(),
                                          {.relax = false})
                        .steps(expected, 5)
                        .time,
                    time, 4 * epsilon<TypeParam> * time);
        EXPECT_TRUE(near(u, widen(expected), 128 * epsilon<TypeParam>));
    }
}

TYPED_TEST(Balance, AStateThatIsConstantInYStepsAsInOneDimension) {
    const Sides sides{Boundary::wall(), Boundary::outflow()};
    const auto tube = [](double x) { return x < 0.4 ? 1 : 0.2; };
    const BalanceLaw line(euler(1), Box(Grid(0, 1, 50), sides), Scheme::upwind, Limiter{});
    const BalanceLaw plane(euler(2), Box(Grid(0, 1, 50), Grid(0, 1, 3), sides), Scheme::upwind,
                           Limiter{});
    auto u = initial_state<TypeParam>(line, [&](double x) {
        return std::array{tube(x), 0.0, 2 * tube(x)};
    });
    auto v = initial_state<TypeParam>(plane, [&](double x, double) {
        return std::array{tube(x), 0.0, 0.0, 2 * tube(x)};
    });
    Integrator<TypeParam>(line, ssprk43(), {.dt = 0.002}).steps(u, 40);
    Integrator<TypeParam>(plane, ssprk43(), {.dt = 0.002}).steps(v, 40);
    for (const std::size_t field : {0, 1, 2}) {
        for (std::size_t j = 0; j < 6; ++j) {
            EXPECT_TRUE(near(std::span(v).subspan(((field + field / 2) * 6 + j) * 101, 101),
                             widen(std::span(u).subspan(field * 101, 101)), 0));
        }
    }
}

TYPED_TEST(Balance, StatesThatSpanEightDecadesStayPositiveAndKeepTheirIntegrals) {
    std::mt19937 random(7); // NOLINT(bugprone-random-generator-seed)
    const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
    for (std::size_t trial = 0; trial < 24; ++trial) {
        const Box box = trial % 2 == 0 ? walled(40, 0) : walled(9, 7);
        const bool is_gas = trial % 4 < 2;
        const Equation equation =
            is_gas ? euler(box.dimensions()) : shallow_water(box.dimensions());
        const std::size_t fields = equation.fields();
        // One state around each node, at up to twice the speed of sound.
        std::vector<double> table(fields * box.size());
        for (std::size_t n = 0; n < box.size(); ++n) {
            const double density = table[n] = std::pow(10.0, -8 * uniform());
            const double pressure = table[(fields - 1) * box.size() + n] =
                std::pow(10.0, -8 * uniform());
            for (int axis = 0; axis < box.dimensions(); ++axis) {
                table[(1 + axis) * box.size() + n] =
                    (4 * uniform() - 2) * std::sqrt(is_gas ? pressure / density : 9.81 * density);
            }
        }
        to_conserved(equation, table);
        const FieldFunction nearest(fields, [&](double, auto x, auto y, std::span<double> values) {
            const auto node = [&](int axis, double at) {
                return static_cast<std::size_t>(std::lround(2 * at / box.grid(axis).dx()));
            };
            for (std::size_t n = 0; n < values.size(); ++n) {
                const std::size_t i = n % x.size();
                values[n] = table[n / x.size() * box.size() + node(0, x[i]) +
                                  (y.empty() ? 0 : node(1, y[i]) * box.extent(0))];
            }
        });
        const BalanceLaw problem(equation, box, Scheme::upwind, Limiter{});
        auto u = initial_state<TypeParam>(problem, nearest);
        const std::vector<double> before = integrals(problem, u);
        SCOPED_TRACE(trial);
        ASSERT_NO_THROW(Integrator<TypeParam>(problem, ssprk43()).steps(u, 100));
        std::vector<double> primitive = cell_averages(problem, u);
        to_primitive(equation, primitive);
        const std::vector<double> after = integrals(problem, u);
        for (const std::size_t field : {std::size_t{0}, is_gas ? fields - 1 : 0}) {
            EXPECT_TRUE(
                std::ranges::all_of(std::span(primitive).subspan(field * box.cells(), box.cells()),
                                    [](double x) { return x > 0; }));
            EXPECT_NEAR(after[field], before[field], 16 * epsilon<TypeParam> * before[field]);
        }
    }
}

TEST(BalanceInDouble, RelaxationKeepsTheCentralEnergyBetweenWalls) {
    for (const Box& box : {walled(30, 0), walled(12, 9)}) {
        const BalanceLaw problem(acoustics(box.dimensions()), box, Scheme::central);
        auto u = initial_state(
            problem,
            box_cases(box.grid(0).cells(), box.dimensions() == 2 ? 9 : 0, false)[5].initial);
        auto plain = u;
        const double start = energy(problem, u);
        Integrator<double>(problem, rdpk35(), {.relax = true}).steps(u, 200);
        Integrator<double>(problem, rdpk35()).steps(plain, 200);
        EXPECT_NEAR(energy(problem, u), start, 64 * epsilon<double> * start);
        EXPECT_GT(std::abs(energy(problem, plain) - start), 1e-6 * start);
    }
}

TEST(BalanceInDouble, RelaxedUpwindStepsNeverGainEnergyInTheUpwindMass) {
    const Box box(Grid(0, 1, 11), Grid(0, 2, 7));
    const BalanceLaw problem(acoustics(2), box);
    const Mass mass = mass_upwind_definite(box.grid(0));
    auto u = random_state<double>(problem.size() / 2);
    double last = energy(problem, mass, u);
    const auto falls = [&](const Progress&) {
        return std::exchange(last, energy(problem, mass, u)) >= last;
    };
    EXPECT_EQ(Integrator<double>(problem, rdpk35(), {.relax = true, .mass = mass})
                  .steps(u, 50, falls)
                  .steps,
              50);
    const auto ones = initial_state(problem, [](double, double) {
        return std::array{1.0, 2.0, 0.0};
    });
    EXPECT_NEAR(energy(problem, mass, ones), 10, 1e-13);
}

TEST(BalanceInDouble, SumsAndReconstructionAreExactForParabolas) {
    const Boundary open = Boundary::outflow();
    const BalanceLaw problem(shallow_water(2, 2),
                             Box(Grid(0, 1, 300), Grid(0, 2, 70), {open, open, open, open}));
    const auto u = initial_state(problem, [](double x, double y) {
        return std::array{1 + x * y, 0.0, 0.0};
    });
    // The sides' nodes lie 1e-6 cells inside.
    EXPECT_NEAR(integrals(problem, u)[0], 3, 1e-12);
    EXPECT_NEAR(energy(problem, u), 2 + 2 + 8.0 / 9, 1e-9);
    EXPECT_EQ(energy(problem, u, {.threads = 1}), energy(problem, u, {.threads = 3}));
    EXPECT_NEAR(reconstruct(problem, u, 0.3141, 1.2345)[0], 1 + 0.3141 * 1.2345, 1e-14);
    EXPECT_NEAR(reconstruct(problem, u, 1, 2)[0], 3, 1e-7);
    EXPECT_TRUE(refuses([&] { (void)reconstruct(problem, u, 1.01, 1); }, {"1.01"}));

    const BalanceLaw sound(acoustics(2), problem.box());
    EXPECT_NEAR(energy(sound, initial_state(sound,
                                            [](double, double) {
                                                return std::array{1.0, 2.0, 3.0};
                                            })),
                28, 1e-12);
}

TEST(BalanceInDouble, AnInflowIntoAStateAtRestHalvesTheStepsThatAreTooLong) {
    const auto ramp = [](double t, double) { return 1e3 * t * t; };
    const BalanceLaw problem(Equation(Flux::burgers()),
                             Box(Grid(0, 1, 10), {Boundary::given(ramp), Boundary::outflow()}),
                             Scheme::upwind, Limiter{.lower = 0});
    std::vector<double> u(problem.size());
    const Progress end = Integrator<double>(problem, ssprk43()).advance_to(u, 0.1);
    EXPECT_GT(end.retries, 0);
    // What has come in is ∫ e²/2.
    EXPECT_NEAR(integrals(problem, u)[0], 1, 0.25);
    EXPECT_GE(std::ranges::min(u), 0);
}

TEST(BalanceInDouble, AnUnlimitedRunThatFailsNamesTheLimiterAndKeepsItsLastStep) {
    const BalanceLaw problem(shallow_water(1), walled(50, 0));
    auto u = initial_state(problem, [](double x) { return std::array{x < 0.5 ? 1 : 1e-8, 0.0}; });
    Integrator<double> rk(problem, ssprk43());
    try {
        rk.advance_to(u, 0.1);
        FAIL() << "it has not failed";
    } catch (const StepError& error) {
        EXPECT_NE(std::string(error.what()).find("limiter"), std::string::npos) << error.what();
    }
    EXPECT_NEAR(integrals(problem, u)[0], 0.5, 1e-7);
}

TEST(BalanceInDouble, AFluxThatThrowsLosesNothing) {
    std::atomic<int> calls_left = 1 << 30;
    const Flux flux([&](auto u, auto f, auto speed) {
        if (--calls_left < 0) {
            throw std::domain_error("enough");
        }
        Flux::burgers()(u, f, speed);
    });
    const BalanceLaw problem(Equation(flux), Box(circle(5000)));
    const auto start = initial_state(problem, wave);
    for (const int calls : {300, 700, 1100}) {
        auto u = start;
        auto expected = start;
        Integrator<double> rk(problem, ssprk33());
        calls_left = calls;
        EXPECT_THROW(rk.steps(u, 100), std::domain_error);
        calls_left = 1 << 30;
        EXPECT_EQ(Integrator<double>(problem, ssprk33()).steps(expected, rk.progress().steps),
                  rk.progress());
        EXPECT_TRUE(same_bits(u, expected));
    }
}

TEST(BalanceInDouble, AFluxSeesOnlyAdmissibleStatesInLongBatches) {
    std::size_t calls = 0;
    std::size_t nodes = 0;
    std::size_t bad = 0;
    const Equation gas = euler(2);
    BatchFunctions<double> functions = gas.functions<double>();
    functions.flux = [&](const NodeBatch<double>& batch) {
        ++calls;
        nodes += batch.count;
        bad += static_cast<std::size_t>(
            std::count_if(batch.u, batch.u + batch.count, [](double rho) { return !(rho > 0); }));
        gas.functions<double>().flux(batch);
    };
    const BalanceLaw problem(in_batches({gas.traits(), functions}, 8192), walled(60, 60),
                             Scheme::upwind, Limiter{});
    auto u = initial_state(problem, [](double x, double y) {
        return std::array{x + y < 1 ? 1 : 1e-6, 0.0, 0.0, x < 0.5 ? 1 : 1e-6};
    });
    Integrator<double>(problem, ssprk43(), {}, {.threads = 1}).steps(u, 10);
    EXPECT_EQ(bad, 0);
    EXPECT_GE(nodes, 2000 * calls);
}

TEST(BalanceInDouble, RefusesAStateThatIsNotAdmissibleByItsFieldAndPlace) {
    const auto refuses_state = [](const BalanceLaw& problem, const FieldFunction& f,
                                  std::initializer_list<std::string_view> words) {
        auto u = initial_state(problem, f);
        return refuses([&] { Integrator<double>(problem, ssprk43()).steps(u, 0); }, words);
    };
    const auto spot = [](double x, double y) { return std::hypot(x - 0.25, y - 0.5) < 0.01; };
    const BalanceLaw gas(euler(2), walled(8, 4));
    EXPECT_TRUE(refuses_state(gas,
                              [&](double x, double y) {
                                  return std::array{1.0, 0.0, 0.0, spot(x, y) ? -1.0 : 1.0};
                              },
                              {"the pressure is -0.4", "x = 0.25, y = 0.5", "positive"}));
    EXPECT_TRUE(refuses_state(gas,
                              [](double x, double) {
                                  return std::array{1.0, 0.0, x > 0.99 ? infinity : 0, 1.0};
                              },
                              {"rho_v", "finite"}));
    const BalanceLaw bounded(Equation(Flux::burgers()), Box(Grid(0, 1, 4)), Scheme::upwind,
                             Limiter{0, 1});
    EXPECT_TRUE(refuses_state(bounded, [](double x) { return 2 * x; },
                              {"u is 1.25", "x = 0.625", "[0, 1]"}));
}

TEST(BalanceInDouble, RefusesWhatDoesNotGoTogether) {
    const Grid grid(0, 1, 4);
    const Boundary open = Boundary::outflow();
    const Boundary given = Boundary::given([](double t, double) { return std::sqrt(0.01 - t); });
    const Equation burgers(Flux::burgers());
    EXPECT_TRUE(refuses([&] { Box(grid, {.left = open}); }, {"left and right", "periodic"}));
    EXPECT_TRUE(refuses([&] { Box(grid, grid, {.top = open}); }, {"bottom and top"}));
    EXPECT_TRUE(refuses([&] { Box(grid, {.bottom = open, .top = open}); }, {"one dimension"}));
    EXPECT_TRUE(refuses([&] { Box(Grid(0, 1, 1), {open, open}); }, {"at least 2 cells"}));
    EXPECT_TRUE(refuses([&] { BalanceLaw(burgers, walled(4, 0)); }, {"wall", "odd"}));
    EXPECT_TRUE(refuses([&] { BalanceLaw(euler(1), Box(grid, grid)); }, {"one dimension"}));
    EXPECT_TRUE(refuses(
        [&] {
            BalanceLaw(euler(1), Box(grid, {given, open}));
        },
        {"1 values", "3 fields"}));
    EXPECT_TRUE(refuses(
        [&] {
            BalanceLaw(euler(1), Box(grid, {open, open}), Scheme::central);
        },
        {"central", "upwind"}));
    EXPECT_TRUE(
        refuses([&] { BalanceLaw(burgers, Box(grid), Scheme::central, Limiter{}); }, {"upwind"}));
    EXPECT_TRUE(refuses(
        [&] {
            (void)initial_state({burgers, Box(grid, grid)}, wave);
        },
        {"x and y"}));
    const BalanceLaw limited(burgers, Box(grid, {given, open}), Scheme::upwind, Limiter{});
    EXPECT_TRUE(refuses([&] { Integrator<double>(limited, rk4()); }, {"ssprk43"}));
    EXPECT_THROW(Integrator<double>(limited, ssprk43(), {.relax = true}), RelaxationError);
    EXPECT_THROW(Integrator<double>(BalanceLaw(euler(1), Box(grid)), ssprk43(), {.relax = true}),
                 RelaxationError);
    std::vector<double> u(limited.size());
    EXPECT_TRUE(refuses([&] { Integrator<double>(limited, ssprk43()).advance_to(u, 1); },
                        {"left", "not finite"}));
}

} // namespace
} // namespace afsbp::test
