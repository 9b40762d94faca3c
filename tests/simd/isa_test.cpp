// The instruction sets against each other.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"
#include "support/workload.hpp"

#include <algorithm>

namespace afsbp::test {
namespace {

template <class T> class InstructionSets : public testing::Test {};
TYPED_TEST_SUITE(InstructionSets, Precisions);

TYPED_TEST(InstructionSets, AgreeToRounding) {
    const std::vector<Execution> executions = every_isa(2);
    if (executions.size() < 2) {
        GTEST_SKIP() << "this CPU has one instruction set";
    }
    for (const std::size_t cells : {std::size_t{61}, several_tiles_cells()}) {
        const State expected = widen(run_everything<TypeParam>(cells, executions.front()));
        // The longest chain is 24 stable steps, each of which rounds a few times.
        const Number tolerance = 24 * 4 * epsilon<TypeParam> * reference::max_norm(expected);
        for (std::size_t i = 1; i < executions.size(); ++i) {
            EXPECT_TRUE(near(run_everything<TypeParam>(cells, executions[i]), expected, tolerance))
                << describe(executions[i]);
        }
    }
}

// It also shows that both use fused multiply-adds.
TYPED_TEST(InstructionSets, Avx2AndAvx512TakeTheSamePlainSteps) {
    const auto isas = available_isas();
    if (std::ranges::count(isas, Isa::avx2) + std::ranges::count(isas, Isa::avx512) < 2) {
        GTEST_SKIP() << "this CPU or this build lacks one of them";
    }
    for (const Scheme scheme : {Scheme::upwind, Scheme::central}) {
        const auto run = [&](Isa isa) {
            auto u = random_state<TypeParam>(61);
            Integrator<TypeParam>({circle(61), 1, scheme}, rdpk35(), {.relax = false}, {.isa = isa})
                .steps(u, 3);
            return u;
        };
        EXPECT_TRUE(same_bits(run(Isa::avx2), run(Isa::avx512)));
    }
}

} // namespace
} // namespace afsbp::test
