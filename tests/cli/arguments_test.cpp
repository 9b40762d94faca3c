#include "cli/harness.hpp"

#include <numbers>
#include <utility>

namespace afsbp::test {
namespace {

using Arguments = CommandTest;

TEST_F(Arguments, NumbersAreFormulas) {
    const std::vector<std::pair<std::string, double>> cases{
        {"1e3", 1000},
        {"2*pi", 2 * std::numbers::pi},
        {"e", std::numbers::e},
        {"2**3 + 2^3^2 + pow(2, 2)", 524},
        {"5 + -2^2", 1},
        {"5\u00A0\u2212 2", 3},
        {"log(e) + log10(100) + sqrt(abs(-9))", 6},
        {"floor(1.5) + ceil(1.5) + mod(-1, 4) + erf(0)", 6},
        {"1 <= 2 && 1 != 2 ? max(3, 4) : 5", 4}};
    for (const auto& [formula, value] : cases) {
        EXPECT_EQ(json("run --speed 0 --steps 0 --dt '" + formula + "'")["dt"].number(), value)
            << formula;
    }
}

TEST_F(Arguments, TheLastOfARepeatedFlagCounts) {
    const Value report = json("run --cells 3 --cells=5 --relax --no-relax --scheme CENTRAL");
    EXPECT_EQ(report["cells"].number(), 5);
    EXPECT_EQ(report["gamma_max"].number(), 1);
}

TEST_F(Arguments, BadOnesGetOneLineAndOverwriteNothing) {
    write("u.csv", "older");
    write("h.csv", "older");
    const auto expect_refusal = [&](const std::string& flags, Words words) {
        EXPECT_TRUE(refused(run("run --output u.csv --history h.csv " + flags), words)) << flags;
        EXPECT_EQ(read("u.csv") + read("h.csv"), "olderolder") << flags;
        EXPECT_EQ(files(), (Strings{"h.csv", "u.csv"})) << flags;
    };
    expect_refusal("--cels 5", {"unknown", "--cels"});
    expect_refusal("--cells", {"--cells"});
    expect_refusal("--cells --relax", {"--cells", "lacks a value"});
    expect_refusal("--cells ''", {"--cells", "empty"});
    expect_refusal("--cells 0", {"--cells", "at least 1"});
    expect_refusal("--cells 2.5", {"--cells", "2.5"});
    expect_refusal("--cells 1e15", {"--cells", "memory"});
    expect_refusal("--domain 1 1", {"--domain", "less than"});
    expect_refusal("--domain -1e308 1e308", {"domain", "out of range"});
    expect_refusal("--scheme lax", {"--scheme", "lax", "upwind, central"});
    expect_refusal("--method euler", {"--method", "euler", "rdpk35"});
    expect_refusal("--speed 1/0", {"--speed", "not finite"});
    expect_refusal("--cfl 0,5", {"--cfl", "decimal mark"});
    expect_refusal("--cfl -1", {"--cfl", "positive"});
    expect_refusal("--dt 0", {"--dt", "positive"});
    expect_refusal("--t-end -1", {"--t-end", "negative"});
    expect_refusal("--steps 1e30", {"--steps", "at most"});
    expect_refusal("--every 0", {"--every"});
    expect_refusal("--threads 0", {"--threads"});
    expect_refusal("--isa mmx", {"--isa", "mmx"});
    expect_refusal("--precision half", {"--precision", "half"});
    expect_refusal("--cfl 0.1 --dt 0.1", {"--cfl", "--dt"});
    expect_refusal("--steps 1 --t-end 1", {"--steps", "--t-end"});
    expect_refusal("--method rk4 --tableau t.json", {"--method", "--tableau"});
    expect_refusal("--initial x --input u.csv", {"--initial", "--input"});
    expect_refusal("--initial 'sin(y)'", {"--initial", "\"y\""});
    expect_refusal("--initial 'sin(x'", {"--initial", "sin(x"});
    expect_refusal("--initial 'x = 1 ? 1 : 0'", {"--initial", "=="});
    expect_refusal("--initial 'log(x)'", {"--initial", "not finite", "x = 0"});
    expect_refusal("--initial 1e39 --precision float", {"--initial", "as a float"});
    expect_refusal("--initial " + std::string(10'001, '1'), {"--initial", "limit is 10000"});
    expect_refusal("--input missing.csv", {"missing.csv", "No such file"});
    expect_refusal("--input .", {"directory"});
    expect_refusal("--plot p.jpg", {"--plot", "p.jpg", ".svg"});
    expect_refusal("--plot missing/p.png", {"--plot", "missing/p.png"});
    expect_refusal("--output .", {"--output", "directory"});
    expect_refusal("--history ./u.csv", {"--history", "--output"});
    expect_refusal("--input h.csv", {"--history", "--input"});
}

TEST_F(Arguments, AMissingOrUnknownCommandListsTheCommands) {
    EXPECT_TRUE(refused(run(""), {"no command", "paper", "run", "info"}));
    EXPECT_TRUE(refused(run("rnu"), {"rnu", "paper", "run", "info"}));
}

TEST_F(Arguments, WithJsonARefusalIsAnObjectToo) {
    const Result result = run("run --json --output /dev/stdout");
    EXPECT_EQ(result.code, 2);
    EXPECT_TRUE(is_one_line(result.err, {"--json", Value(result.out)["error"].text()}));
}

TEST_F(Arguments, HelpShowsTheFlagsWithTheirDefaults) {
    const Result result = run("run --help");
    EXPECT_TRUE(succeeded(result));
    EXPECT_TRUE(contains(result.out, {"--cells N", "[100]", "--domain A B", "--no-relax"}));
}

TEST_F(Arguments, RunThatCouldNeverEndOrWouldMislabelItsFileIsRefused) {
    EXPECT_TRUE(refused(run("run --t-end 1e300"), {"1e+300", "2^53"}));
    EXPECT_TRUE(refused(run("run --dt 1e-20"), {"1e-20", "2^53"}));
    EXPECT_TRUE(
        refused(run("run --checkpoint-every 5"), {"--checkpoint-every", "needs --checkpoint"}));
}

} // namespace
} // namespace afsbp::test
