// --cells-y in every command that has it.
#include "cli/harness.hpp"

#include <string>
#include <utility>

namespace afsbp::test {
namespace {

using PlaneCommand = CommandTest;

const std::string hill_run = "run --cells 12 --cells-y 7 --domain-y -pi pi --speed-y -0.5 "
                             "--initial 'exp(sin(x)*cos(y))' ";

TEST_F(PlaneCommand, HasTheStepSizeAndTheIntegralsOfItsFlags) {
    const Value report = json("run --cells 4 --cells-y 5 --domain 0 1 --domain-y 0 2 --speed 2 "
                              "--speed-y -1 --scheme central --initial 'x*y^2' --steps 3");
    EXPECT_EQ(report["cells"].number(), 4);
    EXPECT_EQ(report["cells_y"].number(), 5);
    EXPECT_TRUE(close_to(report["dt"].number(), 0.5 / (8 + 2.5), 1e-15));
    EXPECT_TRUE(close_to(report["integral_final"].number(), 4.0 / 3, 1e-14));
    EXPECT_NE(report["gamma_min"].number(), 1);
    EXPECT_TRUE(
        close_to(report["energy_final"].number(), report["energy_initial"].number(), 1e-14));
    EXPECT_TRUE(contains(run(hill_run + "--variant classic --precision float --init sample").out,
                         {"12 by 7 cells", "upwind classic", "(1, -0.5)", "plain", "float"}));
}

TEST_F(PlaneCommand, WithoutYItHasTheErrorOfOneDimension) {
    const std::string flags = "run --cells 30 --dt 0.02 --t-end 1 --no-relax ";
    EXPECT_TRUE(close_to(json(flags + "--cells-y 3 --domain-y 0 1")["error_l2"].number(),
                         json(flags)["error_l2"].number(), 1e-10));
}

TEST_F(PlaneCommand, Converges) {
    const std::string flags = "converge --initial 'sin(x+y)' --t-end 1 --cells 24 48 ";
    for (const auto& [more, order] : {std::pair{"--cells-y 16", 3},
                                      {"--cells-y 16 32 --variant classic", 3},
                                      {"--cells-y 16 --variant classic --speed-y 0", 2},
                                      {"--cells-y 16 --speed-y 0", 3},
                                      {"--cells-y 16 --scheme central", 2}}) {
        const Value row = json(flags + more)["rows"].items().back();
        EXPECT_EQ(row["cells_y"].number(), 32);
        EXPECT_NEAR(row["order"].number(), order, 0.15) << more;
    }
    EXPECT_TRUE(refused(run(flags + "--cells-y 1 2 3"), {"--cells-y", "3 numbers", "2 grids"}));
}

TEST_F(PlaneCommand, SpectrumHasTheLimitOfTheDirectionAndTheGrowingMode) {
    const std::string flags = "spectrum --cells 36 --cells-y 36 ";
    EXPECT_NEAR(json(flags)["cfl_limit"].number(), 0.82138, 5e-6);
    EXPECT_NEAR(json(flags + "--variant classic")["cfl_limit"].number(), 1.028, 1e-3);
    EXPECT_TRUE(json(flags + "--speed-y 0.0003")["growing_mode"].is_null());
    const Value report = json(flags + "--variant classic --speed-y 0.0003 --output e.csv");
    EXPECT_TRUE(close_to(report["growth_rate"].number(), 5.746593521e-6, 1e-8));
    EXPECT_EQ(report["growing_mode"].items().back().number(), 6);
    const Numbers rates = csv("e.csv")["real_1"];
    ASSERT_EQ(rates.size(), 36U * 36U);
    EXPECT_TRUE(close_to(rates[6 * 36 + 1], 5.746593521e-6, 1e-8));
    EXPECT_TRUE(refused(run(flags + "--speed 0 --speed-y 0"), {"no direction"}));
    EXPECT_TRUE(refused(run("spectrum --speed 2"), {"--speed", "--cells-y"}));
}

TEST_F(PlaneCommand, GoesOnFromAStateOrACheckpointWithTheSameBytes) {
    ASSERT_TRUE(succeeded(run(hill_run + "--steps 9 --output whole.h5 --history whole.csv")));
    ASSERT_TRUE(succeeded(run(hill_run + "--steps 4 --checkpoint c.h5 --history h.csv")));
    const Value continued = json("run --input c.h5 --speed-y -0.5 --steps 5 --checkpoint d.h5");
    EXPECT_EQ(continued["energy_final"].number(), csv("whole.csv")["energy"].back());
    EXPECT_FALSE(continued.has("error_l2"));
    EXPECT_EQ(json("run --resume d.h5 --steps 6")["cells_y"].number(), 7);
    EXPECT_TRUE(json("run --resume c.h5 --steps 9 --output resumed.h5").has("error_l2"));
    EXPECT_EQ(read("resumed.h5"), read("whole.h5"));
    EXPECT_EQ(read("h.csv"), read("whole.csv"));
}

// Written after 4 steps of hill_run. It never changes.
TEST_F(PlaneCommand, StoredCheckpointStillOpens) {
    ASSERT_TRUE(succeeded(shell("cp '" AFSBP_FIXTURES "'/format-2/plane.h5 .")));
    const Result resumed = run("run --resume plane.h5 --steps 9 --json");
    ASSERT_EQ(resumed.code, 0) << resumed.err;
    EXPECT_TRUE(close_to(Value(resumed.out)["error_l2"].number(),
                         json(hill_run + "--steps 9")["error_l2"].number(), 1e-10));
}

TEST_F(PlaneCommand, DrawsAColourMapOfAnyState) {
    if (!has_gnuplot()) {
        GTEST_SKIP() << "gnuplot is not installed";
    }
    for (const std::string& command :
         {hill_run + "--steps 2", std::string("run --cells 1 --cells-y 1000 --initial 0 --steps 0"),
          std::string("spectrum --cells 6 --cells-y 4")}) {
        ASSERT_TRUE(succeeded(run(command + " --plot p.svg"))) << command;
        EXPECT_TRUE(contains(read("p.svg"), {"<image", "</svg>"})) << command;
    }
}

TEST_F(PlaneCommand, AdvisesOnlyHdf5ForItsState) {
    for (const std::string name : {"u.vtk", "u.npy", "u.csv"}) {
        const Result result = run("run --cells-y 4 --output " + name);
        EXPECT_TRUE(refused(result, {"--output", "two dimensions", ".h5"}));
        EXPECT_FALSE(contains(result.err, {"in .csv"}));
    }
}

TEST_F(PlaneCommand, WhatIsNotOfferedIsRefused) {
    ASSERT_TRUE(succeeded(run("run --steps 0 --output line.csv --checkpoint line.h5")));
    ASSERT_TRUE(succeeded(run(hill_run + "--steps 0 --output plane.h5")));
    const Strings before = files();
    const std::string plane = "run --cells-y 4 ";
    EXPECT_TRUE(refused(run(plane + "--output u.csv"), {"--output", "table", "HDF5"}));
    EXPECT_TRUE(refused(run(plane + "--input line.csv"), {"--input", "table", "HDF5"}));
    EXPECT_TRUE(refused(run(plane + "--input line.h5"), {"line.h5", "one dimension"}));
    EXPECT_TRUE(refused(run(plane + "--input plane.h5"), {"--cells-y", "12 by 7"}));
    EXPECT_TRUE(refused(run("sweep --input plane.h5"), {"sweep", "two dimensions"}));
    for (const char* flag :
         {"--flux burgers", "--mesh x", "--inflow 1", "--mass radau", "--m-v 1", "--speed x"}) {
        EXPECT_TRUE(refused(run(plane + flag), {"two dimensions"})) << flag;
    }
    for (const char* flag : {"--speed-y 1", "--domain-y 0 1", "--variant tensor"}) {
        EXPECT_TRUE(refused(run(std::string("run ") + flag), {"needs --cells-y"})) << flag;
    }
    EXPECT_TRUE(refused(run(plane + "--variant classic --relax"), {"--relax", "classic"}));
    EXPECT_TRUE(refused(run(plane + "--domain-y 1 0"), {"--domain-y"}));
    EXPECT_TRUE(refused(run(plane + "--initial z"), {"--initial", "z"}));
    EXPECT_TRUE(refused(run(plane + "--initial 'sqrt(3-y)' --init sample"),
                        {"not finite", "x = 0, y = 3.14"}));
    EXPECT_TRUE(refused(run("run --cells 1e7 --cells-y 1e7"), {"memory"}));
    EXPECT_EQ(files(), before);
}

} // namespace
} // namespace afsbp::test
