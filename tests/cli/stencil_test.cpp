// --stencil in every command, and --mass radau.
#include "cli/harness.hpp"

#include <string>
#include <utility>

namespace afsbp::test {
namespace {

class StencilFile : public CommandTest {
protected:
    StencilFile() {
        write_with_point_row("minus.json", "0, 0, 2, -6, 4, 0, 0, 0, 0");
        write_with_point_row("central.json", R"(0, 0, 1, "-6/2", 0, 3, -1, 0, 0)");
    }

    void write_with_point_row(const std::string& name, const std::string& taps) const {
        write(name, R"({"point": [)" + taps + R"(], "average": [0, 0, 0, -1, 0, 1, 0, 0, 0]})");
    }
};

TEST_F(StencilFile, OfTheUpwindDerivativeHasThePapersCflLimits) {
    for (const auto& [method, limit] :
         {std::pair{"rdpk35", 0.82138}, {"ssprk33", 0.40959}, {"rk4", 0.46422}}) {
        const Value report = json(std::string("spectrum --stencil minus.json --method ") + method);
        EXPECT_NEAR(report["cfl_limit"].number(), limit, 5e-6) << method;
        EXPECT_EQ(report["scheme"].text(), "minus.json");
        EXPECT_TRUE(close_to(report["spectral_radius"].number(), 6, 1e-9));
    }
}

TEST_F(StencilFile, GivesTheRunOfTheBuiltInScheme) {
    for (const auto& [own, built_in] :
         {std::pair{"--stencil minus.json --mass radau", "--no-relax --mass radau"},
          {"--stencil minus.json --relax --mass upwind --method rk4", "--method rk4"},
          {"--stencil central.json --speed -2 --relax", "--scheme central --speed -2"},
          {"--stencil central.json --speed 0", "--scheme central --speed 0 --no-relax"}}) {
        const Value report = json(std::string("run ") + own);
        const Value expected = json(std::string("run ") + built_in);
        for (const char* key : {"steps", "dt", "energy_final", "gamma_max", "error_l2"}) {
            EXPECT_TRUE(close_to(report[key].number(), expected[key].number(), 1e-8)) << own << key;
        }
    }
}

TEST_F(StencilFile, HasTheMassesOfTheBuiltInScheme) {
    EXPECT_EQ(json("mass --stencil central.json --bandwidth 9")["parameters"].number(), 5);
    EXPECT_EQ(json("mass --stencil minus.json --bandwidth 9")["parameters"].number(), 2);
    EXPECT_TRUE(contains(run("mass --stencil minus.json").out, {"M D+ + D-'M = 0", "1 parameter"}));
}

TEST_F(StencilFile, ConvergesAndSweeps) {
    const Value orders = json("converge --stencil minus.json --relax --mass radau --t-end 1");
    EXPECT_TRUE(close_to(orders["rows"].items().back()["order"].number(), 3, 0.01));
    const auto rows =
        json("sweep --stencil minus.json --mass radau --cfl 0.8 0.9 --initial 'x < 2'")["rows"]
            .items();
    ASSERT_EQ(rows.size(), 2U);
    EXPECT_EQ(rows[0]["status"].text(), "bounded");
    EXPECT_EQ(rows[1]["status"].text(), "grew");
    EXPECT_NEAR(rows[0]["cfl_limit"].number(), 0.82138, 5e-6);
}

TEST_F(StencilFile, IsKeptInACheckpoint) {
    const std::string start = "run --stencil minus.json --relax --mass radau ";
    ASSERT_TRUE(succeeded(run(start + "--steps 40 --output whole.csv")));
    ASSERT_TRUE(succeeded(run(start + "--steps 15 --checkpoint c.h5")));
    ASSERT_TRUE(succeeded(shell("rm minus.json")));
    ASSERT_TRUE(succeeded(run("run --resume c.h5 --steps 40 --output resumed.csv")));
    EXPECT_EQ(read("resumed.csv"), read("whole.csv"));
}

// Written after 15 steps of the run below. It never changes.
TEST_F(StencilFile, StoredCheckpointStillOpens) {
    ASSERT_TRUE(succeeded(shell("cp '" AFSBP_FIXTURES "'/format-2/stencil.h5 .")));
    const Result resumed = run("run --resume stencil.h5 --steps 40 --json");
    ASSERT_EQ(resumed.code, 0) << resumed.err;
    const Value whole = json("run --cells 20 --stencil minus.json --relax --mass radau --steps 40");
    EXPECT_TRUE(
        close_to(Value(resumed.out)["error_l2"].number(), whole["error_l2"].number(), 1e-10));
}

TEST_F(StencilFile, FaultsAreNamed) {
    const std::string minus = "run --stencil minus.json ";
    EXPECT_TRUE(refused(run(minus + "--scheme central"), {"--stencil", "--scheme"}));
    EXPECT_TRUE(refused(run(minus + "--flux burgers"), {"--stencil", "--flux"}));
    EXPECT_TRUE(refused(run(minus + "--relax"), {"energy", "--no-relax"}));
    EXPECT_TRUE(refused(run(minus + "--speed -1"), {"minus.json", "negative speed", "--cfl"}));
    EXPECT_TRUE(refused(run(minus + "--output minus.json"), {"--stencil"}));

    write_with_point_row("s.json", "2, -6, 4");
    EXPECT_TRUE(refused(run("run --stencil s.json"), {"s.json", "point has 3 taps", "fifth"}));
    write_with_point_row("s.json", "0, 0, 2, null, 4, 0, 0, 0, 0");
    EXPECT_TRUE(refused(run("mass --stencil s.json"), {"s.json", "entry 4 of point"}));
    write("s.json", R"({"point": [0, 0, 0, 0, 0, 0, 0, 0, 0]})");
    EXPECT_TRUE(refused(run("spectrum --stencil s.json"), {"s.json", "'average' is missing"}));
}

TEST_F(StencilFile, ThatIsNoDerivativeGetsOneWarning) {
    write_with_point_row("s.json", "0, 0, 0, -3, 0, 3, 0, 0, 0");
    const Result result = run("converge --stencil s.json --cells 10 20 --cfl 0.1");
    EXPECT_EQ(result.code, 0);
    EXPECT_TRUE(is_one_line(result.err, {"warning", "s.json", "point row", "3 for u = x/dx"}));
}

using RadauFlag = CommandTest;

TEST_F(RadauFlag, HasTheHandValueForEitherSpeed) {
    write("u.csv", "0,1,2\n1,4,7\n2,11,16\n3,22,29\n");
    const std::string command = "run --input u.csv --steps 0 --mass radau";
    EXPECT_TRUE(close_to(json(command)["energy_initial"].number(), 1430, 1e-15));
    EXPECT_TRUE(close_to(json(command + " --speed -3")["energy_initial"].number(), 1178, 1e-15));
    EXPECT_TRUE(refused(run(command + " --scheme central"), {"central", "energy"}));
    EXPECT_EQ(json("matrix mass-radau --cells 4 --output m.mtx")["entries"].number(), 16);
}

} // namespace
} // namespace afsbp::test
