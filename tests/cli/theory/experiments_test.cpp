// The experiments that take steps: run --mass, converge and sweep.
#include "cli/harness.hpp"

namespace afsbp::test {
namespace {

using RunInAMass = CommandTest;
using ConvergeCommand = CommandTest;
using SweepCommand = CommandTest;

TEST_F(RunInAMass, TheCentralSchemeKeepsTheEnergyThatWasChosen) {
    const std::string flags = "run --scheme central --cells 10 --t-end 20 ";
    const double diagonal = json(flags)["energy_initial"].number();
    const double upwind = json("run --cells 10")["energy_initial"].number();
    const Value report = json(flags + "--mass banded --m-v 1 --m-p 0.4");
    // (8 m_v / 3 - 4 m_p) times the diagonal mass, and 3 m_p - m_v times the upwind one.
    const double expected = (8.0 / 3 - 1.6) * diagonal + 0.2 * upwind;
    EXPECT_TRUE(close_to(report["energy_initial"].number(), expected, 1e-14));
    EXPECT_TRUE(close_to(report["energy_final"].number(), expected, 1e-13));
}

TEST_F(RunInAMass, TheUpwindSchemeLosesEnergyInEachOfItsMasses) {
    for (const std::string mass :
         {"--mass upwind", "--mass upwind-definite", "--m-v 1 --m-vvp 0.2"}) {
        const Value report = json("run --cells 20 " + mass);
        EXPECT_LT(report["energy_final"].number(), report["energy_initial"].number()) << mass;
    }
}

TEST_F(RunInAMass, NamesWhatIsImpossible) {
    EXPECT_TRUE(refused(run("run --mass diagonal"), {"upwind", "mass"}));
    EXPECT_TRUE(refused(run("run --scheme central --mass upwind-definite --m-v 1"), {"--m-v"}));
    EXPECT_TRUE(refused(run("run --scheme central --m-v 1 --m-p 0.7"), {"indefinite"}));
    EXPECT_TRUE(refused(run("run --m-v 1 --m-vvp 0.3"), {"indefinite"}));
    EXPECT_TRUE(refused(run("run --m-v -1"), {"negative"}));
    EXPECT_TRUE(refused(run("run --m-v 0"), {"zero"}));
    EXPECT_TRUE(refused(run("run --m-v 3 --m-p 1"), {"m_p", "needs 2"}));
}

TEST_F(ConvergeCommand, UpwindHasOrderThreeAndCentralTwo) {
    const auto order = [&](const std::string& scheme) {
        const auto rows =
            json("converge --cells 320 640 --t-end 1 --no-relax --scheme " + scheme)["rows"]
                .items();
        EXPECT_TRUE(rows.at(0)["order"].is_null());
        return rows.at(1)["order"].number();
    };
    EXPECT_NEAR(order("upwind"), 2.998, 5e-4);
    EXPECT_NEAR(order("central"), 2.000, 5e-4);
}

TEST_F(ConvergeCommand, ARowIsTheRunWithTheSameFlags) {
    const std::string flags = " --speed -2 --method rk4 --initial 'sin(x)' --precision float";
    const auto rows = json("converge --cells 10 20:40:10 --output c.csv" + flags)["rows"].items();
    ASSERT_EQ(rows.size(), 4U);
    EXPECT_EQ(rows[2]["error_l2"].number(), json("run --cells 30" + flags)["error_l2"].number());
    EXPECT_EQ(lines(read("c.csv")).at(0), "cells,steps,error_l2,order");
}

TEST_F(ConvergeCommand, DrawsErrorsAndSurvivesTheirAbsence) {
    if (!has_gnuplot()) {
        GTEST_SKIP() << "gnuplot is not installed";
    }
    EXPECT_TRUE(succeeded(run("converge --plot c.svg")));
    EXPECT_TRUE(contains(read("c.svg"), {"order 3", "640"}));
    EXPECT_TRUE(json("converge --initial 0 --plot c.svg")["rows"].items().at(1)["order"].is_null());
}

TEST_F(ConvergeCommand, NamesWhatIsImpossible) {
    EXPECT_TRUE(refused(run("converge --cells 20"), {"--cells", "two or more"}));
    EXPECT_TRUE(refused(run("converge --cells 40 20"), {"--cells", "rise"}));
    EXPECT_TRUE(refused(run("converge --cells 20 40.5"), {"--cells", "whole"}));
    EXPECT_TRUE(refused(run("converge --cells"), {"--cells"}));
    const Result unstable = run("converge --cfl 2 --no-relax --t-end 100");
    EXPECT_EQ(unstable.code, 1);
    EXPECT_TRUE(contains(unstable.err, {"stability limit", "finite"}));
}

TEST_F(SweepCommand, EnergyGrowsJustAboveThePredictedLimit) {
    const auto rows = json("sweep --cells 64 --cfl 0.3:0.9:0.02 --scheme upwind central --method "
                           "rdpk35 ssprk33 rk4 --initial 'x < 2' --steps 3000")["rows"]
                          .items();
    ASSERT_EQ(rows.size(), 31U * 6);
    for (const Value& row : rows) {
        EXPECT_EQ(row["status"].text() == "bounded",
                  row["cfl"].number() <= row["cfl_limit"].number())
            << row["scheme"].text() << ", " << row["method"].text() << ", " << row["cfl"].number();
    }
}

TEST_F(SweepCommand, RowsAreTheSameOnAnyThreadCountAndABlowUpIsOne) {
    const std::string sweep = "sweep --cells 10:30:10 --cfl 0.1:0.3:0.1 3 --relaxation off on "
                              "--t-end 300 --threads ";
    const Result one = run(sweep + "1");
    ASSERT_TRUE(succeeded(one));
    EXPECT_EQ(lines(one.out).size(), 1U + 3 * 4 * 2);
    EXPECT_TRUE(contains(one.out, {",0.3,", ",failed,,,", ",retried,", "false", "true"}));
    EXPECT_TRUE(succeeded(run(sweep + "3 --output s.csv")));
    EXPECT_EQ(read("s.csv"), one.out);
}

TEST_F(SweepCommand, ARowIsTheRunWithTheSameFlags) {
    write("s.toml", "cells = [30, 40]\ncfl = 0.3\nscheme = ['central']\nrelax = true\n");
    const Value row = json("sweep --config s.toml")["rows"].items().at(1);
    const Value single = json("run --cells 40 --cfl 0.3 --scheme central");
    for (const char* key : {"steps", "energy_initial", "energy_final", "error_l2"}) {
        EXPECT_EQ(row[key].number(), single[key].number()) << key;
    }
    EXPECT_EQ(row["status"].text(), "bounded");
}

TEST_F(SweepCommand, DrawsARowForEachCombination) {
    if (!has_gnuplot()) {
        GTEST_SKIP() << "gnuplot is not installed";
    }
    EXPECT_TRUE(succeeded(run("sweep --cells 20 30 --plot s.svg")));
    EXPECT_TRUE(contains(read("s.svg"), {"upwind, rdpk35, plain, 30 cells", "grew", "limit"}));
}

TEST_F(SweepCommand, NamesWhatIsImpossible) {
    EXPECT_TRUE(refused(run("sweep --cfl 0.1:1"), {"--cfl", "FROM:TO:STEP"}));
    EXPECT_TRUE(refused(run("sweep --cfl 1:0.1:0.1"), {"--cfl", "rise"}));
    EXPECT_TRUE(refused(run("sweep --cfl 0:1:0.1"), {"--cfl", "positive"}));
    EXPECT_TRUE(refused(run("sweep --cfl 0.1:1:1e-9"), {"--cfl", "limit"}));
    EXPECT_TRUE(refused(run("sweep --method rk4 rk5"), {"--method", "rk5"}));
    EXPECT_TRUE(refused(run("sweep --initial 1/0 --output s.csv"), {"not finite"}));
    EXPECT_EQ(files(), Strings{});
}

} // namespace
} // namespace afsbp::test
