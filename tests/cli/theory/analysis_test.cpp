// The commands that take no steps: verify, mass, spectrum and matrix.
#include "cli/harness.hpp"

#include <cmath>

namespace afsbp::test {
namespace {

using VerifyCommand = CommandTest;
using MassCommand = CommandTest;
using SpectrumCommand = CommandTest;
using MatrixCommand = CommandTest;

using Analysis = CommandTest;

TEST_F(Analysis, OfTooManyWavesIsRefusedWithTheLimit) {
    for (const std::string command :
         {"spectrum --cells 1e6 --cells-y 1e6", "mass --m-v 1 --cells 1e12"}) {
        EXPECT_TRUE(refused(shell("timeout 60 \"$afsbp\" " + command), {"--cells", "1e11"}));
    }
}

TEST_F(Analysis, ThatWillTakeLongBeginsWithAnEstimate) {
    for (const std::string command :
         {"spectrum --cells 1e5 --cells-y 1e6", "mass --m-v 1 --cells 1e11"}) {
        const Result result = shell("rm -f pipe; mkfifo pipe; timeout 60 \"$afsbp\" " + command +
                                    " 2> pipe & head -n 1 pipe; kill $!");
        EXPECT_TRUE(is_one_line(result.out, {"warning", "will take about"})) << command;
    }
}

TEST_F(VerifyCommand, PrintsALineForEachCheck) {
    const Value report = json("verify --cells 1");
    EXPECT_TRUE(report["passed"].boolean());
    const Result result = run("verify --cells 1e3 --domain -pi pi");
    ASSERT_TRUE(succeeded(result));
    for (const Value& check : report["checks"].items()) {
        EXPECT_LE(check["residual"].number(), check["tolerance"].number());
        EXPECT_TRUE(contains(result.out, {check["statement"].text()}));
    }
}

TEST_F(VerifyCommand, ExitsWithOneAndStillReportsWhenChecksFail) {
    const Result text = run("verify --perturb 1e-10");
    EXPECT_EQ(text.code, 1);
    EXPECT_TRUE(contains(text.out, {"FAILED"}));
    EXPECT_TRUE(is_one_line(text.err, {"checks failed"}));
    const Result object = run("verify --perturb 1e300 --json");
    EXPECT_EQ(object.code, 1);
    EXPECT_FALSE(Value(object.out)["passed"].boolean());
    EXPECT_TRUE(refused(run("verify --cells 1e15"), {"memory"}));
}

TEST_F(MassCommand, CountsThePapersParameters) {
    Numbers counts;
    for (const std::string scheme : {"central", "upwind"}) {
        for (const char* bandwidth : {"1", "5", "9"}) {
            const Value report = json("mass --scheme " + scheme + " --bandwidth " + bandwidth);
            EXPECT_EQ(report["basis"].items().size(), report["parameters"].number());
            counts.push_back(report["parameters"].number());
        }
    }
    EXPECT_EQ(counts, (Numbers{1, 3, 5, 0, 1, 2}));
    EXPECT_TRUE(contains(run("mass").out, {"1 parameter", "1/6  -1/2   2/3  -1/2   1/6"}));
}

TEST_F(MassCommand, SaysWhetherAMassIsDefinite) {
    const auto verdict = [&](const std::string& flags) {
        return json("mass " + flags)["mass"]["definiteness"].text();
    };
    EXPECT_EQ(verdict("--scheme central --m-v 1 --m-p 0.4"), "positive definite");
    EXPECT_EQ(verdict("--scheme central --m-v 1 --m-p 2/9"), "positive semidefinite");
    EXPECT_EQ(verdict("--scheme central --m-v 1 --m-p 0.7"), "indefinite");
    EXPECT_EQ(verdict("--m-v -1"), "negative semidefinite");
    EXPECT_EQ(verdict("--m-v 0"), "zero");
}

TEST_F(MassCommand, NamesWhatIsImpossible) {
    EXPECT_TRUE(refused(run("mass --bandwidth 4"), {"--bandwidth", "diagonals", "4"}));
    EXPECT_TRUE(refused(run("mass --m-v 3 --m-p 1"), {"m_p", "needs 2"}));
    EXPECT_TRUE(refused(run("mass --scheme central --m-vvv 1"), {"m_vvv", "needs 0"}));
}

TEST_F(SpectrumCommand, GivesTheLimitAndTheRadius) {
    const Value upwind = json("spectrum --cfl 0.9");
    EXPECT_NEAR(upwind["cfl_limit"].number(), 0.82138, 5e-6);
    EXPECT_NEAR(upwind["spectral_radius"].number(), 6, 1e-9);
    EXPECT_FALSE(upwind["stable"].boolean());
    const Value central = json("spectrum --scheme central --method rk4 --cells 4 --output s.csv");
    EXPECT_NEAR(central["cfl_limit"].number(), 0.70711, 5e-6);
    EXPECT_NEAR(central["spectral_radius"].number(), 4, 1e-9);
    EXPECT_EQ(central["order"].number(), 4);
    EXPECT_EQ(central["nullspace_dimension"].number(), 2);
    // sin(θ/2) (√(14 + 2 cos θ) - 2 cos(θ/2)) at θ = π/2.
    EXPECT_NEAR(csv("s.csv")["physical_imag"].at(1), std::sqrt(7.0) - 1, 1e-14);
}

TEST_F(SpectrumCommand, DrawsEvenAMethodThatIsNeverStable) {
    if (!has_gnuplot()) {
        GTEST_SKIP() << "gnuplot is not installed";
    }
    write("euler.json", R"({"A": [[0]], "b": [1]})");
    EXPECT_EQ(json("spectrum --tableau euler.json --plot s.svg")["cfl_limit"].number(), 0);
    EXPECT_TRUE(contains(read("s.svg"), {"physical", "spurious", "Dispersion", "Dissipation"}));
}

TEST_F(MatrixCommand, WritesMatrixMarket) {
    EXPECT_EQ(json("matrix minus --cells 2 --domain -1 0 --output d.mtx")["entries"].number(), 10);
    Strings file = lines(read("d.mtx"));
    EXPECT_EQ(file.at(0), "%%MatrixMarket matrix coordinate real general");
    std::erase_if(file, [](const std::string& line) { return line.starts_with('%'); });
    EXPECT_EQ(file, (Strings{"4 4 10", "1 1 8", "1 3 4", "1 4 -12", "2 1 -2", "2 3 2", "3 1 4",
                             "3 2 -12", "3 3 8", "4 1 2", "4 3 -2"}));
    EXPECT_EQ(run("matrix --domain -1 0 --cells 2 minus").out, read("d.mtx"));
}

TEST_F(MatrixCommand, KnowsEachName) {
    Numbers entries;
    for (const std::string name : {"central", "minus", "plus", "dissipation", "mass-diagonal",
                                   "mass-upwind", "mass-banded --m-v 3 --m-p 1"}) {
        entries.push_back(
            json("matrix " + name + " --cells 10 --output m.mtx")["entries"].number());
    }
    EXPECT_EQ(entries, (Numbers{60, 50, 50, 160, 20, 80, 20}));
}

TEST_F(MatrixCommand, NamesWhatIsImpossible) {
    EXPECT_TRUE(refused(run("matrix"), {"name the matrix", "mass-banded"}));
    EXPECT_TRUE(refused(run("matrix laplace"), {"laplace", "central"}));
    EXPECT_TRUE(refused(run("matrix plus minus"), {"minus"}));
    EXPECT_TRUE(refused(run("matrix mass-banded"), {"--m-v"}));
    EXPECT_TRUE(refused(run("matrix mass-upwind --m-p 1"), {"--m-p", "banded"}));
    EXPECT_TRUE(refused(run("matrix plus --m-p 1"), {"mass-banded"}));
    EXPECT_EQ(run("matrix plus --json").code, 2);
    EXPECT_EQ(files(), Strings{});
}

} // namespace
} // namespace afsbp::test
