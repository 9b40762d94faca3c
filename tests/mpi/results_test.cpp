// Ranks against a single process. A failed check must not return early, or the others would wait.
#include "contract/problems.hpp"
#include "mpi/splits.hpp"
#include "support/boxes.hpp"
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

// Some steps, and on to a time that cuts the last one.
template <class T>
void expect_as_one_process(const StepCase<T>& one, double tolerance, int threads) {
    const std::int64_t steps = one.fuses_steps ? 70 : one.steps;
    auto expected = one.start;
    Integrator<T> single = one.integrator({.threads = 1});
    const double t_end = single.steps(expected, steps).time + 1.4 * single.dt();
    const Progress end = single.advance_to(expected, t_end);

    for (const mpi::Decomposition& ranks : splits(one.decomposed_grid())) {
        SCOPED_TRACE(testing::Message()
                     << one.name << ", " << ranks.subdomain().cells() << " cells here");
        const auto make = [&]<class Problem>(const Problem& problem) -> Integrator<T> {
            if constexpr (std::is_same_v<Problem, System<T>>) {
                throw std::logic_error("a System does not run on ranks");
            } else {
                return mpi::Integrator<T>(ranks, problem, one.tableau, one.options,
                                          {.threads = threads});
            }
        };
        Integrator<T> spread = std::visit(make, one.problem);
        auto u = one.part_of(one.start, ranks.subdomain());
        const auto own = one.part_of(expected, ranks.subdomain());
        spread.steps(u, steps);
        const Progress progress = spread.advance_to(u, t_end);
        if (!one.options.relax.value()) {
            EXPECT_TRUE(same_bits(u, own));
            EXPECT_EQ(progress, end);
            continue;
        }
        EXPECT_TRUE(near(u, widen(own), tolerance));
        EXPECT_TRUE(near(progress.gamma_min, end.gamma_min, tolerance));
        EXPECT_EQ(progress.steps, end.steps);
    }
}

class RanksContract : public FamilyTest {};
INSTANTIATE_TEST_SUITE_P(, RanksContract, FamilyTest::names(), FamilyTest::name_of);

TEST_P(RanksContract, GiveTheResultsOfOneProcess) {
    in_both_precisions([](const auto& family) {
        for (const Shape& shape : family.on_ranks) {
            const int threads = &shape == &family.on_ranks.back() && rank_count() < 3 ? 2 : 1;
            for (const auto& one : family.cases(shape, family.method)) {
                expect_as_one_process(one, family.rank_tolerance, threads);
            }
        }
    });
}

TEST(RanksInDouble, AdvectAsOneProcessDoesWithEveryMethodAndInAnotherMass) {
    for (const Setting& setting : settings(all_methods(), {-1.5})) {
        expect_as_one_process(advection_case<double>(setting, 23, 3), 1e-12, 1);
    }
    const Method method = built_in_methods().back();
    for (const auto& [name, problem, mass] : advection_in_other_masses(skewed_grid(131))) {
        const StepOptions options{.dt = 0.2 * problem.grid.dx(), .relax = true, .mass = mass};
        expect_as_one_process(linear_case<double>(name, problem, method, options, 3), 1e-12, 1);
    }
}

TYPED_TEST(Ranks, FindABalanceLawsSlopesAndSumsAsOneProcessDoes) {
    for (const std::size_t rows : {0, 7}) {
        for (const BoxCase& one : box_cases(13, rows, true)) {
            const BalanceLaw& problem = one.problem;
            const auto whole = initial_state<TypeParam>(problem, one.initial);
            std::vector<TypeParam> slopes(whole.size());
            right_hand_side(problem, 0.2, whole, slopes);
            const StepCase<TypeParam> cut{one.name, problem, ssprk43(), {}, {}, 0};
            for (const mpi::Decomposition& ranks : splits(problem.box().whole().grid())) {
                SCOPED_TRACE(one.name);
                const auto expected = cut.part_of(slopes, ranks.subdomain());
                auto u = expected;
                auto du = expected;
                initial_state(problem, ranks.subdomain(), one.initial, 0, u);
                mpi::right_hand_side(ranks, problem, 0.2, u, du);
                EXPECT_TRUE(same_bits(du, expected));
                EXPECT_TRUE(near(mpi::energy(ranks, problem, u), energy(problem, whole), 1e-14));
                EXPECT_TRUE(near(mpi::integrals(ranks, problem, u),
                                 widen(integrals(problem, whole)), 1e-14));
            }
        }
    }
}

TYPED_TEST(Ranks, SumTheEnergyOfTransportAsOneProcessDoes) {
    for (const std::size_t cells : {4, 131}) {
        for (const auto& [name, problem, expected] : transport_cases(cells)) {
            const auto u = random_state<TypeParam>(problem.mesh());
            for (const mpi::Decomposition& ranks : splits(problem.mesh().grid())) {
                EXPECT_TRUE(near(mpi::energy(ranks, problem, own_part(u, ranks)),
                                 energy(problem, u), 4 * epsilon<double> * problem.mesh().length()))
                    << name;
            }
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
