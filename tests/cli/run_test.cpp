#include "cli/harness.hpp"

#include <cmath>
#include <numbers>

namespace afsbp::test {
namespace {

constexpr double pi = std::numbers::pi;

using RunCommand = CommandTest;

TEST_F(RunCommand, ReportsOnePeriodOfTheDefaultProblem) {
    const Value report = json("run");
    EXPECT_EQ(report.keys(),
              (Strings{"cells", "steps", "t", "dt", "energy_initial", "energy_final",
                       "integral_initial", "integral_final", "gamma_min", "gamma_max", "retries",
                       "fallbacks", "error_l2", "isa", "threads", "ranks", "seconds"}));
    EXPECT_EQ(report["cells"].number(), 100);
    EXPECT_EQ(report["steps"].number(), 200);
    EXPECT_EQ(report["t"].number(), 2 * pi);
    EXPECT_TRUE(close_to(report["dt"].number(), pi / 100, 1e-15));
    const double integral = 2 * pi * 1.2660658777520084; // 2π I₀(1)
    EXPECT_TRUE(close_to(report["integral_initial"].number(), integral, 1e-14));
    EXPECT_TRUE(close_to(report["integral_final"].number(), integral, 1e-14));
    EXPECT_LT(report["energy_final"].number(), report["energy_initial"].number());
    EXPECT_LT(report["gamma_min"].number(), report["gamma_max"].number());
    EXPECT_EQ(report["retries"].number(), 0);
    EXPECT_EQ(files(), Strings{});
}

TEST_F(RunCommand, EnergiesOfAFileAreTheHandValues) {
    write("u.csv", "x,point,average\n0,1,2\n1,4,7\n2,11,16\n3,22,29\n");
    const Value central = json("run --input u.csv --steps 0 --scheme central");
    EXPECT_EQ(central["energy_final"].number(), 1018);
    EXPECT_EQ(central["integral_final"].number(), 54);
    EXPECT_FALSE(central.has("error_l2"));
    EXPECT_TRUE(
        close_to(json("run --input u.csv --steps 0")["energy_final"].number(), 1076.0 / 3, 1e-15));
}

TEST_F(RunCommand, ErrorFallsWithTheOrderOfTheScheme) {
    const auto order = [&](const std::string& flags) {
        const std::string command = "run --t-end 1 --no-relax " + flags + " --cells ";
        return std::log2(json(command + "320")["error_l2"].number() /
                         json(command + "640")["error_l2"].number());
    };
    EXPECT_NEAR(order("--scheme upwind"), 3, 0.02);
    EXPECT_NEAR(order("--speed -1.5 --method rk4"), 3, 0.02);
    EXPECT_NEAR(order("--scheme central"), 2, 0.02);
}

TEST_F(RunCommand, NegativeSpeedMovesTheStateToTheLeft) {
    const Value report =
        json("run --speed -2 --domain -pi pi --t-end pi/4 --initial 'sin(x)' --output u.csv");
    EXPECT_LT(report["error_l2"].number(), 5e-5);
    const Numbers x = csv("u.csv")["x"];
    const Numbers points = csv("u.csv")["point"];
    ASSERT_EQ(x.size(), 100U);
    for (std::size_t i = 0; i < x.size(); ++i) {
        ASSERT_NEAR(points[i], std::cos(x[i]), 2e-5);
    }
}

TEST_F(RunCommand, ZeroSpeedChangesNothing) {
    ASSERT_EQ(json("run --t-end 0 --output before.csv")["steps"].number(), 0);
    EXPECT_EQ(json("run --speed 0 --output after.csv")["t"].number(), 2 * pi);
    EXPECT_EQ(read("after.csv"), read("before.csv"));
}

TEST_F(RunCommand, AveragesAreExactUnlessSampled) {
    const std::string command =
        "run --cells 2 --domain 0 6 --initial x^2 --steps 0 --output /dev/stdout";
    const Numbers exact = Csv(run(command).out)["average"];
    EXPECT_TRUE(close_to(exact.at(0), 3, 1e-15));
    EXPECT_TRUE(close_to(exact.at(1), 21, 1e-15));
    EXPECT_EQ(run(command + " --init sample").out, "x,point,average\n0,0,2.25\n3,9,20.25\n");
}

TEST_F(RunCommand, DefaultStepKeepsBelowTheStabilityLimit) {
    const std::string command = "run --domain 0 100 --steps 1 ";
    EXPECT_EQ(json(command + "--speed -4")["dt"].number(), 0.125);
    EXPECT_NEAR(json(command + "--method ssprk33")["dt"].number(), 0.9 * 0.40959, 1e-5);
    EXPECT_NEAR(json(command + "--method rk4")["dt"].number(), 0.9 * 0.46422, 1e-5);
    EXPECT_EQ(json(command + "--cfl 1/4")["dt"].number(), 0.25);
}

TEST_F(RunCommand, TenPlainStepsOfATenthReachOne) {
    for (const std::string precision : {"double", "float"}) {
        const Value report =
            json("run --cells 10 --dt 0.1 --t-end 1 --no-relax --precision " + precision);
        EXPECT_EQ(report["steps"].number(), 10);
        EXPECT_EQ(report["t"].number(), 1);
        EXPECT_EQ(report["gamma_min"].number(), 1);
    }
}

TEST_F(RunCommand, FloatStatesAreFloatsNearTheDoubles) {
    ASSERT_TRUE(succeeded(run("run --output double.csv")));
    ASSERT_TRUE(succeeded(run("run --precision float --output float.csv")));
    const Numbers expected = csv("double.csv")["average"];
    const Numbers actual = csv("float.csv")["average"];
    ASSERT_EQ(actual.size(), 100U);
    for (std::size_t i = 0; i < actual.size(); ++i) {
        ASSERT_EQ(actual[i], static_cast<float>(actual[i]));
        ASSERT_TRUE(close_to(actual[i], expected.at(i), 200 * 1.2e-7)); // one rounding a step
    }
}

TEST_F(RunCommand, RoughAndTrivialStatesReachTheEndWithoutGainingEnergy) {
    for (const std::string initial :
         {"0", "3", "x > 2 && x < 4", "mod(x, pi)", "1e100 * sin(x)", "1e-100 * sin(x)"}) {
        SCOPED_TRACE(initial);
        const Value report = json("run --cells 200 --method ssprk33 --cfl 0.4 --t-end 1 "
                                  "--history h.csv --initial '" +
                                  initial + "'");
        EXPECT_EQ(report["t"].number(), 1);
        const Numbers energy = csv("h.csv")["energy"];
        for (std::size_t i = 1; i < energy.size(); ++i) {
            ASSERT_LE(energy[i], energy[i - 1] * (1 + 1e-14));
        }
    }
}

TEST_F(RunCommand, ANarrowPulseKeepsItsIntegralOnACoarseGrid) {
    const Value report =
        json("run --domain 0 1 --cells 20 --initial 'abs(x-0.517)<0.005' --steps 3");
    EXPECT_TRUE(close_to(report["integral_final"].number(), 0.01, 1e-12));
}

TEST_F(RunCommand, AQuadratureThatGivesUpWarnsAndRuns) {
    const std::string pole = " --domain 0 1 --initial '1/abs(x-0.3337)' --t-end 0.25";
    const Result result = run("run --cells 10" + pole);
    EXPECT_EQ(result.code, 0);
    const Strings warnings = lines(result.err);
    ASSERT_EQ(warnings.size(), 2U) << result.err;
    EXPECT_TRUE(contains(warnings[0], {"warning", "initial state", "converge", "x = 0.3 "}));
    EXPECT_TRUE(contains(warnings[1], {"warning", "L2 error", "converge", "x = 0.5 "}));
    // Once for all runs, also if only their errors need averages.
    const std::string flags = " --cells 10 20" + pole;
    for (const std::string command :
         {"converge", "sweep --cfl 0.2 0.4", "converge --init sample"}) {
        const Result many = run(command + flags);
        EXPECT_EQ(many.code, 0) << command;
        EXPECT_TRUE(is_one_line(many.err, {"warning", "did not converge"})) << command;
    }
}

TEST_F(RunCommand, CflAboveTheLimitWarnsAndRuns) {
    EXPECT_TRUE(succeeded(run("run --cfl 0.82 --steps 3")));
    for (const std::string flags : {"--cfl 0.83", "--domain 0 100 --dt 0.83 --speed -1"}) {
        const Result result = run("run --steps 3 --json " + flags);
        EXPECT_EQ(result.code, 0);
        EXPECT_TRUE(is_one_line(result.err, {"warning", "0.83", "0.82138", "rdpk35", "upwind"}));
        EXPECT_EQ(Value(result.out)["steps"].number(), 3);
    }
}

TEST_F(RunCommand, BlowUpNamesTheStepAndKeepsTheHistory) {
    write("u.csv", "older");
    const std::string command = "run --cfl 2 --no-relax --t-end 1000 --output u.csv";
    const Result result = run(command + " --history h.csv --json");
    EXPECT_EQ(result.code, 1);
    const Numbers steps = csv("h.csv")["step"];
    EXPECT_EQ(Value(result.out)["step"].number(), steps.back() + 1);
    EXPECT_TRUE(contains(lines(result.err).at(1),
                         {"step " + std::to_string(steps.size()) + ":", "not finite"}));
    EXPECT_EQ(read("h.csv").find("-nan"), std::string::npos);

    const Result unobserved = run(command);
    EXPECT_EQ(unobserved.code, 1);
    EXPECT_EQ(unobserved.err, result.err);
    EXPECT_EQ(read("u.csv"), "older");
}

TEST_F(RunCommand, AnEnergyThatOverflowsIsAFailure) {
    const Result result = run("run --cfl 2 --no-relax --steps 100");
    EXPECT_EQ(result.code, 1);
    EXPECT_TRUE(contains(result.err, {"step 100", "energy"}));
}

TEST_F(RunCommand, FilesHaveTheSameBitsForEveryThreadCount) {
    for (const Value& isa : json("info")["isas"].items()) {
        Strings results;
        for (const int threads : {1, 2, 3}) {
            const Value report =
                json("run --cells 200003 --steps 4 --init sample --output u.csv --history h.csv "
                     "--isa " +
                     isa.text() + " --threads " + std::to_string(threads));
            EXPECT_EQ(report["isa"].text(), isa.text());
            EXPECT_EQ(report["threads"].number(), threads);
            results.push_back(read("h.csv") + read("u.csv"));
            EXPECT_TRUE(results.back() == results.front()) << isa.text() << ", " << threads;
        }
    }
}

TEST_F(RunCommand, ALargeRunSaysThatItUsedTheWidestInstructionSetAndAllThreads) {
    const Value info = json("info");
    const Result result = run("run --cells 1e7 --steps 2 --init sample --initial 'x * (2*pi - x)'");
    EXPECT_TRUE(succeeded(result));
    const std::string threads = std::to_string(std::lround(info["threads"].number()));
    EXPECT_TRUE(contains(result.out, {"10000000 cells", info["isas"].items().back().text() + ", " +
                                                            threads + " thread"}));
}

using InfoCommand = CommandTest;

TEST_F(InfoCommand, NamesTheVersionAndTheInstructionSets) {
    const Value info = json("info");
    EXPECT_EQ(info.keys(), (Strings{"version", "isas", "isa", "threads"}));
    EXPECT_EQ(info["version"].text(), AFSBP_PROJECT_VERSION);
    EXPECT_EQ(info["isa"].text(), info["isas"].items().back().text());
    EXPECT_TRUE(contains(run("info").out, {AFSBP_PROJECT_VERSION, info["isa"].text(), "threads"}));
    EXPECT_EQ(run("--version").out, "afsbp " AFSBP_PROJECT_VERSION "\n");
}

TEST_F(InfoCommand, FollowsTheEnvironment) {
    const std::string narrowest = json("info")["isas"].items().at(0).text();
    const Value info(
        shell("OMP_NUM_THREADS=3 AFSBP_ISA=" + narrowest + " \"$afsbp\" info --json").out);
    EXPECT_EQ(info["isa"].text(), narrowest);
    EXPECT_EQ(info["threads"].number(), 3);
    EXPECT_TRUE(refused(shell("AFSBP_ISA=mmx \"$afsbp\" info"), {"AFSBP_ISA", "mmx", narrowest}));
}

} // namespace
} // namespace afsbp::test
