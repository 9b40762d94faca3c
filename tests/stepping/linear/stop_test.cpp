#include "support/compare.hpp"
#include "support/methods.hpp"
#include "support/sizes.hpp"
#include "support/states.hpp"

namespace afsbp::test {
namespace {

// A small grid keeps its state elsewhere between steps, and a large one keeps it transposed.
TEST(StopWhen, LeavesARelaxedStateInOrder) {
    for (const std::size_t cells : {std::size_t{50}, several_tiles_cells()}) {
        for (const Execution& execution : every_isa(boundary_threads)) {
            const Advection problem{circle(cells), cells == 50 ? 1.0 : -1.0};
            auto expected = random_state<float>(cells);
            auto u = expected;
            Integrator<float>(problem, rdpk35(), {}, execution).steps(expected, 3);

            Integrator<float> stopped(problem, rdpk35(), {}, execution);
            int asked = 0;
            stopped.stop_when([&] { return ++asked == 3; });
            EXPECT_EQ(stopped.steps(u, 10).steps, 3);
            EXPECT_TRUE(same_bits(u, expected)) << cells << " cells, " << describe(execution);
        }
    }
}

} // namespace
} // namespace afsbp::test
