// Ranks against a single process. A failed check must not return early, or the others would wait.
#include "mpi/splits.hpp"
#include "support/compare.hpp"
#include "support/laws.hpp"
#include "support/linear_problems.hpp"
#include "support/meshes.hpp"
#include "support/methods.hpp"
#include "support/operator_cases.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

namespace afsbp::test {
namespace {

template <class T> class Ranks : public testing::Test {};
TYPED_TEST_SUITE(Ranks, Precisions);

// Fewer cells than ranks, than a halo, and than two boundary regions; and more.
const Sizes spread_sizes{4, 5, 7, 23, 50, 131, 700, 3001};

template <class Problem> Grid grid_of(const Problem& problem) {
    if constexpr (std::is_same_v<Problem, Operator>) {
        return problem.grid();
    } else if constexpr (std::is_same_v<Problem, Transport>) {
        return problem.mesh().grid();
    } else {
        return problem.grid;
    }
}

// Some steps, and on to a time that cuts the last one.
template <class T, class Problem>
void expect_as_one_process(const Problem& problem, const Tableau& tableau,
                           const StepOptions& options, std::int64_t steps, int threads = 1) {
    auto expected = random_state<T>(grid_of(problem).cells());
    if constexpr (std::is_same_v<Problem, Transport>) {
        expected = random_state<T>(problem.mesh());
    }
    const auto start = expected;
    Integrator<T> single(problem, tableau, options, {.threads = 1});
    const double t_end = single.steps(expected, steps).time + 2.4 * single.dt();
    const Progress end = single.advance_to(expected, t_end);

    for (const mpi::Decomposition& ranks : splits(grid_of(problem))) {
        SCOPED_TRACE(testing::Message() << ranks.subdomain().cells() << " of "
                                        << grid_of(problem).cells() << " cells");
        auto u = own_part(start, ranks);
        mpi::Integrator<T> spread(ranks, problem, tableau, options, {.threads = threads});
        spread.steps(u, steps);
        const Progress progress = spread.advance_to(u, t_end);
        if (!options.relax.value()) {
            EXPECT_TRUE(same_bits(u, own_part(expected, ranks)));
            EXPECT_EQ(progress, end);
            continue;
        }
        // In float, γ itself is only as good as sums of floats.
        const double tolerance = std::is_same_v<T, double> ? 1e-12 : 1e-4;
        EXPECT_TRUE(near(u, widen(own_part(expected, ranks)), tolerance));
        EXPECT_TRUE(near(progress.gamma_min, end.gamma_min, tolerance));
        EXPECT_EQ(progress.steps, end.steps);
    }
}

TYPED_TEST(Ranks, AdvectAsOneProcessDoes) {
    for (const std::size_t cells : spread_sizes) {
        for (const Setting& setting : typical_settings()) {
            SCOPED_TRACE(setting.name());
            expect_as_one_process<TypeParam>(
                Advection{skewed_grid(cells), setting.speed, setting.scheme},
                setting.method.tableau, {.cfl = setting.method.cfl, .relax = setting.relax},
                setting.relax ? 9 : 70);
        }
    }
}

TYPED_TEST(Ranks, AdvectAsOneProcessDoesWithThreadsAndManyTiles) {
    for (const Setting& setting : typical_settings()) {
        SCOPED_TRACE(setting.name());
        expect_as_one_process<TypeParam>(
            Advection{circle(5 * several_tiles_cells()), setting.speed, setting.scheme},
            setting.method.tableau, {.cfl = setting.method.cfl, .relax = setting.relax},
            setting.relax ? 2 : 40, 2);
    }
    expect_as_one_process<TypeParam>(ConservationLaw{circle(several_tiles_cells()), cubic_flux()},
                                     rdpk35(), {.cfl = 0.1, .relax = false}, 2, 2);
}

TEST(RanksInDouble, AdvectAsOneProcessDoesWithEveryMethodAndInAnotherMass) {
    const Grid grid = skewed_grid(23);
    for (const Setting& setting : settings(all_methods(), {-1.5})) {
        SCOPED_TRACE(setting.name());
        expect_as_one_process<double>(Advection{grid, setting.speed, setting.scheme},
                                      setting.method.tableau,
                                      {.cfl = setting.method.cfl, .relax = setting.relax}, 3);
    }
    expect_as_one_process<double>(
        Advection{grid, 1, Scheme::central}, rk4(),
        {.cfl = 0.3, .relax = true, .mass = mass_banded(grid, {.m_v = 1, .m_p = 0.4})}, 3);
    expect_as_one_process<double>(
        Advection{grid}, rk4(), {.cfl = 0.3, .relax = true, .mass = mass_upwind_definite(grid)}, 3);
}

TYPED_TEST(Ranks, StepAnyOperatorInAnyMassAsOneProcessDoes) {
    for (const std::size_t cells : {std::size_t{4}, std::size_t{131}, several_tiles_cells()}) {
        const Grid grid = skewed_grid(cells);
        for (const LinearProblem& one : typical_linear_problems(grid)) {
            SCOPED_TRACE(one.name);
            expect_as_one_process<TypeParam>(one.op, rdpk35(), one.options(0.4), one.mass ? 3 : 40);
        }
        expect_as_one_process<TypeParam>(Advection{grid, -1}, rdpk35(),
                                         {.relax = true, .mass = mass_radau(grid, -1)}, 3);
    }
}

TYPED_TEST(Ranks, SolveLawsAsOneProcessDoes) {
    for (const std::size_t cells : spread_sizes) {
        for (const LawCase& one : all_laws(skewed_grid(cells))) {
            SCOPED_TRACE(one.name);
            expect_as_one_process<TypeParam>(one.law, rdpk35(), {.cfl = 0.1, .relax = false}, 3);
        }
    }
    expect_as_one_process<TypeParam>(ConservationLaw{circle(23), Flux::burgers()}, rdpk35(),
                                     {.cfl = 0.1, .relax = true}, 3);
}

TYPED_TEST(Ranks, TransportAsOneProcessDoes) {
    for (const std::size_t cells : {4, 23, 131, 3300}) {
        for (const auto& [name, problem, expected] : transport_cases(cells)) {
            SCOPED_TRACE(name);
            expect_as_one_process<TypeParam>(problem, rdpk35(), {.relax = false},
                                             problem.speed().constant() ? 70 : 2);
            expect_as_one_process<TypeParam>(problem, rdpk35(), {.cfl = 0.1, .relax = true}, 1);
            const auto u = random_state<TypeParam>(problem.mesh());
            for (const mpi::Decomposition& ranks : splits(grid_of(problem))) {
                EXPECT_TRUE(near(mpi::energy(ranks, problem, own_part(u, ranks)),
                                 energy(problem, u),
                                 4 * epsilon<double> * problem.mesh().length()));
            }
        }
    }
}

TYPED_TEST(Ranks, StepALimitedLawAsOneProcessDoes) {
    for (const std::size_t cells : {4, 23, 1000}) {
        for (const LawCase& one : limited_laws(skewed_grid(cells))) {
            SCOPED_TRACE(one.name);
            expect_as_one_process<TypeParam>(one.law, ssprk33(), {.relax = false}, 3);
        }
    }
}

TYPED_TEST(Ranks, ApplyAndSumAsOneProcessDoes) {
    for (const std::size_t cells : {std::size_t{4}, std::size_t{131}}) {
        const Grid grid = skewed_grid(cells);
        const auto u = random_state<TypeParam>(cells, 1);
        const auto v = random_state<TypeParam>(cells, 2);
        auto expected = v;
        apply(derivative_central(grid), u, expected, 2, 3);
        for (const mpi::Decomposition& ranks : splits(grid)) {
            auto out = own_part(v, ranks);
            mpi::apply(ranks, derivative_central(grid), own_part(u, ranks), out, 2, 3);
            EXPECT_TRUE(same_bits(out, own_part(expected, ranks)));
            EXPECT_TRUE(near(mpi::integral(ranks, own_part(u, ranks)), integral(grid, u),
                             4 * epsilon<double> * grid.length()));
            for (const auto& [name, mass, matrix] : all_masses(grid)) {
                EXPECT_TRUE(near(mpi::energy(ranks, mass, own_part(u, ranks)), energy(mass, u),
                                 inner_tolerance(matrix)))
                    << name;
                EXPECT_TRUE(near(mpi::inner(ranks, mass, own_part(u, ranks), own_part(v, ranks)),
                                 inner(mass, u, v), inner_tolerance(matrix)))
                    << name;
            }
        }
    }
}

} // namespace
} // namespace afsbp::test
