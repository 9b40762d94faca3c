#include "runtime/team_monitor.hpp"

#include <gtest/gtest.h>

namespace afsbp::test {
namespace {

// The time of 10,000 passes of 100 µs on one thread, if the team takes team_time(pass) for one.
template <class TeamTime> double monitored_seconds(const TeamTime& team_time) {
    constexpr double alone = 100e-6;
    detail::TeamMonitor monitor;
    double total = 0;
    for (int pass = 0; pass < 10'000; ++pass) {
        if (monitor.uses_team()) {
            total += team_time(pass);
            monitor.record_team_pass(team_time(pass), alone);
        } else {
            total += alone;
            monitor.record_lone_pass(alone);
        }
    }
    return total;
}

TEST(TeamMonitor, KeepsATeamThatGainsDespiteRareStalls) {
    EXPECT_NEAR(monitored_seconds([](int pass) { return pass % 1000 == 999 ? 5.05e-3 : 50e-6; }),
                0.55, 1e-9);
}

TEST(TeamMonitor, LosesLittleToATeamThatIsSlow) {
    EXPECT_LT(monitored_seconds([](int) { return 4e-3; }), 1.05);
    EXPECT_LT(monitored_seconds([](int) { return 140e-6; }), 1.05);
}

TEST(TeamMonitor, ReturnsToATeamThatHasRecovered) {
    EXPECT_LT(monitored_seconds([](int pass) { return pass < 100 ? 4e-3 : 50e-6; }), 0.6);
}

} // namespace
} // namespace afsbp::test
