// --t-start
#include "cli/harness.hpp"

#include <string>
#include <utility>

namespace afsbp::test {
namespace {

class StartTime : public CommandTest {
protected:
    // All times are exact in binary, so two runs that meet take the same steps.
    const std::string open_run = "run --inflow 'cos(t)' --dt 1/32 ";
};

TEST_F(StartTime, OfTheInputContinuesTheInflow) {
    ASSERT_TRUE(succeeded(run(open_run + "--t-end 2 --output whole.csv")));
    for (const auto& [file, start] : {std::pair{"u.h5", "input"}, {"u.csv", "1"}}) {
        ASSERT_TRUE(succeeded(run(open_run + "--t-end 1 --output " + file)));
        const Value rest = json(open_run + "--t-end 2 --history h.csv --output rest.csv --input " +
                                file + " --t-start " + start);
        EXPECT_EQ(rest["steps"].number(), 32);
        EXPECT_EQ(csv("h.csv")["t"].front(), 1);
        EXPECT_EQ(read("rest.csv"), read("whole.csv"));
    }
}

TEST_F(StartTime, ThatIsDroppedGetsAWarningIfTheInflowReadsIt) {
    ASSERT_TRUE(succeeded(run(open_run + "--t-end 1 --output u.h5")));
    const Result result = run(open_run + "--input u.h5 --steps 1 --checkpoint c.h5");
    EXPECT_EQ(result.code, 0);
    EXPECT_TRUE(is_one_line(result.err, {"warning", "u.h5", "t = 1", "--t-start input"}));
    EXPECT_TRUE(succeeded(run("run --resume c.h5 --steps 2")));
    EXPECT_TRUE(succeeded(run(open_run + "--input u.h5 --t-start 0")));
    EXPECT_TRUE(succeeded(run("run --inflow 1 --input u.h5")));
}

TEST_F(StartTime, MovesTheExactSolutionAndTheShockWithIt) {
    for (const std::string flags : {"", "--flux burgers", "--cells-y 8", "--speed '2 + sin(x)'"}) {
        const std::string command = "run --dt 1/256 " + flags;
        const Value first = json(command + " --t-end 0.25");
        const Value earlier = json(command + " --t-start -3 --t-end -2.75");
        EXPECT_TRUE(close_to(earlier["error_l2"].number(), first["error_l2"].number(), 1e-6))
            << flags;
        if (first.has("shock_time")) {
            EXPECT_EQ(earlier["shock_time"].number(), first["shock_time"].number() - 3);
        }
    }
    const std::string wave = "run --initial 'sin(x)' ";
    EXPECT_TRUE(
        close_to(json(wave + "--inflow 'sin(5 - t)' --t-start 5 --t-end 6")["error_l2"].number(),
                 json(wave + "--inflow 'sin(-t)' --t-end 1")["error_l2"].number(), 1e-6));
}

TEST_F(StartTime, OutlastsCheckpointsAndTheInput) {
    ASSERT_TRUE(succeeded(run(open_run + "--t-end 1 --output first.h5")));
    const std::string start =
        open_run + "--input first.h5 --t-start input --output u.h5 --history h.csv ";
    ASSERT_TRUE(succeeded(run(start + "--steps 40")));
    const std::string whole = read("u.h5") + read("h.csv");
    ASSERT_TRUE(succeeded(run(start + "--steps 15 --checkpoint c.h5 && rm first.h5")));
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 20")));
    EXPECT_TRUE(contains(run("run --resume c.h5 --steps 40 --t-start input").out,
                         {"from t = 1 to t = 2.25"}));
    EXPECT_TRUE(read("u.h5") + read("h.csv") == whole);
    EXPECT_TRUE(refused(run("run --resume c.h5 --t-start 2"), {"--t-start", "cannot change"}));
}

// Written after 15 steps of the run below. It never changes.
TEST_F(StartTime, InAStoredCheckpointStillOpens) {
    ASSERT_TRUE(succeeded(shell("cp '" AFSBP_FIXTURES "'/format-3/start-time.h5 .")));
    const Result resumed = run("run --resume start-time.h5 --steps 40 --json");
    ASSERT_EQ(resumed.code, 0) << resumed.err;
    const Value whole = json(open_run + "--cells 20 --t-start 2*pi --steps 40");
    for (const char* key : {"t", "error_l2", "energy_in", "energy_out"}) {
        EXPECT_TRUE(close_to(Value(resumed.out)[key].number(), whole[key].number(), 1e-10)) << key;
    }
}

TEST_F(StartTime, ThatCannotBeHadOrLiesPastTheEndIsRefused) {
    ASSERT_TRUE(succeeded(run("run --output u.csv && \"$afsbp\" run --output u.h5")));
    EXPECT_TRUE(refused(run("run --t-start input"), {"--t-start", "needs --input"}));
    EXPECT_TRUE(refused(run("run --t-start input --input u.csv"), {"u.csv", "holds no time"}));
    EXPECT_TRUE(refused(run("run --t-start input --input u.h5"), {"--t-end", "by default"}));
    EXPECT_TRUE(refused(run("run --t-start 3 --t-end 1"), {"--t-end", "starts at t = 3"}));
    EXPECT_TRUE(refused(run("run --t-start 1/0"), {"--t-start", "finite"}));
}

} // namespace
} // namespace afsbp::test
