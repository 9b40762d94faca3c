// The instruction sets against each other.
#include "support/compare.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"
#include "support/workload.hpp"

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

} // namespace
} // namespace afsbp::test
