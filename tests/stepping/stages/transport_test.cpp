#include "support/compare.hpp"
#include "support/meshes.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

template <class T> class TransportSteps : public testing::Test {};
TYPED_TEST_SUITE(TransportSteps, Precisions);

TEST(TransportRun, RelaxedKeepTheEnergyLawWithWhatPassesTheEnds) {
    for (const auto& [name, problem, expected] : transport_cases(60)) {
        if (problem.has_one_sign()) {
            auto u = random_state<double>(problem.mesh());
            const double before = energy(problem, u);
            const Progress end =
                Integrator<double>(problem, rdpk35(), {.relax = true}).advance_to(u, 20);
            const double lost = before + end.energy_in - end.energy_out - energy(problem, u);
            EXPECT_TRUE(expected.upwind ? lost > 0 : std::abs(lost) < 1e-12)
                << name << ": " << lost;
            EXPECT_EQ(end.energy_in > 0, expected.open) << name;
        }
    }
}

TEST(TransportRun, CountTheSameEnergyAtTheEndsWithEitherKernel) {
    const Mesh mesh(Grid(0.0, 1.0, 300), Ends::open);
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        const auto run = [&](const AnyFunction& speed) {
            auto u = project(mesh, wave);
            return Integrator<double>(
                       Transport(mesh, speed, scheme, [](double t) { return 1 + t; }), rk4())
                .advance_to(u, 0.5);
        };
        const Progress blocked = run(-2);
        const Progress general = run([](double) { return -2.0; });
        EXPECT_TRUE(near(blocked.energy_in, 4 * (1.5L * 1.5L * 1.5L - 1) / 3, 1e-13));
        EXPECT_TRUE(near(blocked.energy_out, general.energy_out, 1e-12));
    }
}

TEST(TransportRun, OnEqualPeriodicCellsAreAdvection) {
    const Grid grid = circle(90);
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        for (const double speed : {1.5, -1.5}) {
            auto expected = project(grid, wave);
            Integrator<double>(Advection{grid, speed, scheme}, rdpk35(), {.relax = false})
                .advance_to(expected, 2);
            for (const AnyFunction& c :
                 {AnyFunction(speed), AnyFunction([speed](double) { return speed; })}) {
                auto u = project(grid, wave);
                Integrator<double>(Transport(Mesh(grid, Ends::periodic), c, scheme), rdpk35())
                    .advance_to(u, 2);
                EXPECT_TRUE(near(u, widen(expected), 1e-13));
            }
        }
    }
}

// Σ h |error of the averages|, against the values of an independent implementation.
void expect_errors(const Mesh& mesh, const AnyFunction& speed, const AnyFunction& initial,
                   const AnyFunction& inflow, double time, int steps_a_cell,
                   std::array<double, 2> upwind_and_central) {
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        const Transport problem(mesh, speed, scheme, inflow);
        const std::int64_t steps = steps_a_cell * static_cast<std::int64_t>(mesh.cells());
        auto u = project(mesh, initial);
        Integrator<double>(problem, rdpk35(), {.dt = time / static_cast<double>(steps)})
            .steps(u, steps);
        const auto exact = project(mesh, exact_solution(problem, initial, time));
        EXPECT_TRUE(last_quadrature().converged());
        double error = 0;
        for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
            error += mesh.width(cell) * std::abs(u[2 * cell + 1] - exact[2 * cell + 1]);
        }
        const double expected = upwind_and_central[scheme == Scheme::upwind ? 0 : 1];
        EXPECT_TRUE(near(error, expected, 1e-5 * expected)) << mesh.cells() << " cells";
    }
}

TEST(TransportErrors, OfAWaveThatEnters) {
    const auto initial = [](double x) { return std::sin(2 * std::numbers::pi * x); };
    const auto inflow = [initial](double t) { return initial(-t); };
    expect_errors({Grid(0.0, 1.0, 160), Ends::open}, 1, initial, inflow, 1.5, 3,
                  {2.059187e-06, 6.537856e-05});
    expect_errors({Grid(0.0, 1.0, 320), Ends::open}, 1, initial, inflow, 1.5, 3,
                  {2.577385e-07, 1.635953e-05});
}

TEST(TransportErrors, OfAPeriodOnUnevenCells) {
    const auto stretched = [](std::size_t cells) {
        std::vector<double> edges;
        for (std::size_t i = 0; i <= cells; ++i) {
            edges.push_back(circle(cells).edge(i) + 0.3 * std::sin(circle(cells).edge(i)));
        }
        return Mesh(edges, Ends::periodic);
    };
    const auto speed = [](double x) { return 1 + std::sin(x) / 2; };
    const double period = 4 * std::numbers::pi / std::numbers::sqrt3;
    expect_errors(stretched(320), speed, wave, 0, period, 6, {4.674800e-04, 5.287982e-03});
    expect_errors(stretched(640), speed, wave, 0, period, 6, {5.859021e-05, 1.323203e-03});
}

TEST(TransportErrors, OfASpeedThatChangesSign) {
    const auto speed = [](double x) { return std::sin(x - 1); };
    expect_errors({circle(320), Ends::periodic}, speed, wave, 0, 1, 1,
                  {7.814394e-06, 3.216594e-04});
    expect_errors({circle(640), Ends::periodic}, speed, wave, 0, 1, 1,
                  {1.006100e-06, 8.044161e-05});
}

TEST(TransportRun, StopAtTheLastWholeStepBeforeTheInflowFails) {
    const Mesh mesh(Grid(0.0, 100.0, 100), Ends::open);
    for (const AnyFunction& speed : {AnyFunction(1), AnyFunction([](double) { return 1.0; })}) {
        const Transport problem(mesh, speed, Scheme::upwind,
                                [](double t) { return std::sqrt(3.7 - t); });
        auto u = random_state<double>(mesh);
        auto expected = u;
        Integrator<double> integrator(problem, rk4(), {.dt = 0.25});
        EXPECT_THROW(integrator.steps(u, 30), StepError);
        EXPECT_EQ(integrator.progress(),
                  Integrator<double>(problem, rk4(), {.dt = 0.25}).steps(expected, 14));
        EXPECT_TRUE(same_bits(u, expected));
        EXPECT_THROW(Integrator<double>(Transport(mesh, speed), rk4(), {.cfl = 50}).steps(u, 1000),
                     StepError);
    }
}

// A relaxed step can overshoot the end, and the time of any last stage can be rounded up.
template <class MakeIntegrator>
void expect_no_call_after_the_end(const Mesh& mesh, const MakeIntegrator& make) {
    for (const bool relax : {false, true}) {
        for (const double dt : {0.03, 0.37}) {
            double latest = 0;
            const Function inflow = [&latest](double t) {
                latest = std::max(latest, t);
                return std::sin(t);
            };
            Integrator<double> integrator = make(inflow, StepOptions{.dt = dt, .relax = relax});
            auto u = project(mesh, wave);
            for (int call = 1; call <= 200; ++call) {
                const double end = 0.0013 * call * call;
                integrator.advance_to(u, end);
                ASSERT_LE(latest, end) << (relax ? "relaxed" : "plain") << ", dt = " << dt;
            }
        }
    }
}

TEST(TransportRun, NeverAskForTheInflowAfterTheEndTime) {
    const Mesh mesh(Grid(0.0, 20.0, 20), Ends::open);
    for (const AnyFunction& speed : {AnyFunction(1), AnyFunction([](double) { return 1.0; })}) {
        for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
            expect_no_call_after_the_end(mesh, [&](const Function& inflow,
                                                   const StepOptions& options) {
                return Integrator<double>(Transport(mesh, speed, scheme, inflow), rk4(), options);
            });
        }
    }
}

TEST(SystemOnMesh, IsNeverEvaluatedAfterTheEndTime) {
    const Mesh mesh(Grid(0.0, 20.0, 20), Ends::open);
    expect_no_call_after_the_end(mesh, [&](const Function& inflow, const StepOptions& options) {
        const Transport problem(mesh, 1, Scheme::central, inflow);
        const auto rates = [problem](double t, std::span<const double> u, std::span<double> du) {
            right_hand_side(problem, t, u, du);
        };
        return Integrator<double>(System<double>(mesh, rates), rk4(), options);
    });
}

template <class T> void expect_full_steps_after_a_pulse(double length, double speed) {
    SCOPED_TRACE(testing::Message() << "length " << length << ", speed " << speed);
    const Mesh mesh(Grid(0.0, length, 100), Ends::open);
    const Transport problem(mesh, speed);
    const System<T> system(mesh, [&](double t, std::span<const T> u, std::span<T> du) {
        right_hand_side(problem, t, u, du);
    });
    const auto pulse =
        project(mesh, [=](double x) { return std::exp(-200 * std::pow(x / length - 0.5, 2)); });
    const double dt = 0.005 * length / speed;
    for (const bool flush : {false, true}) {
        const auto expect_full_steps = [&](const auto& equation, const StepOptions& options) {
            std::vector<T> u(pulse.begin(), pulse.end());
            const Progress end =
                Integrator<T>(equation, rdpk35(), options, {.flush_subnormals = flush})
                    .steps(u, 800);
            EXPECT_EQ(end.retries, 0);
            EXPECT_GT(end.fallbacks, 0);
            EXPECT_GT(end.gamma_min, 0.9);
        };
        expect_full_steps(problem, {.dt = dt, .relax = true});
        expect_full_steps(system, {.dt = dt, .relax = true, .mesh_mass = mass_radau(mesh)});
    }
}

TYPED_TEST(TransportSteps, AreNotHalvedOnceAPulseHasLeftAndTheRestUnderflows) {
    for (const double length : {1e-3, 1.0, 1e9}) {
        for (const double speed : {1e-3, 1.0, 3e8}) {
            expect_full_steps_after_a_pulse<TypeParam>(length, speed);
        }
    }
}

TEST(SystemOnMesh, WithItsOwnBoundaryTermIsTransport) {
    const Mesh mesh = random_mesh(40, Ends::open);
    const MeshOperator derivative = derivative_central(mesh);
    const auto inflow = [](double t) { return std::sin(t); };
    const System<double> system(mesh,
                                [&](double t, std::span<const double> u, std::span<double> du) {
                                    apply(derivative, u, du, -1);
                                    du[0] -= 8 * (u[0] - inflow(t)) / mesh.width(0);
                                });
    const StepOptions options{.dt = 0.1, .relax = true};
    auto u = random_state<double>(mesh);
    auto expected = u;
    Integrator<double>(system, rdpk35(), options).steps(u, 30);
    Integrator<double>(Transport(mesh, 1, Scheme::central, inflow), rdpk35(), options)
        .steps(expected, 30);
    EXPECT_TRUE(near(u, widen(expected), 1e-13));
    EXPECT_TRUE(refuses(
        [&] { Integrator<double>(system, rk4(), options).steps(std::span(u).first(80), 1); },
        {"needs 81"}));
}

TEST(TransportRun, RefuseAMassThatIsNotTheirs) {
    const Mesh mesh = random_mesh(5, Ends::open);
    const StepOptions on_mesh{.dt = 0.1, .mesh_mass = mass_radau(random_mesh(5, Ends::periodic))};
    const System<double> system(mesh, [](double, std::span<const double>, std::span<double>) {});
    EXPECT_TRUE(refuses([&] { Integrator<double>(system, rk4(), on_mesh); }, {"another mesh"}));
    EXPECT_TRUE(
        refuses([&] { Integrator<double>(Transport(mesh, 1), rk4(), on_mesh); }, {"no mass"}));
    EXPECT_TRUE(
        refuses([&] { Integrator<double>(Advection{circle(5)}, rk4(), on_mesh); }, {"on a mesh"}));
    EXPECT_TRUE(refuses([&] { (void)Integrator<double>(Transport(mesh, 1), rk4()).mass(); },
                        {"energy(problem"}));
}

} // namespace
} // namespace afsbp::test
