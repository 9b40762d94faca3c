// run and converge on nonlinear laws.
#include "cli/harness.hpp"

namespace afsbp::test {
namespace {

using FluxFlag = CommandTest;

const std::string smooth = " --initial '1 + sin(x)/2' --t-end 1";

TEST_F(FluxFlag, BurgersConvergesAtThirdOrderWithoutRelaxation) {
    const Value report = json("converge --flux burgers --cells 160 320" + smooth);
    EXPECT_FALSE(report["relax"].boolean());
    EXPECT_TRUE(close_to(report["rows"].items().back()["order"].number(), 3, 0.02));
}

TEST_F(FluxFlag, FormulasGiveTheRunOfTheBuiltInFlux) {
    const Value built_in = json("run --flux burgers" + smooth);
    EXPECT_EQ(built_in["gamma_max"].number(), 1);
    EXPECT_TRUE(close_to(built_in["shock_time"].number(), 2, 1e-6));
    for (const std::string flux : {"'u^2/2'", "'u*u/2' --flux-derivative u"}) {
        const Value report = json(std::string("run --flux ").append(flux).append(smooth));
        EXPECT_TRUE(close_to(report["error_l2"].number(), built_in["error_l2"].number(), 1e-7));
        EXPECT_TRUE(close_to(report["integral_final"].number(), report["integral_initial"].number(),
                             1e-14));
    }
}

TEST_F(FluxFlag, HasAWaveSpeedWhereTheChainRuleGivesZeroTimesInfinity) {
    const std::string flags = " --initial 'sin(x/2)^2' --steps 1 --dt 0.01 --json";
    const Value report(run("run --flux 'u*sqrt(abs(u))'" + flags).out);
    const Value expected(
        run("run --flux 'u*sqrt(abs(u))' --flux-derivative '1.5*sqrt(abs(u))'" + flags).out);
    EXPECT_TRUE(close_to(report["energy_final"].number(), expected["energy_final"].number(), 1e-5));
}

TEST_F(FluxFlag, LinearFluxIsAdvectionAndFormsNoShock) {
    const Value report = json("run --flux '-2*u' --relax");
    EXPECT_TRUE(report["shock_time"].is_null());
    EXPECT_TRUE(
        close_to(report["error_l2"].number(), json("run --speed -2")["error_l2"].number(), 1e-7));
}

TEST_F(FluxFlag, RunPastAShockWarnsAndHasNoL2Error) {
    ASSERT_TRUE(succeeded(run("run --initial '1 + sin(x)/2' --steps 0 --output u.csv")));
    for (const std::string flags : {"--initial '1 + sin(x)/2' --t-end 2.5",
                                    "--initial '1 + sin(x)/2' --steps 120", "--input u.csv"}) {
        const Result result = run("run --flux burgers --json " + flags);
        EXPECT_EQ(result.code, 0);
        EXPECT_TRUE(is_one_line(result.err, {"warning", "shock", "limiter"})) << flags;
        EXPECT_TRUE(close_to(Value(result.out)["shock_time"].number(), 2, 1e-3));
        EXPECT_FALSE(Value(result.out).has("error_l2"));
    }
}

TEST_F(FluxFlag, FixedStepIsHeldAgainstTheInitialWaveSpeed) {
    const Result result = run("run --flux burgers --initial 2 --domain 0 100 --dt 0.5 --steps 1");
    EXPECT_TRUE(is_one_line(result.err, {"CFL number 1 ", "stability limit"}));
}

TEST_F(FluxFlag, NamesWhatIsImpossible) {
    EXPECT_TRUE(refused(run("run --flux burgers --speed 2"), {"--flux", "--speed"}));
    EXPECT_TRUE(refused(run("run --flux 'x^2'"), {"--flux", "x^2"}));
    EXPECT_TRUE(refused(run("run --flux-derivative u"), {"--flux-derivative", "formula"}));
    EXPECT_TRUE(refused(run("run --flux 'sqrt(u)' --initial 'sin(x)'"), {"sqrt(u)", "finite"}));
    EXPECT_TRUE(
        refused(run("run --flux 'u^2/2' --flux-derivative '2*u'"), {"--flux-derivative", "slope"}));
    EXPECT_TRUE(refused(run("run --flux burgers --cfl 1e-300"), {"2^53"}));
    EXPECT_TRUE(
        refused(run("converge --flux 'u^3' --initial 'sin(x)'"), {"shock", "convex", "--t-end"}));
}

} // namespace
} // namespace afsbp::test
