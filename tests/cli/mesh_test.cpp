// --mesh, --inflow, and a formula for --speed.
#include "cli/harness.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

namespace afsbp::test {
namespace {

class MeshFlags : public CommandTest {
protected:
    MeshFlags() { write("three.csv", three_cells); }

    static constexpr const char* three_cells = "x,point,average\n0,1,2\n1,4,7\n3,11,16\n6,22,\n";
    const std::string all_three =
        "--cells 20 --mesh 'x + 0.3*sin(x)' --speed '1 + x/4' --inflow 'cos(t)' ";
};

TEST_F(MeshFlags, ATableWithEdgesAndAnEndHasTheHandValuesAndComesBack) {
    const std::string start = "run --input three.csv --mesh input --inflow 3 --steps 0 ";
    const Value upwind = json(start + "--output u.h5");
    EXPECT_TRUE(close_to(upwind["energy_initial"].number(), 918, 1e-15));
    EXPECT_EQ(upwind["integral_initial"].number(), 64);
    EXPECT_EQ(upwind["dt"].number(), 0.5);
    EXPECT_FALSE(upwind.has("error_l2"));
    EXPECT_EQ(json(start + "--scheme central")["energy_initial"].number(), 915.75);
    ASSERT_TRUE(succeeded(run(start + "--input u.h5 --output back.csv")));
    EXPECT_EQ(read("back.csv"), three_cells);
}

TEST_F(MeshFlags, TheEndsRowIsReadAsOtherProgramsWriteIt) {
    for (const char* table : {"0,1,2\n1,4,7\n3,11,16\n6,22,NA\n", "0 1 2\n1 4 7\n3 11 16\n6 22\n",
                              "average;x;point\n2;0;1\n7;1;4\n16;3;11\nnan;6;22\n"}) {
        write("u.txt", table);
        ASSERT_TRUE(
            succeeded(run("run --input u.txt --mesh input --inflow 0 --steps 0 --output u.csv")));
        EXPECT_EQ(read("u.csv"), three_cells) << table;
    }
}

TEST_F(MeshFlags, EachKindOfMeshComesBackFromEitherFile) {
    for (const auto& [made, read_as] : {std::pair{"--inflow 1", "--inflow 1"},
                                        {"--mesh 'x^2' --domain 1 2", "--mesh input --domain 1 4"},
                                        {"--mesh 'x^2' --inflow 1", "--mesh input --inflow 1"}}) {
        for (const std::string file : {"u.csv", "u.h5"}) {
            const std::string start = std::string("run --cells 9 --steps 3 ") + made + " --output ";
            const std::string back =
                std::string("run --steps 0 --output back.csv ") + read_as + " --input ";
            ASSERT_TRUE(succeeded(run(start + file)));
            ASSERT_TRUE(succeeded(run(start + "expected.csv")));
            ASSERT_TRUE(succeeded(run(back + file)));
            EXPECT_EQ(read("back.csv"), read("expected.csv")) << made << ", " << file;
        }
    }
}

TEST_F(MeshFlags, AFileWithoutEdgesRunsOnEqualCellsAndSaysSo) {
    const Value first = json("run --steps 0 --output u.h5");
    const Result result = run("run --input u.h5 --mesh input --steps 0 --json --checkpoint c.h5");
    EXPECT_TRUE(is_one_line(result.err, {"warning", "u.h5", "'edges'", "equal"}));
    EXPECT_EQ(Value(result.out)["dt"].number(), first["dt"].number());
    EXPECT_TRUE(succeeded(run("run --resume c.h5 --steps 1")));
}

TEST_F(MeshFlags, AreInTheHelpWithTheirDefaultOfPlainSteps) {
    EXPECT_FALSE(contains(run("--help").out, {"periodic"}));
    const Strings help = lines(run("run --help").out);
    const auto relax = std::ranges::find_if(
        help, [](const std::string& line) { return contains(line, {"Scale each step"}); });
    ASSERT_NE(relax, help.end());
    EXPECT_TRUE(contains(*relax, {"off with", "--mesh", "--inflow"}));
    EXPECT_TRUE(contains(run("run --inflow 0 --steps 1").out, {"plain"}));
}

TEST_F(MeshFlags, ConvergeAtTheSchemesOrders) {
    // Short steps keep the error of the stages' inflow below that of the cells.
    for (const std::string flags :
         {"--domain 0 1 --initial '1/(1+x)' --inflow 1/2+t^4 --speed '-1-x' --mesh 'x*(1+x)/2' "
          "--t-end 1 --cfl 0.05",
          "--domain 0 1 --initial 'sin(2*pi*x)' --inflow 'sin(-2*pi*t)' --t-end 1.5",
          "--mesh 'x + 0.3*sin(x)' --speed '1 + sin(x)/2' --relax"}) {
        for (const auto& [scheme, order] : {std::pair{"upwind", 3}, {"central", 2}}) {
            const Value report = json("converge --cells 320 640 " + flags + " --scheme " + scheme);
            EXPECT_NEAR(report["rows"].items().back()["order"].number(), order, 0.15) << flags;
        }
    }
}

TEST_F(MeshFlags, APointAtAZeroOfTheSpeedCostsTheUpwindSchemeHalfAnOrder) {
    const Value report(run("converge --domain -1 1 --speed x --inflow 0 --t-end 1 --json").out);
    EXPECT_NEAR(report["rows"].items().back()["order"].number(), 2.5, 0.01);
}

TEST_F(MeshFlags, AFlowThatSpreadsFromAZeroDecaysWithoutAWarning) {
    const std::string command =
        "run --cells 101 --domain -1 1 --speed x --inflow 0 --initial 'cos(x)' --t-end 30";
    const Result upwind = run(command + " --json");
    EXPECT_EQ(upwind.err, "");
    EXPECT_LT(Value(upwind.out)["error_l2"].number(), 1e-12);
    EXPECT_LT(json(command + " --scheme central")["error_l2"].number(), 1e-3);
}

TEST_F(MeshFlags, ASpeedThatJumpsOnAnEdgeReachesItsSteadyStateWithEitherComparison) {
    for (const std::string speed : {"x<0.5 ? 1 : 0.25", "x<=0.5 ? 1 : 0.25"}) {
        const Value report =
            json("run --domain 0 1 --initial 0 --inflow 1 --t-end 6 --speed '" + speed + "'");
        EXPECT_LT(report["error_l2"].number(), 1e-11) << speed;
    }
}

TEST_F(MeshFlags, OfEqualPeriodicCellsGiveTheRunOfAdvection) {
    const Value expected = json("run --speed -2 --no-relax --mass radau");
    const Value report = json("run --speed '0*x - 2' --mesh x");
    for (const char* key : {"steps", "dt", "integral_final", "error_l2"}) {
        EXPECT_TRUE(close_to(report[key].number(), expected[key].number(), 1e-9)) << key;
    }
    EXPECT_TRUE(
        close_to(report["energy_final"].number(), 2 * expected["energy_final"].number(), 1e-13));
    EXPECT_FALSE(report.has("energy_in"));
}

TEST_F(MeshFlags, TheHistoryShowsWhatTheEnergyLawPredicts) {
    const Value report = json("run " + all_three + "--scheme central --relax --history h.csv");
    const Csv history = csv("h.csv");
    ASSERT_EQ(history.header().size(), 8U);
    const Numbers in = history["energy_in"];
    const Numbers out = history["energy_out"];
    const Numbers change = history["energy_change"];
    ASSERT_GT(change.size(), 20U);
    for (std::size_t row = 0; row < change.size(); ++row) {
        EXPECT_NEAR(change[row], in[row] - out[row], 1e-12) << row;
    }
    // The integral of cos² over a period.
    EXPECT_NEAR(in.back(), std::acos(-1), 1e-2);
    EXPECT_EQ(report["energy_in"].number(), in.back());
    EXPECT_EQ(report["energy_out"].number(), out.back());
}

TEST_F(MeshFlags, ThePlotHasTheExactSolutionAndTheEnds) {
    if (!has_gnuplot()) {
        GTEST_SKIP() << "no gnuplot";
    }
    ASSERT_TRUE(succeeded(run("run " + all_three + "--plot p.svg")));
    EXPECT_TRUE(contains(read("p.svg"), {"exact", "in − out"}));
}

TEST_F(MeshFlags, AResumedRunHasTheBytesOfAnUnbrokenOne) {
    for (const std::string& flags :
         {all_three + "--relax", all_three + "--precision float --scheme central",
          std::string("--inflow 'cos(t)' --every 5"),
          std::string("--speed 'sin(x)' --scheme central"),
          std::string("--input three.csv --mesh input --inflow t")}) {
        const std::string start = "run " + flags + " --output u.csv --history h.csv ";
        ASSERT_TRUE(succeeded(run(start + "--steps 40")));
        const std::string whole = read("u.csv") + read("h.csv");
        ASSERT_TRUE(succeeded(run(start + "--steps 15 --checkpoint c.h5")));
        ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 40")));
        EXPECT_EQ(read("u.csv") + read("h.csv"), whole) << flags;
    }
}

// Written after 15 steps of the run below. They never change.
TEST_F(MeshFlags, StoredFilesStillOpen) {
    ASSERT_TRUE(succeeded(shell("cp '" AFSBP_FIXTURES "'/format-2/mesh* .")));
    const Value first = json("run " + all_three + "--steps 15");
    for (const std::string file : {"mesh.csv", "mesh.h5", "mesh-checkpoint.h5"}) {
        const Value report =
            json("run --mesh input --speed '1 + x/4' --inflow 0 --steps 0 --input " + file);
        EXPECT_TRUE(
            close_to(report["energy_initial"].number(), first["energy_final"].number(), 1e-12));
    }
    const Result resumed = run("run --resume mesh-checkpoint.h5 --steps 40 --json");
    ASSERT_EQ(resumed.code, 0) << resumed.err;
    const Value whole = json("run " + all_three + "--steps 40");
    for (const char* key : {"error_l2", "energy_in", "energy_out"}) {
        EXPECT_TRUE(close_to(Value(resumed.out)[key].number(), whole[key].number(), 1e-10)) << key;
    }
}

TEST_F(MeshFlags, FaultsAreNamedAndNothingIsOverwritten) {
    write("old.csv", "kept");
    write("falls.csv", "0,1,2\n2,4,7\n1,11,\n");
    write("gap.csv", "0,1,2\n1,4,\n2,11,\n");
    write("periodic.csv", "0,1,2\n1,4,7\n3,11,16\n");
    ASSERT_TRUE(succeeded(run("run " + all_three + "--steps 0 --output open.h5")));
    ASSERT_TRUE(succeeded(run("run --steps 0 --output periodic.h5")));
    const auto refuses = [&](const std::string& flags, Words words) {
        EXPECT_TRUE(refused(run("run --output old.csv " + flags), words)) << flags;
        EXPECT_EQ(read("old.csv"), "kept") << flags;
    };
    refuses("--mesh 'sin(x)'", {"--mesh", "must rise"});
    refuses("--mesh 'log(x)'", {"--mesh", "finite"});
    refuses("--speed '1/x'", {"--speed", "finite", "x = 0"});
    refuses("--speed '1 + x'", {"--speed", "same at both ends"});
    refuses("--speed t", {"--speed", "t"});
    refuses("--inflow '1/t'", {"--inflow", "finite"});
    refuses("--inflow x", {"--inflow", "x"});
    refuses("--flux burgers --inflow 1", {"--flux", "--inflow", "nonlinear"});
    refuses("--flux burgers --mesh x", {"--flux", "--mesh", "nonlinear"});
    refuses("--mass radau --speed 'sin(x)'", {"--mass", "--speed"});
    refuses("--mesh input", {"--mesh", "--input"});
    refuses("--input three.csv", {"three.csv:5", "--inflow"});
    refuses("--input three.csv --inflow 0", {"three.csv", "--mesh input"});
    refuses("--input three.csv --inflow 0 --mesh x", {"--mesh", "three.csv"});
    refuses("--input falls.csv --inflow 0 --mesh input", {"falls.csv:3", "must rise"});
    refuses("--input gap.csv --inflow 0", {"gap.csv:3", "last row"});
    refuses("--input periodic.csv --mesh input", {"periodic.csv", "--domain"});
    refuses("--input periodic.csv --mesh input --inflow 0", {"periodic.csv:3", "no average"});
    refuses("--input open.h5 --inflow 0", {"open.h5", "--mesh input"});
    refuses("--input open.h5 --mesh input", {"open.h5", "--inflow"});
    refuses("--input periodic.h5 --inflow 0", {"periodic.h5", "end_point"});
    EXPECT_TRUE(refused(run("sweep --speed 'sin(x)'"), {"--speed"}));
}

TEST_F(MeshFlags, AnInflowThatFailsLaterEndsTheRunAndKeepsTheOldState) {
    write("old.csv", "kept");
    const Result result = run("run --inflow 'sqrt(1 - t)' --output old.csv");
    EXPECT_EQ(result.code, 1);
    EXPECT_TRUE(is_one_line(result.err, {"inflow", "not finite", "step 32"}));
    EXPECT_EQ(read("old.csv"), "kept");
}

} // namespace
} // namespace afsbp::test
