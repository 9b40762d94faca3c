// --limiter and --bounds, and the exact solution past a shock.
#include "cli/harness.hpp"

#include <algorithm>

namespace afsbp::test {
namespace {

using LimiterFlag = CommandTest;

const std::string square_wave =
    " --flux burgers --domain -1 1 --initial 'abs(x)<=0.2 ? 2 : -1' --t-end 0.5";

TEST_F(LimiterFlag, TakesTheSpikeOutOfTheSquareWave) {
    const Value report = json("run --limiter --cells 200 --output u.csv" + square_wave);
    EXPECT_TRUE(close_to(report["error_l1"].number(), 3.5e-3, 0.2));
    EXPECT_FALSE(report.has("error_l2"));
    EXPECT_LT(std::ranges::max(csv("u.csv")["average"]), 1.2);
    EXPECT_TRUE(contains(run("run --limiter" + square_wave).out,
                         {"ssprk33", "CFL 0.2)", "plain", "L1 error"}));

    const Result plain = run("run --cells 200 --cfl 0.2 --json" + square_wave);
    EXPECT_TRUE(is_one_line(plain.err, {"shock", "--limiter"}));
    EXPECT_GT(Value(plain.out)["error_l1"].number(), 0.5);
}

TEST_F(LimiterFlag, ConvergesAtFirstOrderPastAShockAndAtThirdBefore) {
    const Value rough =
        json("converge --limiter --cells 200 800" + square_wave)["rows"].items().back();
    EXPECT_TRUE(close_to(rough["error_l1"].number(), 8.4e-4, 0.2));
    EXPECT_TRUE(close_to(rough["order"].number(), 1, 0.1));
    const Value smooth = json(
        "converge --limiter --flux 'u^2/2' --cells 160 320 --initial '1 + sin(x)/2' --t-end 1");
    EXPECT_TRUE(close_to(smooth["rows"].items().back()["order"].number(), 3, 0.03));
}

TEST_F(LimiterFlag, BoundsHoldForAConstantSpeed) {
    for (const std::string bounds : {"0 1", "0 inf", "-inf 1"}) {
        const Value report =
            json("run --speed -2 --initial 'abs(x-3)<1' --output u.csv --bounds " + bounds);
        EXPECT_LT(report["error_l1"].number(), 0.2);
        const auto [least, most] = std::ranges::minmax(csv("u.csv")["point"]);
        EXPECT_GE(least, bounds.starts_with('0') ? -1e-15 : -0.01);
        EXPECT_LE(most, bounds.ends_with('1') ? 1 + 1e-15 : 1.01);
    }
}

TEST_F(LimiterFlag, WarnsWhereNothingIsGuaranteed) {
    const std::string command = "run --bounds -1 2" + square_wave;
    EXPECT_TRUE(is_one_line(run(command + " --cfl 0.3").err, {"0.3", "0.25", "bounds"}));
    EXPECT_TRUE(is_one_line(run(command + " --dt 0.003").err, {"0.3", "0.25", "bounds"}));
    EXPECT_TRUE(is_one_line(run(command + " --method rk4").err, {"rk4", "ssprk33"}));
    EXPECT_TRUE(succeeded(run(command + " --cfl 0.25")));
}

TEST_F(LimiterFlag, OpensAShockAcrossInflections) {
    const Value report = json("run --domain -2 2 --cells 400 --flux '(u^2-1)*(u^2-4)/4' --limiter "
                              "--initial='x<0 ? 2 : -2' --t-end 0.3 --bounds -2 2 --output u.csv");
    EXPECT_FALSE(report.has("error_l1"));
    // At x = -0.1, where f'(u) = x/t. A cell's width changes u by a tenth.
    EXPECT_TRUE(close_to(csv("u.csv")["point"].at(190), 0.134, 0.1));
}

TEST_F(LimiterFlag, LosesOrderUnderTightBoundsAndAtAnInflection) {
    const auto order = [&](const std::string& flags) {
        const Value report =
            json("converge --initial 'sin(x)/2' --t-end 1 --cells 80 320 " + flags);
        return report["rows"].items().back()["order"].number();
    };
    EXPECT_NEAR(order("--bounds -0.505 0.505"), 3, 0.05);
    EXPECT_NEAR(order("--bounds -0.5 0.5"), 2.6, 0.1);
    EXPECT_NEAR(order("--limiter --flux 'u^3/3'"), 2.9, 0.1);
    EXPECT_NEAR(order("--limiter --flux 'sin(u)'"), 1.5, 0.1);
}

TEST_F(LimiterFlag, WarnsOfAResultBeyondTheInitialRange) {
    const std::string pulse = "run --initial 'abs(x-3)<0.2' ";
    const Result above = run(pulse + "--limiter");
    EXPECT_EQ(above.code, 0);
    EXPECT_TRUE(is_one_line(above.err, {"1.047", "4.7%", "[0, 1]", "--bounds"}));
    EXPECT_TRUE(is_one_line(run("run --initial 'abs(x-3)>=0.2' --bounds -inf 1").err,
                            {"-0.0457", "4.6%", "--bounds"}));
    for (const std::string flags : {"--bounds 0 1", "--bounds 0 2", "--limiter --cells 400"}) {
        EXPECT_TRUE(succeeded(run(pulse + flags))) << flags;
    }
}

TEST_F(LimiterFlag, NamesWhatIsImpossibleAndWritesNothing) {
    write("off.toml", "limiter = false\n");
    EXPECT_TRUE(refused(run("run --bounds 0 1 --output u.csv --history h.csv"),
                        {"--bounds", "2.71", "outside"}));
    EXPECT_TRUE(refused(run("run --bounds 1 0"), {"--bounds", "less than"}));
    EXPECT_TRUE(refused(run("run --bounds 0 3 --config off.toml"), {"--bounds", "limiter"}));
    EXPECT_TRUE(refused(run("run --limiter --scheme central"), {"--limiter", "upwind"}));
    EXPECT_TRUE(refused(run("run --limiter --relax"), {"--limiter", "--relax"}));
    EXPECT_TRUE(refused(run("run --limiter --inflow 1"), {"--limiter", "--inflow"}));
    EXPECT_TRUE(refused(run("run --limiter --stencil off.toml"), {"--limiter", "--stencil"}));
    EXPECT_EQ(files(), Strings{"off.toml"});
}

TEST_F(LimiterFlag, SuggestsBoundsForAFluxThatNeedsThem) {
    for (const std::string command : {"run --flux 'u^1.5' --initial 'x<3' --t-end 1 ",
                                      "run --flux='-u*log(u)' --initial 'x<3 ? 1 : 0.01' "}) {
        const Strings messages = lines(run(command + "--limiter").err);
        ASSERT_EQ(messages.size(), 2) << command;
        EXPECT_TRUE(contains(messages[0], {"warning", "initial range", "--bounds"}));
        EXPECT_TRUE(contains(messages[1], {"not finite", "bounds"}));
    }
    EXPECT_TRUE(succeeded(run("run --flux 'u^1.5' --initial 'x<3' --t-end 1 --bounds 0 inf")));
    EXPECT_TRUE(
        succeeded(run("run --flux='-u*log(u)' --initial 'x<3 ? 1 : 0.01' --bounds 0.01 1")));
}

TEST_F(LimiterFlag, ThatIsOffGoesWithEverything) {
    write("off.toml", "limiter = false\n");
    EXPECT_TRUE(succeeded(run("run --config off.toml --steps 1 --cells-y 4")));
    EXPECT_TRUE(succeeded(run("run --config off.toml --steps 1 --inflow 1")));
}

TEST_F(LimiterFlag, ResumedRunHasTheBitsOfAWholeOne) {
    const std::string flags = "run --flux burgers --initial 'sin(x) > 0' --bounds 0 inf ";
    ASSERT_TRUE(succeeded(run(flags + "--steps 40 --output whole.csv")));
    ASSERT_TRUE(succeeded(run(flags + "--steps 15 --checkpoint c.h5")));
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 40 --output resumed.csv")));
    EXPECT_EQ(read("resumed.csv"), read("whole.csv"));

    // The same run, as release 0.2.0 stored it after 15 steps, goes on from the stored state.
    ASSERT_TRUE(succeeded(shell("cp '" AFSBP_FIXTURES "'/format-2/limiter.h5 .")));
    ASSERT_TRUE(succeeded(
        run("run --flux burgers --bounds 0 inf --input limiter.h5 --steps 25 --output rest.csv")));
    ASSERT_TRUE(succeeded(run("run --resume limiter.h5 --steps 40 --output stored.csv --isa " +
                              json("run --steps 0")["isa"].text())));
    const Numbers stored = csv("stored.csv")["average"];
    const Numbers rest = csv("rest.csv")["average"];
    const Numbers whole = csv("whole.csv")["average"];
    ASSERT_EQ(stored.size(), whole.size());
    for (std::size_t i = 0; i < whole.size(); ++i) {
        EXPECT_TRUE(close_to(1 + stored[i], 1 + rest.at(i), 1e-12));
        // That release had other local bounds for the points, which shows in the sixth digit.
        EXPECT_TRUE(close_to(1 + stored[i], 1 + whole[i], 1e-5));
    }
}

} // namespace
} // namespace afsbp::test
